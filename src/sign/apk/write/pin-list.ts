import { PIN_HINTS } from '../../../android/entries.js';
import { unsignable } from '../../../base/errors.js';
import { checkLimit } from '../../../base/limits.js';
import { printable } from '../../../base/printable.js';
import { viewOf } from '../../../bytes/bytes.js';
import { fromUtf8 } from '../../../bytes/encodings.js';
import type { Platform } from '../../../crypto/platform.js';
import type { Archive } from '../../../zip/archive.js';
import { readEntry } from '../../../zip/content/content.js';
import { type Entry, nameOf } from '../../../zip/entry.js';
import { dataEnd, type Located, recordEnd } from '../../../zip/headers/local-header.js';
import type { Placed } from '../../../zip/write/writer.js';
import { compilePattern } from './pin-pattern.js';

const MAX_INT = 0x7fffffff;

export interface KeptEntry {
  located: Located;
  placed: Placed;
}

interface Hint {
  matches(name: string): boolean;
  offset: number;
  size: number;
}

/** Big-endian pairs of offset and length, by the hints in `entry`. Call it when only signatures remain to be added, at `end`. */
export async function pinList(
  platform: Platform,
  archive: Archive,
  entry: Entry,
  kept: readonly KeptEntry[],
  end: number,
): Promise<Uint8Array> {
  let steps = 0;
  const spend = (more: number): void => {
    steps += more;
    checkLimit('pinSteps', steps);
  };
  const hints = fromUtf8(await readEntry(platform, archive, entry, 'hintFile'))
    .split(/\r?\n/)
    .map((line) => parseHint(line, spend));
  const numbers: number[] = [];
  for (const { located, placed } of kept) {
    const name = nameOf(located.entry);
    const matching = hints.filter(({ matches }) => matches(name));
    if (matching.length === 0) continue;
    const descriptor = placed.facts === located.entry ? (await recordEnd(archive, located)) - dataEnd(located) : 0;
    const length = placed.facts.compressedSize + descriptor;
    const within = matching.filter(({ offset }) => offset <= length);
    for (const { offset, size } of within) numbers.push(placed.dataOffset + offset, Math.min(size, length - offset));
    if (within.length > 0) numbers.push(placed.headerOffset, placed.dataOffset - placed.headerOffset);
  }
  // All that follows is pinned too: the signatures and the directory.
  numbers.push(end, MAX_INT);
  const list = new Uint8Array(4 * numbers.length);
  for (const [index, number] of numbers.entries()) viewOf(list).setInt32(4 * index, Math.min(number, MAX_INT));
  return list;
}

/** A pattern for whole names, then perhaps an offset and a size within the entry. */
function parseHint(line: string, spend: (steps: number) => void): Hint {
  const [, source, offset = '0', size = `${MAX_INT}`] =
    /^(\S*)(?: (\d+) (\d+))?$/.exec(line.replace(/#.*/, '').trim()) ?? [];
  const matches = source !== undefined && compilePattern(source, spend);
  if (matches) return { matches, offset: Number(offset), size: Number(size) };
  throw unsignable(`The line "${printable(line)}" in ${PIN_HINTS} is not a pattern with an optional offset and size.`);
}
