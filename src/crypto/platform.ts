import type { ClassicalAlgorithm, HashName } from './algorithms.js';

export interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** Inflates raw DEFLATE streams, one after another. */
export interface Inflater {
  /** Begins a new stream. */
  reset(): void;
  /**
   * Hands on output in pieces that are valid only during `emit`, which may throw to stop.
   * Throws a `malformed` error if the stream is damaged, or has not ended with the last piece.
   * Returns how many bytes of this piece lie after the end of the stream.
   */
  push(deflated: Uint8Array, isLast: boolean, emit: (inflated: Uint8Array) => void): number;
}

/** Other threads that can help. `count` includes the caller's, and is at most what the machine has. */
export interface Threads {
  /** In bytes hashed. For a smaller task, starting a thread and warming its code takes more than it saves. */
  leastWork: number;
  /** Starts them ahead of need. */
  warmUp(count: number | undefined): void;
  /** Sends `task` to each. `onLoss` means that one has died, and that all have now stopped. Returns how to leave. */
  share(
    task: object,
    count: number | undefined,
    onReport: (report: unknown) => void,
    onLoss: (cause: unknown) => void,
  ): () => void;
  /** Has one of them run `deflate` at level 9. It never rejects: undefined means that the caller must do it. */
  deflate(content: Uint8Array, count: number | undefined): Promise<Uint8Array | undefined>;
}

/** The primitives that differ between Node and a browser. */
export interface Platform {
  hash(name: HashName, bytes: Uint8Array): Uint8Array;
  /** For thousands of small inputs, where making an array for each digest costs more than the hashing. */
  hashToText(name: HashName, bytes: Uint8Array, encoding: 'base64' | 'latin1'): string;
  /** Goes on from `previous`, which is 0 at the start. */
  crc32(bytes: Uint8Array, previous: number): number;
  createHash(name: HashName): Hasher;
  /** Raw DEFLATE, with the bytes that Java's Deflater gives. Node's own zlib, a fork, gives others. */
  deflate(content: Uint8Array, level: number): Promise<Uint8Array>;
  /** For a caller that keeps it for an unknown time. */
  createInflater(): Promise<Inflater>;
  /** Lends an inflater for the length of `use`. */
  withInflater<T>(use: (inflater: Inflater) => T | Promise<T>): Promise<T>;
  /** `spki` is DER. A signature that cannot be read gives false. Undefined means that the runtime cannot say. */
  verify(
    algorithm: ClassicalAlgorithm,
    spki: Uint8Array,
    data: Uint8Array,
    signature: Uint8Array,
  ): Promise<boolean | undefined>;
  /** EC and DSA signatures are DER. */
  sign(algorithm: ClassicalAlgorithm, pkcs8: Uint8Array, data: Uint8Array): Promise<Uint8Array>;
  /** Lets timers, signals and messages through, if long work has kept them waiting. */
  breathe(): Promise<void>;
  threads?: Threads | undefined;
}
