import { isDeflated } from '../../zip/entry.js';
import { type Streams, storedData } from '../rebuild/streams.js';
import { type Difference, entryDifference } from '../report.js';
import { expectedFields } from './headers.js';
import { compressionCause } from './packing-causes.js';
import type { Comparison, Pair } from './pair.js';

/** Goes by the bytes alone. A checksum is easy to match, and a DEFLATE stream has room for more than its content. */
export async function dataDifference(
  streams: Streams,
  comparison: Comparison,
  pair: Pair,
  onProgress: (done: number) => void,
): Promise<Difference | undefined> {
  const { signed, rebuilt } = comparison;
  const [ours, theirs] = [pair.signed.entry, pair.rebuilt.entry];
  const falseSums = (): Difference =>
    entryDifference(ours, 'metadata', 'differs in the checksum or sizes that it states');
  const hasSameSums = ours.crc === theirs.crc && ours.size === theirs.size;
  const isSame =
    isDeflated(ours) === isDeflated(theirs) &&
    (await streams.areEqual(storedData(signed, pair.signed), storedData(rebuilt, pair.rebuilt), onProgress));
  if (isSame) return hasSameSums && ours.compressedSize === theirs.compressedSize ? undefined : falseSums();

  const offset = await streams.firstDifference(signed, pair.signed, rebuilt, pair.rebuilt);
  if (offset !== undefined) {
    const sizes =
      ours.size === theirs.size
        ? ''
        : `, and has ${ours.size} bytes in the signed file and ${theirs.size} in the rebuild`;
    return entryDifference(ours, 'content', `differs from offset ${offset}${sizes}`, { offset });
  }
  if (await isSignersWork(streams, comparison, pair)) return hasSameSums ? undefined : falseSums();
  const how = ({ entry }: Pair['signed']): string =>
    isDeflated(entry) ? `deflated to ${entry.compressedSize} bytes` : 'stored';
  const clause = `has the same content, but is ${how(pair.signed)} in the signed file and ${how(pair.rebuilt)} in the rebuild`;
  return entryDifference(ours, 'compression', clause, { cause: await compressionCause(streams, comparison, pair) });
}

/** Whether the signer makes the signed entry's bytes of the rebuild's equal content. */
async function isSignersWork(streams: Streams, comparison: Comparison, pair: Pair): Promise<boolean> {
  const { signed, rebuilt, rewrite } = comparison;
  const { entry } = pair.signed;
  if (isDeflated(expectedFields(comparison, pair)) !== isDeflated(entry)) return false;
  if (!isDeflated(entry)) return entry.compressedSize === entry.size;
  if (rewrite.level === undefined) return false;
  return streams.deflatesTo(rebuilt, pair.rebuilt, rewrite.level, storedData(signed, pair.signed));
}
