import { ApksealError, malformed } from '../../base/errors.js';
import { concat, copyOf, viewOf } from '../../bytes/bytes.js';
import { Cursor } from '../../bytes/cursor.js';
import { toBinaryString } from '../../bytes/encodings.js';
import { u16, u32, u64 } from '../../bytes/little-endian.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import { beginsWith, END_RECORD, LOCAL_HEADER, MAX_U16, MAX_U32, ZIP64_END_RECORD, ZIP64_LOCATOR } from '../format.js';

/** For a file that shows no sign of being one. */
export class NoArchiveError extends ApksealError {
  constructor() {
    super('malformed', 'the file is not a ZIP archive');
  }
}

interface DirectoryPlace {
  count: number;
  offset: number;
  size: number;
}

export interface EndRecord {
  offset: number;
  /** The record with the archive's comment. */
  encoded: Uint8Array;
  directory: DirectoryPlace;
  /** The record alone does not lead to the directory: its ZIP64 twin is needed. */
  needsZip64: boolean;
}

export async function readEndRecord(source: ByteSource): Promise<EndRecord> {
  // Most archives have no comment, so a short look comes first.
  const found = (await findEndRecord(source, 0)) ?? (await findEndRecord(source, MAX_U16));
  if (!found) throw await whyNoArchive(source);
  const offset = source.size - found.length;
  const view = viewOf(found);
  const stated = { count: view.getUint16(10, true), size: view.getUint32(12, true), offset: view.getUint32(16, true) };
  const isFull = stated.count === MAX_U16 || stated.size === MAX_U32 || stated.offset === MAX_U32;
  const directory = (isFull && (await readZip64Place(source, offset))) || stated;
  if (directory.offset + directory.size > offset) {
    throw malformed('the ZIP central directory runs into the end record: bytes were lost from the file');
  }
  const needsZip64 =
    directory.count !== stated.count || directory.size !== stated.size || directory.offset !== stated.offset;
  return { offset, encoded: found, directory, needsZip64 };
}

/** As on Android, the record is the last one whose comment ends exactly where the file does. */
async function findEndRecord(source: ByteSource, longestComment: number): Promise<Uint8Array | undefined> {
  const tail = await readTail(source, longestComment);
  const { length } = tail;
  const view = viewOf(tail);
  for (let at = length - END_RECORD.size; at >= 0; at--) {
    if (view.getUint32(at, true) !== END_RECORD.signature) continue;
    if (at + END_RECORD.size + view.getUint16(at + 20, true) === length) return tail.subarray(at);
  }
  return undefined;
}

async function whyNoArchive(source: ByteSource): Promise<ApksealError> {
  if (source.size === 0) return malformed('the file is empty');
  if (!beginsWith(await readRange(source, 0, Math.min(source.size, 4)), LOCAL_HEADER.signature))
    return new NoArchiveError();
  const tail = await readTail(source, MAX_U16);
  const at = toBinaryString(tail).lastIndexOf('PK\x05\x06', tail.length - END_RECORD.size);
  if (at >= 0 && at + END_RECORD.size <= tail.length) {
    const record = viewOf(tail.subarray(at));
    const excess = record.byteLength - END_RECORD.size - record.getUint16(20, true);
    // An archive inside this one has an end record too, but not at the offset that it states.
    const isOwn = record.getUint32(16, true) + record.getUint32(12, true) === source.size - record.byteLength;
    if (isOwn && excess > 0) return malformed(`${excess} bytes were added after the end of the ZIP archive`);
    if (isOwn) return malformed(`the file was cut short by ${-excess} bytes, in its ZIP comment`);
  }
  return malformed(
    'the file begins as a ZIP archive but does not end as one: it was cut short, or bytes were added to it',
  );
}

function readTail(source: ByteSource, longestComment: number): Promise<Uint8Array> {
  const length = Math.min(source.size, END_RECORD.size + longestComment);
  return readRange(source, source.size - length, length);
}

async function readZip64Place(source: ByteSource, endOffset: number): Promise<DirectoryPlace | undefined> {
  if (endOffset < ZIP64_LOCATOR.size) return undefined;
  const locator = new Cursor(
    await readRange(source, endOffset - ZIP64_LOCATOR.size, ZIP64_LOCATOR.size),
    'the ZIP64 locator',
  );
  if (locator.u32() !== ZIP64_LOCATOR.signature) return undefined;
  locator.take(4);
  const record = new Cursor(await readRange(source, locator.u64(), ZIP64_END_RECORD.size), 'the ZIP64 end record');
  if (record.u32() !== ZIP64_END_RECORD.signature)
    throw malformed('the ZIP64 end record is not where its locator says');
  record.take(28);
  return { count: record.u64(), size: record.u64(), offset: record.u64() };
}

export function commentOf(end: EndRecord): Uint8Array {
  return end.encoded.subarray(END_RECORD.size);
}

export function needsZip64({ count, offset, size }: DirectoryPlace): boolean {
  return count > MAX_U16 || offset + size >= MAX_U32;
}

/** What follows the central directory: the end record, behind ZIP64 records where they are needed. */
export function encodeEndRecords(directory: DirectoryPlace, comment: Uint8Array): Uint8Array {
  const { count, offset, size } = directory;
  const zip64 = [
    ...[u32(ZIP64_END_RECORD.signature), u64(ZIP64_END_RECORD.size - 12), u16(45), u16(45), u64(0)],
    ...[count, count, size, offset].map(u64),
    ...[u32(ZIP64_LOCATOR.signature), u32(0), u64(offset + size), u32(1)],
  ];
  const shortCount = u16(Math.min(count, MAX_U16));
  return concat([
    ...(needsZip64(directory) ? zip64 : []),
    ...[u32(END_RECORD.signature), u32(0), shortCount, shortCount, u32(size), u32(Math.min(offset, MAX_U32))],
    ...[u16(comment.length), comment],
  ]);
}

export function withDirectoryOffset(endRecord: Uint8Array, offset: number): Uint8Array {
  const changed = copyOf(endRecord);
  viewOf(changed).setUint32(16, offset, true);
  return changed;
}

/** Whether a reader that searches backwards, and wants `room` bytes from a record's start, could stop in the comment. */
export function holdsSecondEndRecord(endRecord: Uint8Array, room = 4): boolean {
  const at = toBinaryString(endRecord).indexOf('PK\x05\x06', 1);
  return at > 0 && at + room <= endRecord.length;
}
