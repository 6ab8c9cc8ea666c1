import { isElf, isElf64 } from '../../android/elf.js';
import { viewOf } from '../../bytes/bytes.js';
import { toBinaryString } from '../../bytes/encodings.js';
import { readEntryStart } from '../../zip/content/content.js';
import type { Range } from '../rebuild/padding.js';
import type { Streams } from '../rebuild/streams.js';
import type { Comparison, Pair } from './pair.js';

/** Linkers put their notes right after the program headers. */
const START = 1 << 16;
const HEADER_SIZE = 64;
const PT_NOTE = 4;
const NT_GNU_BUILD_ID = 3;
const NOTE_HEADER = 12;
/** A longer one would be room for more than a hash. */
const LONGEST_ID = 64;
/** ELF gABI, chapters 4 and 5: where e_phoff, e_phnum, p_offset and p_filesz stand, and a program header's size. */
const ELF32 = { table: 28, count: 44, offset: 4, length: 16, size: 32 };
const ELF64 = { table: 32, count: 56, offset: 8, length: 32, size: 56 };

const MADE_FROM = 'Native code changes with the source, the NDK, its flags and the path of the build.';

/** `offset` is where the two first differ. Up to there the signed library's headers are the rebuild's too. */
export async function libraryCause(
  streams: Streams,
  { signed, rebuilt }: Comparison,
  pair: Pair,
  offset: number,
): Promise<string | undefined> {
  const start = await readEntryStart(streams.platform, signed.archive, pair.signed.entry, START);
  if (!isElf(start) || start.length < HEADER_SIZE) return undefined;
  const id = buildIdIn(start);
  if (!id) return MADE_FROM;
  const isOnlyId =
    offset >= id.start &&
    offset < id.end &&
    pair.signed.entry.size === pair.rebuilt.entry.size &&
    (await streams.firstDifference(signed, pair.signed, rebuilt, pair.rebuilt, id.end)) === undefined;
  return isOnlyId
    ? 'Only the build ID differs, and the code is the same. Link with -Wl,--build-id=none, or build in the same path.'
    : `It differs outside its build ID. ${MADE_FROM}`;
}

function buildIdIn(start: Uint8Array): Range | undefined {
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
