import { malformed } from '../../base/errors.js';
import { equalRanges, NO_BYTES } from '../../bytes/bytes.js';
import { MemorySink } from '../../bytes/sink.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import type { Archive } from '../../zip/archive.js';
import type { EntryTable } from '../../zip/directory/entry-table.js';
import { type Entry, hasDescriptor, shownName, storedLength } from '../../zip/entry.js';
import { dataEnd, HeaderReader, recordEnd } from '../../zip/headers/local-header.js';
import { isUsualPadding, type Range } from './padding.js';

/** An entry with every byte that belongs to it, but for its data. */
export interface Item {
  entry: Entry;
  /** What lies between the entry before and this one. */
  gap: Range;
  /** The local header, with name and extra area. */
  header: Uint8Array;
  dataOffset: number;
  /** Empty where there is none. */
  descriptor: Uint8Array;
  hasZip64: boolean;
}

/** Where a local header states the length of its extra area, which is its last fixed field. */
const LOCAL_EXTRA_LENGTH = 28;

/** By an entry's index. In `held`, its descriptor follows its header. */
interface Columns {
  gapStarts: Float64Array;
  heldStarts: Float64Array;
  headerLengths: Uint32Array;
  dataLengths: Float64Array;
  descriptorLengths: Uint8Array;
  hasZip64: Uint8Array;
}

/**
 * The items of an archive, held as numbers like the entries of its table. Each is made when it is asked for, so it is
 * known by `entry.index`, not as an object. They iterate in file order.
 */
export class Items {
  constructor(
    private readonly table: EntryTable,
    private readonly columns: Columns,
    private readonly held: Uint8Array,
    /** Where the last one ends. */
    readonly end: number,
  ) {}

  at(index: number): Item {
    const { columns, held } = this;
    const entry = this.table.at(index);
    const start = columns.heldStarts[index] as number;
    const headerEnd = start + (columns.headerLengths[index] as number);
    const end = headerEnd + (columns.descriptorLengths[index] as number);
    return {
      entry,
      gap: this.gapBefore(index),
      header: held.subarray(start, headerEnd),
      dataOffset: this.dataOffsetAt(index),
      descriptor: end > headerEnd ? held.subarray(headerEnd, end) : NO_BYTES,
      hasZip64: columns.hasZip64[index] === 1,
    };
  }

  /** Its entry is a lasting one. */
  get(key: string): Item | undefined {
    const entry = this.table.get(key);
    return entry && this.at(entry.index);
  }

  gapBefore(index: number): Range {
    return { start: this.columns.gapStarts[index] as number, end: this.table.headerOffsetAt(index) };
  }

  dataOffsetAt(index: number): number {
    return this.table.headerOffsetAt(index) + (this.columns.headerLengths[index] as number);
  }

  dataLengthAt(index: number): number {
    return this.columns.dataLengths[index] as number;
  }

  /** Whether an item has the header and descriptor of its namesake among `others`, but for padding of the usual forms. */
  hasHeaderOf(index: number, others: Items, otherIndex: number): boolean {
    const descriptorLength = this.columns.descriptorLengths[index] as number;
    if (descriptorLength !== others.columns.descriptorLengths[otherIndex]) return false;
    const length =
      descriptorLength === 0 && this.isBare(index) && others.isBare(otherIndex)
        ? LOCAL_EXTRA_LENGTH
        : (this.columns.headerLengths[index] as number) + descriptorLength;
    const start = this.columns.heldStarts[index] as number;
    return equalRanges(this.held, start, others.held, others.columns.heldStarts[otherIndex] as number, length);
  }

  private isBare(index: number): boolean {
    const { held, columns } = this;
    const start = columns.heldStarts[index] as number;
    const end = start + (columns.headerLengths[index] as number);
    const extraLength =
      (held[start + LOCAL_EXTRA_LENGTH] as number) | ((held[start + LOCAL_EXTRA_LENGTH + 1] as number) << 8);
    return extraLength === 0 || isUsualPadding(held, end - extraLength, end);
  }

  *[Symbol.iterator](): IterableIterator<Item> {
    for (const index of this.table.fileOrder) yield this.at(index);
  }
}

/** `source` is the archive's, for small reads. No entry may reach past `entriesEnd`. */
export async function readItems(archive: Archive, source: ByteSource, entriesEnd: number): Promise<Items> {
  const { table } = archive;
  const columns: Columns = {
    gapStarts: new Float64Array(table.length),
    heldStarts: new Float64Array(table.length),
    headerLengths: new Uint32Array(table.length),
    dataLengths: new Float64Array(table.length),
    descriptorLengths: new Uint8Array(table.length),
    hasZip64: new Uint8Array(table.length),
  };
  const held = new MemorySink(archive.directory.length);
  const headers = new HeaderReader(archive, table.inFileOrder);
  let overlapping: Entry | undefined;
  let at = 0;
  for (let position = 0; position < table.length; position++) {
    const located = headers.peek(position) ?? (await headers.load(position));
    const { entry } = located;
    const end = hasDescriptor(entry) ? await recordEnd({ source }, located) : dataEnd(located);
    if (entry.headerOffset < at || end > entriesEnd) overlapping ??= entry;
    // A damaged header further on is the better reason to give.
    if (overlapping) continue;
    const descriptorLength = end - dataEnd(located);
    columns.gapStarts[entry.index] = at;
    columns.heldStarts[entry.index] = held.size;
    columns.headerLengths[entry.index] = located.dataOffset - entry.headerOffset;
    columns.dataLengths[entry.index] = storedLength(entry);
    columns.descriptorLengths[entry.index] = descriptorLength;
    columns.hasZip64[entry.index] = Number(located.hasZip64);
    held.write(headers.bytesOf(located));
    if (descriptorLength > 0) held.write(await readRange(source, dataEnd(located), descriptorLength));
    at = end;
  }
  if (overlapping) throw malformed(`the entry ${shownName(overlapping)} overlaps its neighbour`);
  return new Items(table, columns, held.bytes, at);
}
