import { partAt, viewOf } from '../../bytes/bytes.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Archive } from '../archive.js';
import { type Entry, shownName, storedLength } from '../entry.js';
import { DESCRIPTOR_SIGNATURE, Flag, LOCAL_HEADER, LONGEST_DESCRIPTOR, MAX_U16, MAX_U32 } from '../format.js';
import { headerContradiction, headerLength, isPlainHeader, windowLength } from './local-header.js';

/** A local header or data descriptor that keeps Android from reading its entry. */
export interface Contradiction {
  entry: Entry;
  part: 'header' | 'descriptor';
  clause: string;
}

/** What is still to be seen of an entry. */
type Unseen = 'header' | { descriptorAt: number } | 'nothing';

const LONGEST_HEADER = LOCAL_HEADER.size + 2 * MAX_U16;

/**
 * Holds local headers and data descriptors against the directory, in bytes that are being read anyway. Only what
 * nothing has shown it by the end is read for it.
 */
export class EntryChecker {
  private readonly found: Contradiction[] = [];
  private readonly awaited: Unseen[];

  /** `indexes` are of the entries to check, in file order. */
  constructor(
    private readonly archive: Archive,
    private readonly indexes: readonly number[],
  ) {
    this.awaited = new Array(indexes.length).fill('header');
  }

  /** The archive's bytes. All that this thread reads from it is looked at. */
  get source(): ByteSource {
    const { source } = this.archive;
    return { size: source.size, recipe: source.recipe, readInto: (target, offset) => this.readAndLook(target, offset) };
  }

  async finish(): Promise<Contradiction[]> {
    const { archive, awaited } = this;
    const entries = archive.table.listOf(this.indexes);
    let buffer = new Uint8Array(0);
    const show = async (offset: number, wanted: number): Promise<void> => {
      const length = Math.min(wanted, archive.source.size - offset);
      if (buffer.length < length) buffer = new Uint8Array(length);
      await this.readAndLook(buffer.subarray(0, length), offset);
    };
    for (let position = 0; position < entries.length; position++) {
      if (awaited[position] === 'nothing') continue;
      const entry = entries.at(position) as Entry;
      const awaitsHeader = (): boolean => awaited[position] === 'header';
      if (awaitsHeader()) await show(entry.headerOffset, windowLength(archive, entries, position));
      if (awaitsHeader()) await show(entry.headerOffset, LONGEST_HEADER);
      if (awaitsHeader())
        this.report(entry, 'header', `the local header of ${shownName(entry)} runs past the end of the file`);
      const rest = awaited[position];
      if (typeof rest === 'object') await show(rest.descriptorAt, LONGEST_DESCRIPTOR);
    }
    return this.found.sort((a, b) => a.entry.headerOffset - b.entry.headerOffset);
  }

  private async readAndLook(target: Uint8Array, offset: number): Promise<void> {
    await this.archive.source.readInto(target, offset);
    this.look(target, offset);
  }

  private look(bytes: Uint8Array, offset: number): void {
    const { indexes, awaited } = this;
    const { table, end } = this.archive;
    const view = viewOf(bytes);
    const offsetAt = (position: number): number => table.headerOffsetAt(indexes[position] as number);
    for (let position = partAt(indexes.length, offsetAt, offset); position < indexes.length; position++) {
      const index = indexes[position] as number;
      const start = table.headerOffsetAt(index);
      const at = start - offset;
      if (at >= bytes.length) return;
      if (awaited[position] === 'header' && isPlainHeader(table, index, bytes, view, at, end.directory.offset - start))
        awaited[position] = 'nothing';
      if (awaited[position] === 'nothing') continue;
      const entry = table.at(index);
      if (awaited[position] === 'header') this.lookAtHeader(position, entry, bytes, view, at);
      const rest = awaited[position];
      if (typeof rest === 'object') this.lookAtDescriptor(position, entry, view, rest.descriptorAt - offset);
    }
  }

  private report(entry: Entry, part: Contradiction['part'], clause: string): void {
    this.found.push({ entry: this.archive.table.lasting(entry.index), part, clause });
  }

  private lookAtHeader(position: number, entry: Entry, bytes: Uint8Array, view: DataView, at: number): void {
    if (at < 0 || at + LOCAL_HEADER.size > bytes.length || at + headerLength(view, at) > bytes.length) return;
    const clause = headerContradiction(this.archive, entry, bytes, view, at);
    if (clause) this.report(entry, 'header', clause);
    // Android goes by the flag in the local header.
    const isFollowed = !clause && view.getUint16(at + 6, true) & Flag.descriptor;
    this.awaited[position] = isFollowed
      ? { descriptorAt: entry.headerOffset + headerLength(view, at) + storedLength(entry) }
      : 'nothing';
  }

  /** Android reads sizes of 64 bits only where 32 would not do. libziparchive, `ValidateDataDescriptor` */
  private lookAtDescriptor(position: number, entry: Entry, view: DataView, at: number): void {
    if (at < 0 || at + LONGEST_DESCRIPTOR > view.byteLength) return;
    const crcAt = view.getUint32(at, true) === DESCRIPTOR_SIGNATURE ? at + 4 : at;
    const isWide = entry.size >= MAX_U32 || entry.compressedSize >= MAX_U32;
    const sizeAt = (field: number): number =>
      isWide ? Number(view.getBigUint64(crcAt + 4 + 8 * field, true)) : view.getUint32(crcAt + 4 + 4 * field, true);
    this.awaited[position] = 'nothing';
    if (view.getUint32(crcAt, true) === entry.crc && sizeAt(0) === entry.compressedSize && sizeAt(1) === entry.size)
      return;
    const clause = `the data descriptor of ${shownName(entry)} and the central directory disagree on its checksum or size`;
    this.report(entry, 'descriptor', clause);
  }
}
