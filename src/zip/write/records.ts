import { unsignable } from '../../base/errors.js';
import { concat, NO_BYTES, totalLength } from '../../bytes/bytes.js';
import { fromBinaryString } from '../../bytes/encodings.js';
import { u16, u32, u64 } from '../../bytes/little-endian.js';
import { commentOfRecord, extraOfRecord } from '../directory/directory-records.js';
import { type Entry, shownName } from '../entry.js';
import { CENTRAL_RECORD, ExtraId, fieldsWithout, LOCAL_HEADER, MAX_U16, MAX_U32 } from '../format.js';

/** What a local header and a central record both say of an entry. */
export type EntryFacts = Pick<Entry, 'key' | 'flags' | 'method' | 'modified' | 'crc' | 'compressedSize' | 'size'>;

const VERSION_DEFLATE = 20;
const VERSION_ZIP64 = 45;

/** From "version needed" to the name's length: the fields that both records share. */
function sharedFields(facts: EntryFacts, version: number): Uint8Array[] {
  const sizes = [facts.compressedSize, facts.size].map((size) => u32(Math.min(size, MAX_U32)));
  return [
    u16(version),
    u16(facts.flags),
    u16(facts.method),
    u32(facts.modified),
    u32(facts.crc),
    ...sizes,
    u16(facts.key.length),
  ];
}

/** A header that states the sizes itself, so `facts.flags` must not ask for a data descriptor. */
export function encodeLocalHeader(facts: EntryFacts): Uint8Array {
  return concat([
    u32(LOCAL_HEADER.signature),
    ...sharedFields(facts, VERSION_DEFLATE),
    u16(0),
    fromBinaryString(facts.key),
  ]);
}

export function checkExtraLength(entry: { key: string }, length: number): void {
  if (length > MAX_U16) throw unsignable(`The extra field of ${shownName(entry)} leaves no room to align it.`);
}

/** `header` with another extra area. */
export function withExtra(header: Uint8Array, entry: { key: string }, extra: readonly Uint8Array[]): Uint8Array {
  const length = totalLength(extra);
  checkExtraLength(entry, length);
  const changed = concat([header.subarray(0, LOCAL_HEADER.size + entry.key.length), ...extra]);
  changed.set(u16(length), 28);
  return changed;
}

/** Uses ZIP64 only for values that need it. Attributes, other extra fields and the comment come from `original`. */
export function encodeCentralRecord(facts: EntryFacts, headerOffset: number, original?: Uint8Array): Uint8Array {
  const large = [facts.size, facts.compressedSize, headerOffset].filter((value) => value >= MAX_U32);
  const oldExtra = original ? extraOfRecord(original) : NO_BYTES;
  const zip64 = large.length > 0 ? [u16(ExtraId.zip64), u16(8 * large.length), ...large.map(u64)] : [];
  const extra = concat([...zip64, ...fieldsWithout(ExtraId.zip64, oldExtra)]);
  if (extra.length > MAX_U16) throw unsignable(`The extra field of ${shownName(facts)} leaves no room for ZIP64.`);
  const comment = original ? commentOfRecord(original) : NO_BYTES;
  return concat([
    u32(CENTRAL_RECORD.signature),
    original?.subarray(4, 6) ?? u16(VERSION_DEFLATE),
    ...sharedFields(facts, large.length > 0 ? VERSION_ZIP64 : VERSION_DEFLATE),
    ...[u16(extra.length), u16(comment.length), u16(0), original?.subarray(36, 42) ?? new Uint8Array(6)],
    ...[u32(Math.min(headerOffset, MAX_U32)), fromBinaryString(facts.key), extra, comment],
  ]);
}
