// What a local header and a data descriptor tell a reader that never sees the directory.
import { viewOf } from '../../bytes/bytes.js';
import { decodeBinaryString, encodeBinaryString, toBinaryString } from '../../bytes/encodings.js';
import type { Archive } from '../archive.js';
import { extraOfRecord } from '../directory/directory-records.js';
import { type Entry, hasDescriptor } from '../entry.js';
import { beginsWith, DESCRIPTOR_SIGNATURE, ExtraId, extraFields, Flag, LOCAL_HEADER, MAX_U32 } from '../format.js';

/** What the whole local `header` states otherwise than the directory, beyond what Android compares. */
export function differingClaim({ table }: Archive, entry: Entry, header: Uint8Array): string | undefined {
  const view = viewOf(header);
  if (view.getUint16(8, true) !== entry.method) return 'compression method';
  if ((view.getUint16(6, true) ^ entry.flags) & Flag.encrypted) return 'encryption';
  const extra = header.subarray(LOCAL_HEADER.size + entry.key.length);
  if (!statesSizes(entry, view, extra)) return 'size';
  if (makesLink(extra)) return 'file type';
  const listedExtra = extraOfRecord(table.recordAt(entry.index));
  return renames(extra, entry.key) || renames(listedExtra, entry.key) ? 'name' : undefined;
}

/** APPNOTE 4.5.3. A ZIP64 field holds the sizes that did not fit, and before a descriptor a size may be left at 0. */
function statesSizes(entry: Entry, header: DataView, extra: Uint8Array): boolean {
  const [wide, second] = extraFields(extra).filter(({ id }) => id === ExtraId.zip64);
  let at = 0;
  const sizeAt = (offset: number): number => {
    const size = header.getUint32(offset, true);
    if (size !== MAX_U32 || !wide || at + 8 > wide.data.length) return size;
    at += 8;
    return Number(viewOf(wide.data).getBigUint64(at - 8, true));
  };
  const fits = (stated: number, size: number): boolean =>
    stated === size || (hasDescriptor(entry) && (stated === 0 || stated === MAX_U32));
  return !second && fits(sizeAt(22), entry.size) && fits(sizeAt(18), entry.compressedSize);
}

const LINK_TYPE = 0xa;

/**
 * libarchive's "xl" field brings a record's attributes into the local header: a bitmap, then the fields that it names.
 * bsdtar passes over a deflated link's data twice, and so lands within the next entry.
 */
function makesLink(extra: Uint8Array): boolean {
  return extraFields(extra).some(({ id, data }) => {
    const [present = 0] = data;
    if (id !== ExtraId.attributes || !(present & 4)) return false;
    const mode = data.findIndex((byte) => byte < 0x80) + 1 + (present & 1 ? 2 : 0) + (present & 2 ? 2 : 0) + 2;
    return (data[mode + 1] ?? 0) >> 4 === LINK_TYPE;
  });
}

/** APPNOTE 4.6.9. Info-ZIP and bsdtar prefer this field to the name. It may only spell a name of an old code page anew. */
export function renames(extra: Uint8Array, key: string): boolean {
  const fields = extraFields(extra).filter(({ id, data }) => id === ExtraId.unicodePath && data.length > 5);
  if (fields.length === 0) return false;
  const isUtf8 = encodeBinaryString(decodeBinaryString(key)) === key;
  const outline = (name: string): string => (isUtf8 ? name : name.replace(/[\x80-\xff]+/g, '\x80'));
  const own = outline(key);
  return fields.some(({ data }) => outline(toBinaryString(data.subarray(5))) !== own);
}

/** The length of the shortest data descriptor, of its four forms, that begins `bytes` and repeats the directory. APPNOTE 4.3.9 */
export function fittingDescriptor({ crc, compressedSize, size }: Entry, bytes: Uint8Array): number | undefined {
  const view = viewOf(bytes);
  const at = beginsWith(bytes, DESCRIPTOR_SIGNATURE) ? 4 : 0;
  if (at + 12 > bytes.length || view.getUint32(at, true) !== crc) return undefined;
  if (view.getUint32(at + 4, true) === compressedSize && view.getUint32(at + 8, true) === size) return at + 12;
  const wide = (offset: number): number => Number(view.getBigUint64(at + offset, true));
  return at + 20 <= bytes.length && wide(4) === compressedSize && wide(12) === size ? at + 20 : undefined;
}
