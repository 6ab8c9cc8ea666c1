import { NameSet } from '../../base/name-maps/name-map.js';
import { type Item, inDirectoryOrder } from '../rebuild/rebuild.js';
import { type Difference, entryDifference } from '../report.js';
import type { Comparison } from './pair.js';

const CAUSE =
  'Order varies where a build lists files as the file system gives them, or packs them in parallel. Sort them.';

/** The fewest entries that would have to move, in the file or in the directory. */
export function orderDifferences({ signed, rebuilt, pairs, rewrite }: Comparison): Difference[] {
  const shared = new NameSet(pairs.map((pair) => pair.signed.entry.key));
  const keysOf = (items: readonly Item[]): string[] =>
    items.map(({ entry }) => entry.key).filter((key) => shared.has(key));
  const arranged = rewrite.arrange?.(inDirectoryOrder(rebuilt));
  const inFile = moved(keysOf(signed.items), keysOf(arranged ?? rebuilt.items));
  const inDirectory = moved(keysOf(inDirectoryOrder(signed)), keysOf(arranged ?? inDirectoryOrder(rebuilt)));
  return [...new NameSet([...inFile, ...inDirectory])].map((key) => {
    const where = inFile.has(key) ? 'among the entries' : 'in the central directory';
    return entryDifference({ key }, 'order', `has another place ${where}`, inFile.has(key) ? { cause: CAUSE } : {});
  });
}

interface Run {
  key: string;
  place: number;
  before: Run | undefined;
}

/** Those outside a longest run that both lists have in the same order, found by patience sorting. */
function moved(actual: readonly string[], expected: readonly string[]): NameSet {
  const places = new NameSet(expected);
  const ends: Run[] = [];
  for (const key of actual) {
    const place = places.indexOf(key);
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((ends[middle] as Run).place < place) low = middle + 1;
      else high = middle;
    }
    ends[low] = { key, place, before: ends[low - 1] };
  }
  const inRun = new NameSet();
  for (let run = ends.at(-1); run; run = run.before) inRun.add(run.key);
  return new NameSet(actual.filter((key) => !inRun.has(key)));
}
