/** Takes bytes at any offset, in any order. It copies them before `write` returns. */
export interface ByteSink {
  write(bytes: Uint8Array, offset: number): void;
  /** Set where the sink is an open file, which other threads can then write too. */
  readonly file?: { descriptor: number; action: string } | undefined;
}

/** A file that appears under its name whole or not at all. */
export interface OutputFile extends ByteSink {
  commit(): void;
  /** Does nothing after `commit`, so it can stand in a `finally`. */
  discard(): void;
}

export class MemorySink implements ByteSink {
  protected buffer: Uint8Array;
  size = 0;

  constructor(expectedSize = 0) {
    this.buffer = new Uint8Array(expectedSize);
  }

  write(bytes: Uint8Array, offset: number = this.size): void {
    const end = offset + bytes.length;
    this.growTo(end);
    this.size = Math.max(this.size, end);
    this.buffer.set(bytes, offset);
  }

  protected growTo(end: number): void {
    if (end > this.buffer.length) this.reserve(Math.max(end, Math.ceil(this.buffer.length * 1.5)));
  }

  /** Makes room for `capacity` bytes in all. The system gives no memory for room that stays unused. */
  reserve(capacity: number): void {
    if (capacity <= this.buffer.length) return;
    const grown = new Uint8Array(capacity);
    grown.set(this.bytes);
    this.buffer = grown;
  }

  /** Replaces four bytes that have been written, low byte first. */
  setU32(value: number, offset: number): void {
    for (let i = 0; i < 4; i++) this.buffer[offset + i] = value >>> (8 * i);
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.size);
  }
}
