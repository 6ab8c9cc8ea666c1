// The program headers of a native library: what a loader lays out in memory, and the build ID. ELF gABI, chapters 4 and 5.
import { malformed } from '../base/errors.js';
import { startsWith, viewOf } from '../bytes/bytes.js';
import { toBinaryString } from '../bytes/encodings.js';

const MAGIC = Uint8Array.of(0x7f, 0x45, 0x4c, 0x46);
const CLASS_64 = 2;
const LITTLE_ENDIAN = 1;
const HEADER_SIZE = 64;
/** Where e_phoff, e_phnum, p_offset and p_filesz stand, and a program header's size. */
const ELF32 = { table: 28, count: 44, offset: 4, length: 16, size: 32 };
const ELF64 = { table: 32, count: 56, offset: 8, length: 32, size: 56 };
const PT_LOAD = 1;
const PT_NOTE = 4;
const PT_GNU_RELRO = 0x6474e552;
const PF_W = 2;
const NT_GNU_BUILD_ID = 3;
const NOTE_HEADER = 12;
/** A longer one would be room for more than a hash. */
const LONGEST_ID = 64;
/** Android's loader takes no larger table. `ElfReader::ReadProgramHeaders` */
const LARGEST_TABLE = 65536;

/** Enough of a library to hold its program headers, unless a tool such as patchelf has moved them. */
export const ELF_START = 4096;

export interface Segment {
  /** In the file. */
  offset: bigint;
  /** In memory. */
  start: bigint;
  end: bigint;
  alignment: bigint;
  isWritable: boolean;
}

export interface Segments {
  loaded: Segment[];
  /** What the loader makes read-only once it has relocated the library. */
  relro: Segment[];
}

export function isElf(start: Uint8Array): boolean {
  return startsWith(start, MAGIC);
}

export const hasElfHeader = (start: Uint8Array): boolean => isElf(start) && start.length >= HEADER_SIZE;

export function isElf64(start: Uint8Array): boolean {
  return isElf(start) && start[4] === CLASS_64;
}

/** Where a 64-bit library of `size` bytes has its program headers. Undefined for any other file. */
export function programHeadersOf(start: Uint8Array, size: number): { start: number; end: number } | undefined {
  if (!isElf64(start)) return undefined;
  if (start.length < HEADER_SIZE) throw malformed('it ends within its ELF header');
  if (start[5] !== LITTLE_ENDIAN) throw malformed('it is not little-endian, as every ABI of Android is');
  const view = viewOf(start);
  const first = Number(view.getBigUint64(ELF64.table, true));
  const length = view.getUint16(ELF64.count, true) * ELF64.size;
  if (length === 0 || length > LARGEST_TABLE) throw malformed('it has no program headers, or too many');
  if (first + length > size) throw malformed('its program headers lie past its end');
  return { start: first, end: first + length };
}

/** `size` is that of the whole library. */
export function parseSegments(table: Uint8Array, size: number): Segments {
  const view = viewOf(table);
  const segments: Segments = { loaded: [], relro: [] };
  for (let at = 0; at + ELF64.size <= table.length; at += ELF64.size) {
    const field = (offset: number): bigint => view.getBigUint64(at + offset, true);
    const [type, flags] = [view.getUint32(at, true), view.getUint32(at + 4, true)];
    const place = { offset: field(ELF64.offset), start: field(16), end: field(16) + field(40) };
    const segment = { ...place, alignment: field(48), isWritable: (flags & PF_W) !== 0 };
    if (type === PT_LOAD && field(ELF64.length) > 0n && place.offset + field(ELF64.length) > BigInt(size))
      throw malformed('it is cut short within a loadable segment');
    if (type === PT_LOAD) segments.loaded.push(segment);
    if (type === PT_GNU_RELRO) segments.relro.push(segment);
  }
  if (segments.loaded.length === 0) throw malformed('it has no loadable segment');
  return segments;
}

/** Where the build ID lies, if that is within `start`, which has a whole ELF header. */
export function buildIdIn(start: Uint8Array): { start: number; end: number } | undefined {
  const view = viewOf(start);
  const word = (at: number): number => view.getUint32(at, true);
  const layout = isElf64(start) ? ELF64 : ELF32;
  const table = word(layout.table);
  const tableEnd = Math.min(start.length, table + layout.size * view.getUint16(layout.count, true));
  const padded = (length: number): number => 4 * Math.ceil(length / 4);
  // Notes that overlap are read once, so that the walk is no longer than `start`.
  let at = 0;
  for (let header = table; header + layout.size <= tableEnd; header += layout.size) {
    if (word(header) !== PT_NOTE) continue;
    const first = word(header + layout.offset);
    const end = Math.min(start.length, first + word(header + layout.length));
    if (first >= end) continue;
    for (at = Math.max(at, first); at + NOTE_HEADER <= end; ) {
      const [name, length] = [at + NOTE_HEADER, word(at + 4)];
      const isId =
        word(at + 8) === NT_GNU_BUILD_ID &&
        toBinaryString(start.subarray(name, name + Math.min(word(at), 5))) === 'GNU\0';
      const value = name + padded(word(at));
      if (isId && length <= LONGEST_ID && value + length <= end) return { start: value, end: value + length };
      at = value + padded(length);
    }
  }
  return undefined;
}
