import { damageOf, malformed, throwIfAborted } from '../../base/errors.js';
import { copyOf, equalBytes, NO_BYTES } from '../../bytes/bytes.js';
import { type ByteSource, sliceSource } from '../../bytes/source.js';
import type { Inflater, Platform } from '../../crypto/platform.js';
import { ContentDecoder, unreadableEntry } from '../../zip/content/content.js';
import { isDeflated, storedLength } from '../../zip/entry.js';
import type { Item } from './items.js';
import type { Build } from './rebuild.js';

type Pieces = AsyncGenerator<Uint8Array>;

const STORED_PIECE = 256 * 1024;
/** DEFLATE can grow a thousandfold, and all that one piece gives is held at once. */
const DEFLATED_PIECE = 8 * 1024;

export function storedData({ source }: Build, { entry, dataOffset }: Item): ByteSource {
  return sliceSource(source, dataOffset, storedLength(entry));
}

/** Holds bytes against each other, a piece at a time. One call must end before the next begins. */
export class Streams {
  private readonly ours = new Uint8Array(STORED_PIECE);
  private readonly theirs = new Uint8Array(STORED_PIECE);

  constructor(
    readonly platform: Platform,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async areEqual(a: ByteSource, b: ByteSource, onProgress?: (done: number) => void): Promise<boolean> {
    if (a.size !== b.size) return false;
    for (let at = 0; at < a.size; at += STORED_PIECE) {
      const [ours, theirs] = [this.ours.subarray(0, a.size - at), this.theirs.subarray(0, a.size - at)];
      await a.readInto(ours, at);
      await b.readInto(theirs, at);
      if (!equalBytes(ours, theirs)) return false;
      onProgress?.(at + ours.length);
      await this.pause();
    }
    return true;
  }

  /** Where the unpacked content of two entries first differs, counted from `from`. */
  firstDifference(a: Build, aItem: Item, b: Build, bItem: Item, from = 0): Promise<number | undefined> {
    return this.platform.withInflater((first) =>
      this.platform.withInflater((second) =>
        firstDifference(after(from, this.content(a, aItem, first)), after(from, this.content(b, bItem, second))),
      ),
    );
  }

  /** Whether Java's deflater makes `expected` of the entry's content, with not a byte more. */
  deflatesTo(build: Build, item: Item, level: number, expected: ByteSource): Promise<boolean> {
    return this.platform.withInflater(async (inflater) => {
      const made = deflated(this.content(build, item, inflater), level);
      return (await firstDifference(made, this.pieces(expected, STORED_PIECE))) === undefined;
    });
  }

  /** The content of a deflated entry, deflated anew at `level`. `emit` may keep the pieces. */
  repack(build: Build, item: Item, level: number, emit: (piece: Uint8Array) => void): Promise<void> {
    return this.platform.withInflater(async (inflater) => {
      for await (const piece of deflated(this.content(build, item, inflater), level)) emit(piece);
    });
  }

  /** A piece is valid only until the next. */
  private async *pieces(source: ByteSource, size: number): Pieces {
    const buffer = new Uint8Array(Math.min(size, source.size));
    for (let at = 0; at < source.size; at += size) {
      const piece = buffer.subarray(0, source.size - at);
      await source.readInto(piece, at);
      yield piece;
      await this.pause();
    }
  }

  private async *content(build: Build, item: Item, inflater: Inflater): Pieces {
    const data = storedData(build, item);
    if (!isDeflated(item.entry)) return yield* this.pieces(data, STORED_PIECE);
    const ready: Uint8Array[] = [];
    const decoder = new ContentDecoder(inflater, item.entry.size, (piece) => ready.push(copyOf(piece)));
    const decode = (stored: Uint8Array, isLast: boolean): Uint8Array[] => {
      try {
        decoder.push(stored, isLast);
      } catch (error) {
        throw malformed(unreadableEntry(item.entry, damageOf(error).message));
      }
      return ready.splice(0);
    };
    if (data.size === 0) return yield* decode(NO_BYTES, true);
    let done = 0;
    for await (const stored of this.pieces(data, DEFLATED_PIECE)) {
      done += stored.length;
      yield* decode(stored, done === data.size);
    }
  }

  private pause(): Promise<void> {
    throwIfAborted(this.signal);
    return this.platform.breathe();
  }
}

/** pako with `legacyHash` gives the bytes of Java's zlib, which Node's own, a fork, does not. */
async function* deflated(content: Pieces, level: number): Pieces {
  const { Deflate } = await import('pako');
  const deflater = new Deflate({ raw: true, level, legacyHash: true });
  const ready: Uint8Array[] = [];
  deflater.onData = (piece) => ready.push(copyOf(piece));
  for await (const piece of content) {
    deflater.push(piece, false);
    yield* ready.splice(0);
  }
  deflater.push(NO_BYTES, true);
  yield* ready;
}

async function firstDifference(first: Pieces, second: Pieces): Promise<number | undefined> {
  let [a, b] = [NO_BYTES, NO_BYTES];
  for (let offset = 0; ; ) {
    if (a.length === 0) a = await nextPiece(first);
    if (b.length === 0) b = await nextPiece(second);
    const shared = Math.min(a.length, b.length);
    if (shared === 0) return a.length === b.length ? undefined : offset;
    if (!equalBytes(a.subarray(0, shared), b.subarray(0, shared)))
      return offset + a.findIndex((byte, index) => byte !== b[index]);
    [a, b, offset] = [a.subarray(shared), b.subarray(shared), offset + shared];
  }
}

/** Empty only at the end. */
async function nextPiece(pieces: Pieces): Promise<Uint8Array> {
  for (let next = await pieces.next(); !next.done; next = await pieces.next()) {
    if (next.value.length > 0) return next.value;
  }
  return NO_BYTES;
}

async function* after(offset: number, pieces: Pieces): Pieces {
  let left = offset;
  for await (const piece of pieces) {
    if (left < piece.length) yield piece.subarray(left);
    left = Math.max(0, left - piece.length);
  }
}
