/** Unknown to whoever wrote the names, who could otherwise make them all collide. */
const SEED = (Math.random() * 2 ** 32) | 0;
const MULTIPLIER = 0x2c1b3c6d;

function hashOf(name: string): number {
  let hash = SEED;
  for (let at = 0; at < name.length; at++) {
    hash = Math.imul(hash ^ name.charCodeAt(at), MULTIPLIER);
    hash ^= hash >>> 15;
  }
  return hash;
}

/**
 * Numbers names in the order that they are added, and keeps none of them: `nameAt` gives one back. For tens of
 * thousands of names, a Map and its strings cost the garbage collector more than all other work on them.
 */
export class NameIndex {
  size = 0;
  /** `addBytes` has met a NUL, or a byte that is not ASCII. */
  hasUnusualBytes = false;
  /** Pairs of a name's hash and its number plus one. At most half are in use. */
  private slots: Int32Array;

  constructor(
    readonly nameAt: (index: number) => string,
    expectedSize = 0,
  ) {
    this.slots = new Int32Array(4 * 2 ** Math.ceil(Math.log2(expectedSize + 1)));
  }

  /** Gives false, and adds nothing, if the name is there already. */
  add(name: string): boolean {
    return this.addHashed(hashOf(name), name);
  }

  /** As `add`, with no string made, for a name that `nameAt` knows already under the next number. */
  addBytes(bytes: Uint8Array, start: number, length: number): boolean {
    let hash = SEED;
    for (let at = start; at < start + length; at++) {
      const byte = bytes[at] as number;
      if (byte === 0 || byte >= 0x80) this.hasUnusualBytes = true;
      // As `hashOf` does. A call for each byte is slow until V8 has optimised it.
      hash = Math.imul(hash ^ byte, MULTIPLIER);
      hash ^= hash >>> 15;
    }
    return this.addHashed(hash, undefined);
  }

  private addHashed(hash: number, name: string | undefined): boolean {
    if (4 * (this.size + 1) > this.slots.length) this.grow();
    const slot = this.slotOf(hash, name);
    if (this.slots[slot + 1] !== 0) return false;
    this.slots[slot] = hash;
    this.slots[slot + 1] = ++this.size;
    return true;
  }

  /** -1 for a name that is not there. */
  indexOf(name: string): number {
    return (this.slots[this.slotOf(hashOf(name), name) + 1] as number) - 1;
  }

  /** The slot that holds the name, or else the free one where it belongs. By default it is the next number's name. */
  private slotOf(hash: number, name: string | undefined): number {
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const number = slots[slot + 1] as number;
      if (number === 0) return slot;
      if (slots[slot] === hash && this.nameAt(number - 1) === (name ?? this.nameAt(this.size))) return slot;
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
