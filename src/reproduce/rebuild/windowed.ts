import type { ByteSource } from '../../bytes/source.js';

/** What is read at once: much where the reads go on from the last, and little where they jump about. */
const WINDOW = { onward: 256 * 1024, elsewhere: 8 * 1024 } as const;

/** Serves small reads from one larger one. Reads must not overlap in time. */
export class WindowedSource implements ByteSource {
  readonly size: number;
  private readonly buffer: Uint8Array;
  private start = 0;
  private end = 0;

  constructor(private readonly source: ByteSource) {
    this.size = source.size;
    this.buffer = new Uint8Array(Math.min(WINDOW.onward, source.size));
  }

  /** Undefined unless the last read took these bytes in. They are valid until the next. */
  peek(offset: number, length: number): Uint8Array | undefined {
    if (offset < this.start || offset + length > this.end) return undefined;
    return this.buffer.subarray(offset - this.start, offset - this.start + length);
  }

  async readInto(target: Uint8Array, offset: number): Promise<void> {
    const held = this.peek(offset, target.length);
    if (held) return target.set(held);
    const isOnward = offset >= this.start && offset <= this.end + WINDOW.elsewhere;
    const length = Math.min(isOnward ? WINDOW.onward : WINDOW.elsewhere, this.size - offset);
    if (target.length > length / 2) return this.source.readInto(target, offset);
    await this.source.readInto(this.buffer.subarray(0, length), offset);
    [this.start, this.end] = [offset, offset + length];
    target.set(this.buffer.subarray(0, target.length));
  }
}
