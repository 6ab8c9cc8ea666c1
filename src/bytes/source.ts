import { ApksealError, malformed } from '../base/errors.js';
import { checkLimit, type LIMITS } from '../base/limits.js';

/** Random access to bytes, so that no package is ever held whole. */
export interface ByteSource {
  readonly size: number;
  /** Fills all of `target` from `offset`. The caller keeps within `size`. */
  readInto(target: Uint8Array, offset: number): Promise<void>;
  /** Set where the bytes come from an open file, which other threads can then read too. */
  readonly recipe?: SourceRecipe | undefined;
}

/** Piece `i` spans `starts[i]` to `starts[i + 1]`. Its origin is a source offset or, below zero, `-1 - offset` in `literals`. */
export interface Pieces {
  starts: Float64Array;
  origins: Float64Array;
  literals: Uint8Array;
}

/** A source as plain data, from which another thread can build the same source. */
export type SourceRecipe =
  | { kind: 'file'; descriptor: number; size: number; name: string }
  | { kind: 'slice'; base: SourceRecipe; start: number; size: number }
  | { kind: 'layout'; base: SourceRecipe; pieces: Pieces };

/** A source that someone opened and must close. */
export interface OpenSource extends ByteSource {
  /** Throws if the bytes may have changed since it was opened. */
  assertUnchanged(): void;
  close(): void;
}

export async function readRange(source: ByteSource, offset: number, length: number): Promise<Uint8Array> {
  if (offset < 0 || length < 0 || offset + length > source.size) {
    throw malformed(`${length} bytes at offset ${offset} lie outside the file of ${source.size} bytes`);
  }
  const bytes = new Uint8Array(length);
  await source.readInto(bytes, offset);
  return bytes;
}

const NOTHING_HELD = { assertUnchanged(): void {}, close(): void {} };

export function bytesSource(bytes: Uint8Array): OpenSource {
  return {
    ...NOTHING_HELD,
    size: bytes.length,
    async readInto(target, offset) {
      target.set(bytes.subarray(offset, offset + target.length));
    },
  };
}

export const UNREADABLE_BLOB = 'Cannot read the file: it was changed, moved or locked.';

/** A Blob is a snapshot: reading one fails once the file behind it has changed. */
export function blobSource(blob: Blob): OpenSource {
  return {
    ...NOTHING_HELD,
    size: blob.size,
    async readInto(target, offset) {
      try {
        target.set(new Uint8Array(await blob.slice(offset, offset + target.length).arrayBuffer()));
      } catch (cause) {
        throw new ApksealError('io', UNREADABLE_BLOB, { cause });
      }
    },
  };
}

export function sliceSource(source: ByteSource, start: number, size: number): ByteSource {
  return {
    size,
    readInto: (target, offset) => source.readInto(target, start + offset),
    recipe: source.recipe && { kind: 'slice', base: source.recipe, start, size },
  };
}

/** Gives the result only if the source stayed as it was throughout. It is closed before the caller renames anything. */
export async function withSource<T>(source: OpenSource, use: (source: OpenSource) => Promise<T>): Promise<T> {
  try {
    return await use(source).finally(() => source.assertUnchanged());
  } finally {
    source.close();
  }
}

export async function readAll(source: ByteSource, limit: keyof typeof LIMITS): Promise<Uint8Array> {
  checkLimit(limit, source.size);
  return readRange(source, 0, source.size);
}
