import type { RunOptions } from '../../base/run-options.js';
import { concat } from '../../bytes/bytes.js';
import { Layout } from '../../bytes/layout.js';
import { u32, u64 } from '../../bytes/little-endian.js';
import { type ByteSource, bytesSource } from '../../bytes/source.js';
import { HASHES, type HashName } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import { type DigestList, PAGE } from '../../scan/plan.js';
import { scan } from '../../scan/scan.js';
import { withDirectoryOffset } from '../../zip/directory/end-record.js';
import { DIGEST_KINDS, type DigestKind } from './algorithms.js';
import { verityTree } from './verity.js';

/** What v2 and later sign: the whole file but the signing block. */
interface SignedRegions {
  /** Holds the entries, from offset 0 up to `entriesEnd`, where the signing block begins. */
  source: ByteSource;
  entriesEnd: number;
  directory: Uint8Array;
  endRecord: Uint8Array;
}

export interface ContentDigest {
  digest: Uint8Array;
  /** The digests of the 1 MiB chunks, side by side. Undefined for verity. */
  chunks: Uint8Array | undefined;
}

const TOP_PREFIX = Uint8Array.of(0x5a);
const VERITY_SALT = new Uint8Array(8);

export function chunkHashesOf(kinds: Iterable<DigestKind>): HashName[] {
  return [...new Set(kinds)].flatMap((kind) => DIGEST_KINDS[kind].chunkHash ?? []);
}

/**
 * `entryChunks` are the chunk digests of the entries, in order: the caller takes them in a pass that
 * does other work too. A verity digest is left out where the entries do not end on a page, as it must.
 */
export async function contentDigests(
  platform: Platform,
  regions: SignedRegions,
  kinds: readonly DigestKind[],
  entryChunks: readonly DigestList[],
  options: RunOptions,
): Promise<Map<DigestKind, ContentDigest>> {
  // The end record is signed as if the block were not there, since the block's size is not yet known.
  const tail = [regions.directory, withDirectoryOffset(regions.endRecord, regions.entriesEnd)];
  const lists = [...entryChunks];
  const chunkHashes = chunkHashesOf(kinds);
  for (const bytes of tail) {
    lists.push(
      ...(await scan(platform, bytesSource(bytes), { range: { start: 0, end: bytes.length }, chunkHashes }, {})).chunks,
    );
  }
  const digests = new Map<DigestKind, ContentDigest>();
  for (const kind of new Set(kinds)) {
    const hash = DIGEST_KINDS[kind].chunkHash;
    if (hash) {
      const chunks = concat(lists.filter((list) => list.hash === hash).map((list) => list.bytes));
      digests.set(kind, {
        digest: platform.hash(hash, concat([TOP_PREFIX, u32(chunks.length / HASHES[hash].size), chunks])),
        chunks,
      });
    } else if (regions.entriesEnd % PAGE === 0) {
      const joined = new Layout(regions.source);
      joined.copy(0, regions.entriesEnd);
      for (const bytes of tail) joined.add(bytes);
      const { root } = await verityTree(platform, joined.source(), VERITY_SALT, options);
      digests.set(kind, { digest: concat([root, u64(joined.size)]), chunks: undefined });
    }
  }
  return digests;
}
