import { hashOfBytes, hashOfName } from './name-hash.js';

/** What a package may choose: a text, or a number such as a resource's ID. Null and undefined stand for none. */
export type Name = string | number | null | undefined;

/** Stands for the name that is about to get its number. */
const NEXT = Symbol();

/**
 * Numbers names in the order that they are added, and keeps none of them: `nameAt` gives one back. For tens of
 * thousands of names, a Map and its strings cost the garbage collector more than all other work on them.
 */
export class NameIndex<K extends Name = string> {
  size = 0;
  /** Pairs of a name's hash and its number plus one. At most half are in use. */
  private slots: Int32Array;

  constructor(
    readonly nameAt: (index: number) => K,
    expectedSize = 0,
  ) {
    this.slots = new Int32Array(4 * 2 ** Math.ceil(Math.log2(expectedSize + 1)));
  }

  /** Gives false, and adds nothing, if the name is there already. */
  add(name: K): boolean {
    return this.addHashed(hashOfName(String(name)), name);
  }

  /** The same for the binary string of these bytes, which `nameAt(size)` must give already. It is seldom made. */
  addBytes(bytes: Uint8Array, start: number, length: number): boolean {
    return this.addHashed(hashOfBytes(bytes, start, length), NEXT);
  }

  /** -1 for a name that is not there. */
  indexOf(name: K): number {
    return (this.slots[this.slotOf(hashOfName(String(name)), name) + 1] as number) - 1;
  }

  private addHashed(hash: number, name: K | typeof NEXT): boolean {
    if (4 * (this.size + 1) > this.slots.length) this.grow();
    const slot = this.slotOf(hash, name);
    if (this.slots[slot + 1] !== 0) return false;
    this.slots[slot] = hash;
    this.slots[slot + 1] = ++this.size;
    return true;
  }

  /** The slot that holds the name, or else the free one where it belongs. */
  private slotOf(hash: number, name: K | typeof NEXT): number {
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const number = slots[slot + 1] as number;
      if (number === 0) return slot;
      if (slots[slot] === hash && this.nameAt(number - 1) === (name === NEXT ? this.nameAt(this.size) : name))
        return slot;
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(4 * old.length);
    const mask = this.slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = ((old[from] as number) << 1) & mask;
      while (this.slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      this.slots[slot] = old[from] as number;
      this.slots[slot + 1] = old[from + 1] as number;
    }
  }
}
