import { printable } from '../base/printable.js';
import { decodeBinaryString } from '../bytes/encodings.js';
import { Flag, Method } from './format.js';

/** An entry as the central directory states it. */
export interface Entry {
  /** Its place in the directory. */
  index: number;
  /** The name as a binary string, so that names compare as bytes. */
  key: string;
  flags: number;
  method: number;
  /** The DOS date above the DOS time, which makes later moments larger. */
  modified: number;
  crc: number;
  compressedSize: number;
  size: number;
  headerOffset: number;
  /** Where its record lies in `Archive.directory`. */
  recordStart: number;
  recordEnd: number;
  usesZip64: boolean;
}

/** An array of entries, or a view that reads each from the directory when it is asked for. */
export interface EntryList {
  readonly length: number;
  at(position: number): Entry | undefined;
}

/** Android's v1 verifier inflates whatever is not marked as stored, and ignores the flag for encryption. */
export function isDeflated(entry: Pick<Entry, 'method'>): boolean {
  return entry.method !== Method.stored;
}

/** Packers state one, since Android's readers each make something of it and other tools give up. */
export function hasUnknownMethod({ method }: Pick<Entry, 'method'>): boolean {
  return method !== Method.stored && method !== Method.deflated;
}

/** The bytes that the data takes in the file. For a stored entry Android goes by the uncompressed size. */
export function storedLength(entry: Pick<Entry, 'method' | 'size' | 'compressedSize'>): number {
  return isDeflated(entry) ? entry.compressedSize : entry.size;
}

/** Some writers mark an empty entry as deflated and give it no stream at all, which Android cannot unpack. */
export function lacksStream(entry: Entry): boolean {
  return isDeflated(entry) && entry.compressedSize === 0 && entry.size === 0;
}

export function hasDescriptor({ flags }: Entry): boolean {
  return (flags & Flag.descriptor) !== 0;
}

export function isFolder(entry: Entry): boolean {
  return entry.key.endsWith('/');
}

export function nameOf({ key }: { key: string }): string {
  return decodeBinaryString(key);
}

const LONGEST_SHOWN_NAME = 400;

/** The name, fit for a message. Escaping thousands of the longest names whole would take a gigabyte. */
export function shownName(entry: { key: string }): string {
  const name = nameOf(entry);
  return printable(name.length > LONGEST_SHOWN_NAME ? `${name.slice(0, LONGEST_SHOWN_NAME)}...` : name);
}
