import { partAt } from './bytes.js';
import { MemorySink } from './sink.js';
import type { ByteSource, Pieces } from './source.js';

/** A file to be: ranges of a source, and new bytes between them. It can be read before it is written. */
export class Layout {
  size = 0;
  private readonly starts: number[] = [];
  private readonly origins: number[] = [];
  private readonly literals = new MemorySink();

  constructor(private readonly base: ByteSource) {}

  copy(offset: number, length: number): void {
    const origin = this.origins.at(-1) ?? -1;
    const continues = origin >= 0 && origin + this.size - (this.starts.at(-1) as number) === offset;
    if (!continues && length > 0) this.begin(offset);
    this.size += length;
  }

  add(bytes: Uint8Array): void {
    if (bytes.length > 0) this.begin(-1 - this.literals.size);
    this.literals.write(bytes);
    this.size += bytes.length;
  }

  /** Makes room for about this many new bytes, so that adding them copies nothing twice. */
  expect(length: number): void {
    this.literals.reserve(this.literals.size + length);
  }

  /** The bytes laid out so far. */
  source(): ByteSource {
    const starts = new Float64Array(this.starts.length + 1).fill(this.size, -1);
    starts.set(this.starts);
    return piecesSource(this.base, { starts, origins: new Float64Array(this.origins), literals: this.literals.bytes });
  }

  private begin(origin: number): void {
    this.starts.push(this.size);
    this.origins.push(origin);
  }
}

interface CopiedRange {
  at: number;
  origin: number;
  length: number;
}

export function piecesSource(base: ByteSource, pieces: Pieces): ByteSource {
  let spare: Uint8Array | undefined;
  return {
    size: pieces.starts.at(-1) as number,
    recipe: base.recipe && { kind: 'layout', base: base.recipe, pieces },
    async readInto(target, offset) {
      const ranges = placeLiterals(pieces, target, offset);
      const from = ranges.reduce((least, { origin }) => Math.min(least, origin), Number.POSITIVE_INFINITY);
      const span = ranges.reduce((most, { origin, length }) => Math.max(most, origin + length), 0) - from;
      if (ranges.length <= 4 || span > 2 * target.length) {
        for (const { at, origin, length } of ranges) await base.readInto(target.subarray(at, at + length), origin);
        return;
      }
      // Thousands of small entries lie side by side: one read and a copy for each beats a read for each.
      const near = spare && spare.length >= span ? spare : new Uint8Array(2 * target.length);
      spare = undefined;
      await base.readInto(near.subarray(0, span), from);
      for (const { at, origin, length } of ranges) target.set(near.subarray(origin - from, origin - from + length), at);
      spare = near;
    },
  };
}

/** Fills in the new bytes, and lists what is left to read from the source. */
function placeLiterals({ starts, origins, literals }: Pieces, target: Uint8Array, offset: number): CopiedRange[] {
  const ranges: CopiedRange[] = [];
  const first = partAt(starts.length - 1, (piece) => starts[piece] as number, offset);
  for (let piece = first, at = 0; at < target.length; piece++) {
    const skipped = offset + at - (starts[piece] as number);
    const length = Math.min((starts[piece + 1] as number) - offset, target.length) - at;
    const origin = origins[piece] as number;
    if (origin >= 0) ranges.push({ at, origin: origin + skipped, length });
    else target.set(literals.subarray(skipped - 1 - origin, skipped - 1 - origin + length), at);
    at += length;
  }
  return ranges;
}
