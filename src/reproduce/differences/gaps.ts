import { NameMap, NameSet } from '../../base/name-maps/name-map.js';
import { equalBytes, NO_BYTES, startsWith, viewOf } from '../../bytes/bytes.js';
import { readRange, sliceSource } from '../../bytes/source.js';
import { commentOf, encodeEndRecords } from '../../zip/directory/end-record.js';
import { nameOf, shownName } from '../../zip/entry.js';
import { END_RECORD } from '../../zip/format.js';
import { type Range, skipPadding, withoutTrailingZeros } from '../rebuild/padding.js';
import type { Build } from '../rebuild/rebuild.js';
import type { Streams } from '../rebuild/streams.js';
import type { Difference } from '../report.js';
import type { Comparison, Pair } from './pair.js';

/** The key of the shared entry that follows a gap, or null after the last. */
type Place = string | null;

/** Bytes between entries must be padding, or stand at the same place in both files. */
export async function gapDifferences(streams: Streams, comparison: Comparison): Promise<Difference[]> {
  const { rewrite } = comparison;
  const [ours, theirs] = [await filledGaps(comparison, 'signed'), await filledGaps(comparison, 'rebuilt')];
  const differences: Difference[] = [];
  for (const place of new NameSet([...ours.keys(), ...theirs.keys()])) {
    const offered = theirs.get(place) ?? [];
    const offset = await firstUnexplained(streams, comparison, ours.get(place) ?? [], offered);
    if (offset !== undefined) differences.push(gapDifference('signed file', place, offset));
    else if (offered[0] && !rewrite.arrange) differences.push(gapDifference('rebuild', place, offered[0].start));
  }
  return differences;
}

/** The gaps that are more than padding, each from its first such byte. */
async function filledGaps(comparison: Comparison, side: keyof Pair): Promise<NameMap<Place, Range[]>> {
  const { archive, source, items, lastGap } = comparison[side];
  const byPlace = new NameMap<Place, Range[]>();
  let filled: Range[] = [];
  for (const index of [...archive.table.fileOrder, null]) {
    const gap = index === null ? lastGap : items.gapBefore(index);
    const start = gap.start < gap.end ? await skipPadding(source, gap) : gap.end;
    if (start < gap.end) filled.push({ start, end: gap.end });
    if (filled.length === 0 || (index !== null && !comparison.pairs.has(side, index))) continue;
    byPlace.set(index === null ? null : archive.table.keyAt(index), filled);
    filled = [];
  }
  return byPlace;
}

/** Takes from `offered` what it uses. Dropping an entry joins the gaps around it, so one may hold several. */
async function firstUnexplained(
  streams: Streams,
  { signed, rebuilt }: Comparison,
  gaps: readonly Range[],
  offered: Range[],
): Promise<number | undefined> {
  for (const { start, end } of gaps) {
    for (let at = start; at < end; ) {
      const other = offered.shift();
      if (!other) return at;
      const length = Math.min(other.end - other.start, end - at);
      const isSame =
        (await streams.areEqual(
          sliceSource(signed.source, at, length),
          sliceSource(rebuilt.source, other.start, length),
        )) && (await skipPadding(rebuilt.source, { start: other.start + length, end: other.end })) === other.end;
      if (!isSame) return at;
      at = await skipPadding(signed.source, { start: at + length, end });
    }
  }
  return undefined;
}

function gapDifference(file: string, key: Place, offset: number): Difference {
  const where = key === null ? 'after the last entry' : `before ${shownName({ key })}`;
  return {
    entry: key === null ? null : nameOf({ key }),
    kind: 'padding',
    message: `The ${file} has bytes ${where}, at offset ${offset}, that are not zero and that the other file lacks.`,
    offset,
    cause: 'An incremental build can leave old data there, and data can be hidden there.',
  };
}

/** Where bytes stand between the directory's last record and the end record, other than the ZIP64 records that it needs. */
export async function strayBytesAtEnd({ archive: { source, end, table } }: Build): Promise<number | undefined> {
  const offset = end.directory.offset + (table.length > 0 ? table.at(table.length - 1).recordEnd : 0);
  if (offset === end.offset) return undefined;
  const needed = encodeEndRecords(end.directory, NO_BYTES);
  if (offset + needed.length !== end.offset + END_RECORD.size) return offset;
  // The last field is the comment's length.
  return startsWith(needed, await readRange(source, offset, needed.length - 2)) ? undefined : offset;
}

/** All that follows the directory's last record. */
export async function endDifferences({ signed, rebuilt, rewrite }: Comparison): Promise<Difference[]> {
  const { end } = signed.archive;
  const differences: Difference[] = [];
  const offset = await strayBytesAtEnd(signed);
  if (offset !== undefined) {
    const message = `The signed file has bytes between its directory and its end record, at offset ${offset}.`;
    differences.push({ entry: null, kind: 'padding', message, offset });
  }
  const record = viewOf(end.encoded);
  if (record.getUint32(4, true) !== 0 || record.getUint16(8, true) !== record.getUint16(10, true))
    differences.push({ entry: null, kind: 'metadata', message: "The signed file's end record names several disks." });
  // --align-file-size pads the comment with zeros.
  const comment = withoutTrailingZeros(commentOf(end));
  const isDropped = rewrite.arrange !== undefined && comment.length === 0;
  if (!isDropped && !equalBytes(comment, withoutTrailingZeros(commentOf(rebuilt.archive.end)))) {
    const cause = 'Some stores and channel tools write into the comment.';
    differences.push({
      entry: null,
      kind: 'metadata',
      message: 'The comments of the two archives differ.',
      ...(comment.length > 0 && { cause }),
    });
  }
  return differences;
}
