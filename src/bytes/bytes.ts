import { native } from './native.js';

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function totalLength(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(totalLength(parts));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  if (native) return native.compare(a, b);
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a[i] !== b[i]) return (a[i] as number) - (b[i] as number);
  }
  return a.length - b.length;
}

/** For thousands of short ranges, where a view of each costs more than comparing it. Bytes past the end of `a` differ. */
export function equalRanges(a: Uint8Array, inA: number, b: Uint8Array, inB: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (a[inA + i] !== b[inB + i]) return false;
  return true;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && compareBytes(a, b) === 0;
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return equalBytes(bytes.subarray(0, prefix.length), prefix);
}

/** Always a copy: `slice` on a Node Buffer would share memory. */
export function copyOf(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes);
}

/** A caller's Uint8Array or ArrayBuffer. `instanceof` would miss those of another realm, such as a frame or Jest. */
export function asBytes(value: unknown): Uint8Array | undefined {
  const tag = Object.prototype.toString.call(value);
  if (tag === '[object ArrayBuffer]') return new Uint8Array(value as ArrayBuffer);
  if (tag !== '[object Uint8Array]' || !ArrayBuffer.isView(value)) return undefined;
  return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
}

export type Copier = (bytes: Uint8Array) => Uint8Array;

/** Makes many small copies in a few large arrays, which spares the garbage collector. */
export function copier(): Copier {
  let slab = NO_BYTES;
  let used = 0;
  return (bytes) => {
    if (used + bytes.length > slab.length) [slab, used] = [new Uint8Array(Math.max(bytes.length, 1 << 15)), 0];
    slab.set(bytes, used);
    used += bytes.length;
    return slab.subarray(used - bytes.length, used);
  };
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The bytes to add to `offset` to reach a multiple of `alignment`. */
export function paddingFor(offset: number, alignment: number): number {
  return (alignment - (offset % alignment)) % alignment;
}

/** Of `count` parts in order, the position of the last that begins at `offset` or before, or else of the first. */
export function partAt(count: number, startOf: (position: number) => number, offset: number): number {
  let [low, high] = [0, count];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (startOf(middle) <= offset) low = middle;
    else high = middle;
  }
  return low;
}
