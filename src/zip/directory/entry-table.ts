import { malformed } from '../../base/errors.js';
import { NameIndex } from '../../base/name-maps/name-index.js';
import { StricterError } from '../../base/stricter.js';
import { equalRanges, viewOf } from '../../bytes/bytes.js';
import { toBinaryString } from '../../bytes/encodings.js';
import { type Entry, type EntryList, shownName, storedLength } from '../entry.js';
import { CENTRAL_RECORD, LOCAL_HEADER, MAX_U32, Method } from '../format.js';
import { Field, findRecords, readZip64Fields } from './directory-records.js';

/**
 * The entries of a directory, held as offsets into its bytes. Objects that stay alive are what makes a large archive
 * slow, so `at` makes one to be dropped again. An entry that any other method has given is lasting: it is the same
 * object from then on.
 */
export class EntryTable implements EntryList {
  /** The entries' indexes, in the order of their data. */
  readonly fileOrder: number[] = [];
  /** A view in that order. */
  readonly inFileOrder: EntryList;
  usesZip64 = false;
  private readonly view: DataView;
  private readonly recordStarts: Uint32Array;
  private readonly names: NameIndex;
  private readonly lastingEntries: (Entry | undefined)[];
  /** The directory as a binary string. Cutting names from it is quicker than decoding each. */
  private readonly text: string;

  /** Repeated names and overlapping entries are damage: readers disagree on what they hold. */
  constructor(
    private readonly directory: Uint8Array,
    readonly length: number,
    directoryOffset: number,
  ) {
    this.view = viewOf(directory);
    this.recordStarts = findRecords(this.view, length);
    this.text = toBinaryString(directory);
    this.names = new NameIndex((index) => this.keyAt(index), length);
    this.lastingEntries = new Array(length);
    const isInOrder = this.takeRecords(directoryOffset);
    this.inFileOrder = isInOrder ? this : this.listOf(this.fileOrder);
    if (isInOrder) return;
    const offsets = this.fileOrder.map((index) => this.headerOffsetAt(index));
    this.fileOrder.sort((a, b) => (offsets[a] as number) - (offsets[b] as number));
    this.refuseOverruns(directoryOffset);
  }

  headerOffsetAt(index: number): number {
    const offset = this.view.getUint32((this.recordStarts[index] as number) + Field.headerOffset, true);
    return offset === MAX_U32 ? this.at(index).headerOffset : offset;
  }

  keyAt(index: number): string {
    const at = this.recordStarts[index] as number;
    const start = at + CENTRAL_RECORD.size;
    const end = start + this.view.getUint16(at + Field.nameLength, true);
    return this.text.slice(start, end);
  }

  recordAt(index: number): Uint8Array {
    return this.directory.subarray(this.recordStarts[index], this.recordStarts[index + 1]);
  }

  at(index: number): Entry {
    return this.lastingEntries[index] ?? this.read(index);
  }

  lasting(index: number): Entry {
    this.lastingEntries[index] ??= this.read(index);
    return this.lastingEntries[index];
  }

  /** -1 for a name that is not there. */
  indexOf(key: string): number {
    return this.names.indexOf(key);
  }

  has(key: string): boolean {
    return this.indexOf(key) >= 0;
  }

  get(key: string): Entry | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.lasting(index);
  }

  /** Those whose names pass, in the directory's order. */
  named(passes: (key: string) => boolean): Entry[] {
    const found: Entry[] = [];
    for (let index = 0; index < this.length; index++) if (passes(this.keyAt(index))) found.push(this.lasting(index));
    return found;
  }

  /** Those whose names begin with `folder`, in the directory's order. */
  under(folder: string): Entry[] {
    const { directory, recordStarts } = this;
    const initial = folder.charCodeAt(0);
    const found: Entry[] = [];
    for (let index = 0; index < this.length; index++) {
      const isLikely = directory[(recordStarts[index] as number) + CENTRAL_RECORD.size] === initial;
      if (isLikely && this.keyAt(index).startsWith(folder)) found.push(this.lasting(index));
    }
    return found;
  }

  /** Those that pass, in file order. */
  select(passes: (entry: Entry) => boolean): Entry[] {
    const found: Entry[] = [];
    for (let position = 0; position < this.length; position++) {
      const entry = this.inFileOrder.at(position) as Entry;
      if (passes(entry)) found.push(this.lasting(entry.index));
    }
    return found;
  }

  every(passes: (entry: Entry) => boolean): boolean {
    for (let index = 0; index < this.length; index++) if (!passes(this.at(index))) return false;
    return true;
  }

  listOf(indexes: readonly number[]): EntryList {
    return { length: indexes.length, at: (position) => this.at(indexes[position] as number) };
  }

  /** Whether a record has the bytes of one in `other`, but for its header's offset. */
  hasRecordOf(index: number, other: EntryTable, otherIndex: number): boolean {
    const at = this.recordStarts[index] as number;
    const otherAt = other.recordStarts[otherIndex] as number;
    const { size } = CENTRAL_RECORD;
    const rest = (this.recordStarts[index + 1] as number) - at - size;
    return (
      equalRanges(this.directory, at, other.directory, otherAt, Field.headerOffset) &&
      equalRanges(this.directory, at + size, other.directory, otherAt + size, rest)
    );
  }

  /** Whether the local header at `start` has the record's checksum, sizes and name, none of them ZIP64. */
  isRepeatedIn(index: number, bytes: Uint8Array, view: DataView, start: number): boolean {
    const at = this.recordStarts[index] as number;
    const nameLength = this.view.getUint16(at + Field.nameLength, true);
    return (
      !this.usesZip64 &&
      view.getInt32(start + 14, true) === this.view.getInt32(at + Field.crc, true) &&
      view.getUint32(start + 18, true) === this.view.getUint32(at + Field.compressedSize, true) &&
      view.getUint32(start + 22, true) === this.view.getUint32(at + Field.size, true) &&
      view.getUint16(start + 26, true) === nameLength &&
      equalRanges(bytes, start + LOCAL_HEADER.size, this.directory, at + CENTRAL_RECORD.size, nameLength)
    );
  }

  /** True if each entry ends before the next begins, and the last before the directory. With ZIP64 it cannot tell. */
  private takeRecords(directoryOffset: number): boolean {
    const { directory, view, recordStarts, names } = this;
    let [isInOrder, lastEnd] = [true, 0];
    for (let index = 0; index < this.length; index++) {
      const at = recordStarts[index] as number;
      const nameLength = view.getUint16(at + Field.nameLength, true);
      if (!names.addBytes(directory, at + CENTRAL_RECORD.size, nameLength))
        throw malformed(`two entries are named ${shownName(this.at(index))}`);
      this.fileOrder.push(index);
      const offset = view.getUint32(at + Field.headerOffset, true);
      const compressedSize = view.getUint32(at + Field.compressedSize, true);
      const size = view.getUint32(at + Field.size, true);
      const isStored = view.getUint16(at + Field.method, true) === Method.stored;
      if (offset === MAX_U32 || compressedSize === MAX_U32 || size === MAX_U32) this.usesZip64 = true;
      isInOrder &&= offset >= lastEnd;
      lastEnd = offset + LOCAL_HEADER.size + nameLength + (isStored ? size : compressedSize);
    }
    return isInOrder && lastEnd <= directoryOffset && !this.usesZip64;
  }

  private refuseOverruns(directoryOffset: number): void {
    for (let position = 0; position < this.length; position++) {
      const [entry, next] = [this.inFileOrder.at(position) as Entry, this.fileOrder[position + 1]];
      const leastEnd = entry.headerOffset + LOCAL_HEADER.size + entry.key.length + storedLength(entry);
      if (leastEnd > directoryOffset) throw overrun(entry);
      if (next !== undefined && leastEnd > this.headerOffsetAt(next)) throw overrun(entry, this.at(next));
    }
  }

  private read(index: number): Entry {
    const { view } = this;
    const at = this.recordStarts[index] as number;
    const entry: Entry = {
      index,
      key: this.keyAt(index),
      flags: view.getUint16(at + Field.flags, true),
      method: view.getUint16(at + Field.method, true),
      modified: view.getUint32(at + Field.modified, true),
      crc: view.getUint32(at + Field.crc, true),
      compressedSize: view.getUint32(at + Field.compressedSize, true),
      size: view.getUint32(at + Field.size, true),
      headerOffset: view.getUint32(at + Field.headerOffset, true),
      recordStart: at,
      recordEnd: this.recordStarts[index + 1] as number,
      usesZip64: false,
    };
    if (entry.size === MAX_U32 || entry.compressedSize === MAX_U32 || entry.headerOffset === MAX_U32)
      readZip64Fields(entry, this.recordAt(index));
    return entry;
  }
}

/** An entry that reaches into `next`, or else into the directory. */
export function overrun(entry: Entry, next?: Entry): Error {
  return new StricterError(
    next
      ? `the entries ${shownName(entry)} and ${shownName(next)} overlap`
      : `the entry ${shownName(entry)} runs into the central directory`,
  );
}
