// apksigcopier's files do not say where entries lie. The APK is laid out as a signer would have done it.
import { isLibrary, WORD_ALIGNMENT } from '../../android/rules/alignment.js';
import { LIMITS } from '../../base/limits.js';
import { concat, copyOf, NO_BYTES, paddingFor, totalLength, viewOf } from '../../bytes/bytes.js';
import { Layout } from '../../bytes/layout.js';
import { u16 } from '../../bytes/little-endian.js';
import type { ByteSource } from '../../bytes/source.js';
import { isSignatureRelated } from '../../schemes/v1/names.js';
import { commentOf, encodeEndRecords } from '../../zip/directory/end-record.js';
import { isDeflated, isFolder, storedLength } from '../../zip/entry.js';
import { ExtraId, Flag, LOCAL_HEADER, MAX_U16, Method } from '../../zip/format.js';
import { encodeCentralRecord, encodeLocalHeader, withExtra } from '../../zip/write/records.js';
import { encodeDescriptor, LOCAL_SUMS } from '../rebuild/fields.js';
import type { Item } from '../rebuild/items.js';
import { encodeFiller, fillerAt, readExtra } from '../rebuild/padding.js';
import { type Build, localExtra } from '../rebuild/rebuild.js';
import type { PlainSignature, V1File } from './plain-folder.js';

export interface Aligner {
  /** Pads every stored entry, or only one that was aligned and has moved. */
  pads: 'all' | 'moved';
  /** With Android's alignment field, or with bare zeros. */
  form: 'field' | 'zeros';
  library: number;
}

/** apksigner up to 34, Gradle, apksigner from 35, and zipalign. */
export const ALIGNERS: readonly [Aligner, ...Aligner[]] = [
  { pads: 'moved', form: 'field', library: 4096 },
  { pads: 'moved', form: 'zeros', library: 4096 },
  { pads: 'all', form: 'field', library: 16384 },
  { pads: 'all', form: 'field', library: 4096 },
  { pads: 'all', form: 'zeros', library: 16384 },
  { pads: 'all', form: 'zeros', library: 4096 },
  { pads: 'all', form: 'zeros', library: WORD_ALIGNMENT },
];

export type PlainLayout =
  /** `headers` are those that were changed, which is all that tells two layouts apart. */
  { state: 'fits'; source: ByteSource; headers: Uint8Array } | { state: 'misfit'; entriesEnd: number };

export async function layOutPlain(unsigned: Build, signature: PlainSignature, aligner: Aligner): Promise<PlainLayout> {
  const { archive, items, lastGap } = unsigned;
  const layout = new Layout(archive.source);
  const [first] = items;
  const hasFiller = first && (await fillerAt(unsigned.source, first.gap)) !== undefined;
  if (signature.filler !== undefined && !hasFiller) layout.add(encodeFiller(signature.filler));
  const offsets = new Map<number, number>();
  const headers: Uint8Array[] = [];
  let modified = 0;
  for (const item of items) {
    const { entry, gap, dataOffset, descriptor } = item;
    layout.copy(gap.start, gap.end - gap.start);
    if (isFolder(entry) || isSignatureRelated(entry.key)) continue;
    offsets.set(entry.index, layout.size);
    modified = Math.max(modified, entry.modified);
    const header = realigned(item, layout.size, aligner);
    if (header) {
      headers.push(header);
      layout.add(header);
    } else layout.copy(entry.headerOffset, item.header.length);
    layout.copy(dataOffset, storedLength(entry) + descriptor.length);
  }
  // Before an old signing block lies only its padding.
  if (!unsigned.block) layout.copy(lastGap.start, lastGap.end - lastGap.start);
  const records = [...offsets]
    .sort(([a], [b]) => a - b)
    .map(([index, offset]) => {
      const record = copyOf(archive.table.recordAt(index));
      viewOf(record).setUint32(42, offset, true);
      return record;
    });
  for (const file of signature.files) records.push(addV1File(layout, file, modified));
  if (signature.block) {
    const zeros = signature.block.offset - layout.size;
    if (zeros < 0 || zeros > LIMITS.signaturePadding.most) return { state: 'misfit', entriesEnd: layout.size };
    layout.add(new Uint8Array(zeros));
    layout.add(signature.block.bytes);
  }
  const place = { count: records.length, offset: layout.size, size: totalLength(records) };
  layout.add(concat([...records, encodeEndRecords(place, commentOf(archive.end))]));
  return { state: 'fits', source: layout.source(), headers: concat(headers) };
}

/** Undefined where the header stays as it is. */
function realigned(item: Item, headerOffset: number, { pads, form, library }: Aligner): Uint8Array | undefined {
  const { entry, header, dataOffset } = item;
  if (isDeflated(entry)) return undefined;
  const { fields, alignment: declared } = readExtra(localExtra(item));
  const alignment = declared || (isLibrary(entry) ? library : WORD_ALIGNMENT);
  const isAligned = (headerOffset + header.length) % alignment === 0;
  if (pads === 'moved' ? isAligned || dataOffset % alignment !== 0 : isAligned && form === 'zeros') return undefined;
  const fieldsEnd = headerOffset + LOCAL_HEADER.size + entry.key.length + totalLength(fields);
  const zeros = new Uint8Array(paddingFor(fieldsEnd + (form === 'field' ? 6 : 0), alignment));
  const start = form === 'field' ? concat([ExtraId.alignment, 2 + zeros.length, alignment].map(u16)) : NO_BYTES;
  const extra = [...fields, start, zeros];
  return totalLength(extra) > MAX_U16 ? undefined : withExtra(header, entry, extra);
}

/** Gives its central record. */
function addV1File(layout: Layout, { key, data, crc, size, packing }: V1File, modified: number): Uint8Array {
  const facts = {
    key,
    flags: packing.flag_bits,
    method: Method.deflated,
    modified,
    crc,
    compressedSize: data.length,
    size,
  };
  const [header, record] = [encodeLocalHeader(facts), encodeCentralRecord(facts, layout.size)];
  header.set(u16(packing.extract_version), 4);
  record.set([packing.create_version, packing.create_system, ...u16(packing.extract_version)], 4);
  viewOf(record).setUint32(38, packing.external_attr, true);
  const hasDescriptor = facts.flags & Flag.descriptor;
  if (hasDescriptor) header.fill(0, LOCAL_SUMS.start, LOCAL_SUMS.end);
  layout.add(concat([header, data, hasDescriptor ? encodeDescriptor(facts) : NO_BYTES]));
  return record;
}
