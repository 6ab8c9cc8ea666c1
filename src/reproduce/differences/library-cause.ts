import { buildIdIn, hasElfHeader } from '../../android/elf.js';
import { readEntryStart } from '../../zip/content/content.js';
import type { Streams } from '../rebuild/streams.js';
import type { Comparison, Pair } from './pair.js';

/** Linkers put their notes right after the program headers. */
const START = 1 << 16;

const MADE_FROM = 'Native code changes with the source, the NDK, its flags and the path of the build.';

/** `offset` is where the two first differ. Up to there the signed library's headers are the rebuild's too. */
export async function libraryCause(
  streams: Streams,
  { signed, rebuilt }: Comparison,
  pair: Pair,
  offset: number,
): Promise<string | undefined> {
  const start = await readEntryStart(streams.platform, signed.archive, pair.signed.entry, START);
  if (!hasElfHeader(start)) return undefined;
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
