// Records of the central directory, read where they lie. APPNOTE 4.3.12

import { malformed } from '../../base/errors.js';
import { StricterError } from '../../base/stricter.js';
import { viewOf } from '../../bytes/bytes.js';
import { Cursor } from '../../bytes/cursor.js';
import { type Entry, shownName } from '../entry.js';
import { CENTRAL_RECORD, MAX_U16, MAX_U32, zip64Field } from '../format.js';

/** Where a record's fields lie. */
export const Field = {
  flags: 8,
  method: 10,
  modified: 12,
  crc: 16,
  compressedSize: 20,
  size: 24,
  nameLength: 28,
  extraLength: 30,
  commentLength: 32,
  headerOffset: 42,
} as const;

function isRecordAt(directory: DataView, at: number): boolean {
  return at + 4 <= directory.byteLength && directory.getUint32(at, true) === CENTRAL_RECORD.signature;
}

function recordLength(directory: DataView, at: number): number {
  return (
    CENTRAL_RECORD.size +
    directory.getUint16(at + Field.nameLength, true) +
    directory.getUint16(at + Field.extraLength, true) +
    directory.getUint16(at + Field.commentLength, true)
  );
}

/** Where each record begins, and then where the last one ends. */
export function findRecords(directory: DataView, count: number): Uint32Array {
  const starts = new Uint32Array(count + 1);
  let at = 0;
  for (let index = 0; index < count; index++) {
    if (at + CENTRAL_RECORD.size > directory.byteLength || !isRecordAt(directory, at))
      throw malformed(`record ${index + 1} of ${count} in the ZIP central directory is missing or damaged`);
    at += recordLength(directory, at);
    if (at > directory.byteLength) throw malformed('the last record of the ZIP central directory is cut short');
    starts[index + 1] = at;
  }
  // Some readers go by the count and others by the size, so records past the count would hide from one kind.
  if (isRecordAt(directory, at)) throw new StricterError(whyMiscounted(directory, at, count));
  return starts;
}

/** `at` is the first record past the declared count. */
function whyMiscounted(directory: DataView, at: number, declared: number): string {
  let count = declared;
  for (let next = at; next + CENTRAL_RECORD.size <= directory.byteLength && isRecordAt(directory, next); count++)
    next += recordLength(directory, next);
  if (count > MAX_U16 && (declared === MAX_U16 || count % (MAX_U16 + 1) === declared))
    return `the archive has ${count} entries, but was written without ZIP64, so its count has wrapped to ${declared}: an APK may have ${MAX_U16}`;
  return `the ZIP central directory holds more than the ${declared} entries that it declares`;
}

export function extraOfRecord(record: Uint8Array): Uint8Array {
  const view = viewOf(record);
  const start = CENTRAL_RECORD.size + view.getUint16(Field.nameLength, true);
  return record.subarray(start, start + view.getUint16(Field.extraLength, true));
}

export function commentOfRecord(record: Uint8Array): Uint8Array {
  const nameLength = viewOf(record).getUint16(Field.nameLength, true);
  return record.subarray(CENTRAL_RECORD.size + nameLength + extraOfRecord(record).length);
}

/** APPNOTE 4.5.3: the field holds only the values that did not fit, in this order. */
export function readZip64Fields(entry: Entry, record: Uint8Array): void {
  const field = zip64Field(extraOfRecord(record));
  if (!field) throw malformed(`the entry ${shownName(entry)} lacks its ZIP64 sizes`);
  const values = new Cursor(field, `the ZIP64 field of ${shownName(entry)}`);
  for (const name of ['size', 'compressedSize', 'headerOffset'] as const) {
    if (entry[name] === MAX_U32) entry[name] = values.u64();
  }
  entry.usesZip64 = true;
}
