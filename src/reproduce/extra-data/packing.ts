import { equalBytes, startsWith } from '../../bytes/bytes.js';
import { readRange } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import type { Item } from '../rebuild/items.js';
import type { Build } from '../rebuild/rebuild.js';
import { deflateLevelOf, SIGNERS_LEVELS } from '../rebuild/signature-entries.js';
import type { Streams } from '../rebuild/streams.js';

/** More content than a stream's first block takes in, and less than that block comes to. */
const SAMPLE = { content: 256 * 1024, deflated: 1024 } as const;

/** Whether Java's deflater makes a deflated entry's stored bytes. `content` is its content, if that is at hand. */
export async function isPackedByJava(
  streams: Streams,
  build: Build,
  item: Item,
  content: Uint8Array | undefined,
): Promise<boolean> {
  if (content && item.entry.compressedSize <= content.length) {
    const stored = await readRange(build.source, item.dataOffset, item.entry.compressedSize);
    if (await deflatesWholeTo(streams.platform, content, stored)) return true;
  }
  return (await deflateLevelOf(streams, build, item)) !== undefined;
}

/** A quick yes. Deflating whole is twice as fast as in pieces, but cannot stop early, so a sample picks the levels. */
async function deflatesWholeTo(platform: Platform, content: Uint8Array, stored: Uint8Array): Promise<boolean> {
  for (const level of SIGNERS_LEVELS) {
    const sample = await platform.deflate(content.subarray(0, SAMPLE.content), level);
    if (!startsWith(stored, sample.subarray(0, SAMPLE.deflated))) continue;
    if (equalBytes(stored, content.length > SAMPLE.content ? await platform.deflate(content, level) : sample))
      return true;
  }
  return false;
}
