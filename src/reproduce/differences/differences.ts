// Each byte of the signed file is an entry's data, its headers, a gap, the end of the archive, or the signature.
// A file here answers for each of the first four: it must follow from the rebuild, or be zero padding.
import { once } from '../../base/cached.js';
import type { RunOptions } from '../../base/run-options.js';
import { isFolder } from '../../zip/entry.js';
import type { Build } from '../rebuild/rebuild.js';
import { KEEPING, rewriteSeenIn } from '../rebuild/rewrites.js';
import { isOldSignature, type SignatureEntries } from '../rebuild/signature-entries.js';
import type { Streams } from '../rebuild/streams.js';
import { type Difference, entryDifference, missingEntry } from '../report.js';
import { addContentCauses } from './causes.js';
import { dataDifference } from './data.js';
import { endDifferences, gapDifferences } from './gaps.js';
import { headerDifferences, signatureHeaderDifferences } from './headers.js';
import { orderDifferences } from './order.js';
import { type Comparison, type Pair, Pairs } from './pair.js';
import { isOnlyMoved } from './unchanged.js';

export async function findDifferences(
  streams: Streams,
  files: Pick<Comparison, 'signed' | 'rebuilt' | 'mapped'>,
  signature: SignatureEntries,
  onProgress: RunOptions['onProgress'],
): Promise<Difference[]> {
  const { signed, rebuilt } = files;
  const { pairs, unpaired } = pairUp(signed, rebuilt, signature);
  const comparison = underLikeliestSigner({ ...files, pairs });
  const inHeaders: Difference[] = [];
  const inData: Difference[] = [];
  const inContent = new Map<Difference, Pair>();
  for (const index of pairs.indexes) {
    if (isOnlyMoved(comparison, index, pairs.twinOf(index))) continue;
    const pair = pairs.at(index);
    inHeaders.push(...headerDifferences(comparison, pair));
    const tell = (done: number): void =>
      onProgress?.({ done: pair.signed.dataOffset + done, total: signed.source.size });
    const difference = await dataDifference(streams, comparison, pair, tell);
    if (difference) inData.push(difference);
    if (difference?.kind === 'content') inContent.set(difference, pair);
  }
  await addContentCauses(streams, comparison, inContent, unpaired);
  return [
    ...unpaired,
    ...inData,
    ...orderDifferences(comparison),
    ...inHeaders,
    ...[...signature.items.values()].flatMap((item) => signatureHeaderDifferences(signed, item)),
    ...(await gapDifferences(streams, comparison)),
    ...(await endDifferences(comparison)),
  ];
}

function pairUp(signed: Build, rebuilt: Build, signature: SignatureEntries): { pairs: Pairs; unpaired: Difference[] } {
  const [ours, theirs] = [signed.archive.table, rebuilt.archive.table];
  const ofSignature = new Set([...signature.items.values()].map(({ entry }) => entry.index));
  const pairs = new Pairs(signed, rebuilt);
  const unpaired: Difference[] = [];
  for (const index of ours.fileOrder) {
    if (ofSignature.has(index)) continue;
    const twin = theirs.indexOf(ours.keyAt(index));
    if (twin >= 0) pairs.add(index, twin);
    else unpaired.push(missingEntry(ours.at(index)));
  }
  // apksigner and signapk drop all folders, and the others none.
  const dropsFolders = once(() => ours.every((entry) => !isFolder(entry)));
  for (const index of theirs.fileOrder) {
    if (pairs.has('rebuilt', index)) continue;
    const entry = theirs.at(index);
    const isDropped = isOldSignature(entry.key) || (isFolder(entry) && entry.size === 0 && dropsFolders());
    if (!isDropped && !ours.has(entry.key))
      unpaired.push(entryDifference(entry, 'added', 'is in the rebuild, but not in the signed file'));
  }
  return { pairs, unpaired };
}

/** A file may bear the marks of signapk only because signapk signed it earlier, so the better fit counts. */
function underLikeliestSigner(files: Omit<Comparison, 'rewrite'>): Comparison {
  const kept = { ...files, rewrite: KEEPING };
  const seen = rewriteSeenIn(files.signed);
  if (!seen) return kept;
  const rewritten = { ...files, rewrite: seen };
  const misfits = countMisfits(rewritten);
  return misfits === 0 || misfits <= countMisfits(kept) ? rewritten : kept;
}

function countMisfits(comparison: Comparison): number {
  const { pairs } = comparison;
  const inHeaders = pairs.indexes.reduce(
    (sum, index) => sum + headerDifferences(comparison, pairs.at(index)).length,
    0,
  );
  return orderDifferences(comparison).length + inHeaders;
}
