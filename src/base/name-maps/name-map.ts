// Use these in place of Map and Set wherever a package chooses the keys. V8 hashes a string of over 16,383 characters
// by its length alone, and a number or a string of digits with no secret. A file's author can so make all keys collide.
import { type Name, NameIndex } from './name-index.js';

/** A Set, in the order of adding, from which nothing is deleted. */
export class NameSet<K extends Name = string> {
  private readonly names: K[] = [];
  private readonly index = new NameIndex((number) => this.names[number] as K);

  constructor(names: Iterable<K> = []) {
    for (const name of names) this.add(name);
  }

  get size(): number {
    return this.names.length;
  }

  /** Gives false if the name is there already. */
  add(name: K): boolean {
    const isNew = this.index.add(name);
    if (isNew) this.names.push(name);
    return isNew;
  }

  has(name: K): boolean {
    return this.indexOf(name) >= 0;
  }

  /** Its place in the order, or -1. */
  indexOf(name: K): number {
    return this.index.indexOf(name);
  }

  [Symbol.iterator](): IterableIterator<K> {
    return this.names.values();
  }
}

/** A Map, in the order of adding, from which nothing is deleted. */
export class NameMap<K extends Name, V> {
  private readonly names = new NameSet<K>();
  private readonly items: V[] = [];

  constructor(pairs: Iterable<readonly [K, V]> = []) {
    for (const [name, item] of pairs) this.set(name, item);
  }

  get size(): number {
    return this.items.length;
  }

  set(name: K, item: V): void {
    if (this.names.add(name)) this.items.push(item);
    else this.items[this.names.indexOf(name)] = item;
  }

  get(name: K): V | undefined {
    const place = this.names.indexOf(name);
    return place < 0 ? undefined : this.items[place];
  }

  has(name: K): boolean {
    return this.names.has(name);
  }

  keys(): IterableIterator<K> {
    return this.names[Symbol.iterator]();
  }

  values(): IterableIterator<V> {
    return this.items.values();
  }

  *[Symbol.iterator](): IterableIterator<[K, V]> {
    let place = 0;
    for (const name of this.names) yield [name, this.items[place++] as V];
  }
}

/** The items that share each name, in their order. */
export function groupedBy<T, K extends Name>(items: Iterable<T>, nameOf: (item: T) => K): NameMap<K, T[]> {
  const groups = new NameMap<K, T[]>();
  for (const item of items) {
    const name = nameOf(item);
    const group = groups.get(name);
    if (group) group.push(item);
    else groups.set(name, [item]);
  }
  return groups;
}
