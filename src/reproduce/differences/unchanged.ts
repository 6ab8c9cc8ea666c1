import { equalBytes } from '../../bytes/bytes.js';
import type { Build } from '../rebuild/rebuild.js';
import { KEEPING } from '../rebuild/rewrites.js';
import type { Comparison } from './pair.js';

/**
 * A quick yes for nearly every small entry, by its index in each file: only its place and its padding have changed.
 * It makes no item, and knows only data that was read along with an entry before it. A no says nothing.
 */
export function isOnlyMoved({ signed, rebuilt, rewrite }: Comparison, ours: number, theirs: number): boolean {
  if (rewrite !== KEEPING || !signed.archive.table.hasRecordOf(ours, rebuilt.archive.table, theirs)) return false;
  if (!signed.items.hasHeaderOf(ours, rebuilt.items, theirs)) return false;
  const data = heldData(signed, ours);
  const other = data && heldData(rebuilt, theirs);
  return data !== undefined && other !== undefined && equalBytes(data, other);
}

function heldData({ source, items }: Build, index: number): Uint8Array | undefined {
  return source.peek(items.dataOffsetAt(index), items.dataLengthAt(index));
}
