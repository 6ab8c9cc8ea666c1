import { unsignable } from '../base/errors.js';
import { sentence } from '../base/finding.js';
import type { RunOptions } from '../base/run-options.js';
import { concat } from '../bytes/bytes.js';
import type { Layout } from '../bytes/layout.js';
import type { ByteSink } from '../bytes/sink.js';
import type { HashName } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import { CHUNK, type DigestList } from '../scan/plan.js';
import { scan } from '../scan/scan.js';
import type { Spans } from '../scan/spans.js';
import { unreadableEntry } from '../zip/content/content.js';
import { encodeEndRecords } from '../zip/directory/end-record.js';
import type { ArchiveWriter } from '../zip/write/writer.js';

/** Writes a layout out as it grows, each byte once, and takes its chunk digests on the way. */
export class LayoutStream {
  readonly chunks: DigestList[] = [];
  private written = 0;

  constructor(
    private readonly platform: Platform,
    private readonly layout: Layout,
    private readonly sink: ByteSink,
    private readonly chunkHashes: readonly HashName[] = [],
  ) {}

  /** Writes the whole chunks laid out so far. In the same pass it digests the content of entries, and gives base64 by index. */
  async writeAndDigest(
    { keys, spans }: { keys: readonly string[]; spans: Spans },
    hash: HashName,
    options: RunOptions,
  ): Promise<(index: number) => string> {
    const range = { start: this.written, end: this.layout.size - (this.layout.size % CHUNK) };
    const request = { range, chunkHashes: this.chunkHashes, entries: spans, entryHashes: [hash] };
    const scanned = await scan(this.platform, this.layout.source(), request, options, this.sink);
    for (const [index, reason] of scanned.faults)
      throw unsignable(sentence(unreadableEntry({ key: keys[index] as string }, reason)));
    this.chunks.push(...scanned.chunks);
    this.written = range.end;
    return (index) => scanned.entryDigest(hash, index) as string;
  }

  /** Writes all that is left. */
  async finish(options: RunOptions): Promise<void> {
    const request = { range: { start: this.written, end: this.layout.size }, chunkHashes: this.chunkHashes };
    this.chunks.push(...(await scan(this.platform, this.layout.source(), request, options, this.sink)).chunks);
  }
}

/** Adds the directory and the end records after all that `writer` has laid out, and gives the whole archive. */
export function endArchive(writer: ArchiveWriter, comment: Uint8Array, addedFirst = false): Layout {
  const { layout, count } = writer;
  const directory = writer.directory(addedFirst);
  layout.add(concat([directory, encodeEndRecords({ count, offset: layout.size, size: directory.length }, comment)]));
  return layout;
}
