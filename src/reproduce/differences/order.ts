import type { Build } from '../rebuild/rebuild.js';
import { type Difference, entryDifference } from '../report.js';
import type { Comparison } from './pair.js';

const CAUSE =
  'Order varies where a build lists files as the file system gives them, or packs them in parallel. Sort them.';

/** The fewest entries that would have to move, in the file or in the directory. */
export function orderDifferences({ signed, rebuilt, pairs, rewrite }: Comparison): Difference[] {
  const { table } = signed.archive;
  const arranged = rewrite.arrange?.(rebuilt.archive.entries).map(({ index }) => index);
  const movedAmong = (ours: readonly number[], theirs: readonly number[]): number[] =>
    moved(pairs.among('signed', ours), pairs.among('rebuilt', arranged ?? theirs), table.length);
  const inFile = new Set(movedAmong(table.fileOrder, rebuilt.archive.table.fileOrder));
  const inDirectory = movedAmong(directoryOrder(signed), directoryOrder(rebuilt));
  return [...new Set([...inFile, ...inDirectory])].map((index) => {
    const where = inFile.has(index) ? 'among the entries' : 'in the central directory';
    return entryDifference(
      table.at(index),
      'order',
      `has another place ${where}`,
      inFile.has(index) ? { cause: CAUSE } : {},
    );
  });
}

const directoryOrder = ({ archive }: Build): number[] => archive.table.fileOrder.map((_, index) => index);

/** Those outside a longest run that both lists have in the same order, found by patience sorting. All are below `count`. */
function moved(actual: readonly number[], expected: readonly number[], count: number): number[] {
  if (actual.every((index, place) => index === expected[place])) return [];
  const places = new Int32Array(count);
  for (const [place, index] of expected.entries()) places[index] = place;
  // For each length, the last entry of the best run so far. For each entry, the one before it in its run.
  const ends: number[] = [];
  const before = new Int32Array(count);
  for (const index of actual) {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((places[ends[middle] as number] as number) < (places[index] as number)) low = middle + 1;
      else high = middle;
    }
    ends[low] = index;
    before[index] = ends[low - 1] ?? -1;
  }
  const isInRun = new Uint8Array(count);
  for (let index = ends.at(-1) ?? -1; index >= 0; index = before[index] as number) isInRun[index] = 1;
  return actual.filter((index) => !isInRun[index]);
}
