import type { MappedEntries } from '../../android/rules/alignment.js';
import type { Item } from '../rebuild/items.js';
import type { Build } from '../rebuild/rebuild.js';
import type { Rewrite } from '../rebuild/rewrites.js';

/** One entry in both files. */
export interface Pair {
  signed: Item;
  rebuilt: Item;
}

const NONE = -1;

/** The entries that both files have, by their indexes. */
export class Pairs {
  /** Each pair's index in the signed file, in the order of adding. */
  readonly indexes: number[] = [];
  private readonly inRebuilt: Int32Array;
  private readonly inSigned: Int32Array;

  constructor(
    private readonly signed: Build,
    private readonly rebuilt: Build,
  ) {
    this.inRebuilt = new Int32Array(signed.archive.table.length).fill(NONE);
    this.inSigned = new Int32Array(rebuilt.archive.table.length).fill(NONE);
  }

  add(signedIndex: number, rebuiltIndex: number): void {
    this.indexes.push(signedIndex);
    this.inRebuilt[signedIndex] = rebuiltIndex;
    this.inSigned[rebuiltIndex] = signedIndex;
  }

  has(side: keyof Pair, index: number): boolean {
    return (side === 'signed' ? this.inRebuilt : this.inSigned)[index] !== NONE;
  }

  /** Those of one file's entries that have a twin, each by its index in the signed file. */
  among(side: keyof Pair, indexes: readonly number[]): number[] {
    const paired = indexes.filter((index) => this.has(side, index));
    return side === 'signed' ? paired : paired.map((index) => this.inSigned[index] as number);
  }

  twinOf(signedIndex: number): number {
    return this.inRebuilt[signedIndex] as number;
  }

  at(signedIndex: number): Pair {
    return { signed: this.signed.items.at(signedIndex), rebuilt: this.rebuilt.items.at(this.twinOf(signedIndex)) };
  }
}

/** Two files, and what the signer is taken to have done. */
export interface Comparison {
  signed: Build;
  rebuilt: Build;
  /** In the signed file's order. */
  pairs: Pairs;
  rewrite: Rewrite;
  /** The entries that apkseal stores, if the rebuild has them compressed. */
  mapped: MappedEntries;
}
