import { concat, NO_BYTES, paddingFor, viewOf } from '../../bytes/bytes.js';
import { Layout } from '../../bytes/layout.js';
import { MemorySink } from '../../bytes/sink.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Archive } from '../archive.js';
import type { Deflated } from '../content/deflate.js';
import { Field } from '../directory/directory-records.js';
import { type Entry, storedLength } from '../entry.js';
import { ExtraId, Flag, fieldsWithout, LOCAL_HEADER, MAX_U16, MAX_U32, Method } from '../format.js';
import { dataEnd, extraOf, type Located, locateEntries, recordEnd } from '../headers/local-header.js';
import { checkExtraLength, type EntryFacts, encodeCentralRecord, encodeLocalHeader, withExtra } from './records.js';

/** An entry's place in the output. */
export interface Placed {
  facts: EntryFacts;
  headerOffset: number;
  dataOffset: number;
}

export interface Treatment {
  /** The data will start on a multiple of this. Without it the local header is copied as it is. */
  alignment?: number | undefined;
  /** Asks for new headers that state this method, and no data descriptor. */
  method?: number | undefined;
  /** The inflated content, to be stored in place of the data: its bytes, or its offset in the writer's source. */
  content?: Uint8Array | number | undefined;
}

interface WriterOptions {
  /** The archive's bytes, with any content that treatments name by offset after them. */
  source?: ByteSource;
  /** Which of an aligned entry's extra fields stay. */
  keptFields?: ((extra: Uint8Array) => Uint8Array[]) | undefined;
}

const LEFT_OUT = -1;

/** All but earlier padding. */
function soundFields(extra: Uint8Array): Uint8Array[] {
  return fieldsWithout(ExtraId.alignment, extra);
}

/**
 * Lays out a new archive from the entries of an old one, taken in file order, and new entries after them.
 * Compressed data and the bytes between entries are carried over untouched.
 */
export class ArchiveWriter {
  layout: Layout;
  /** By entry index: where its header lies in the output. */
  private readonly headerOffsets: Float64Array;
  /** By entry index, for those that get new records. */
  private readonly restated = new Map<number, EntryFacts>();
  private keptCount = 0;
  private readonly added: Placed[] = [];
  private inputOffset = 0;
  private readonly scratch = new Uint8Array(LOCAL_HEADER.size + 2 * MAX_U16);
  private readonly scratchView = viewOf(this.scratch);

  constructor(
    private readonly archive: Archive,
    private readonly options: WriterOptions = {},
  ) {
    this.layout = this.emptyLayout();
    this.headerOffsets = new Float64Array(archive.table.length).fill(LEFT_OUT);
  }

  private emptyLayout(): Layout {
    return new Layout(this.options.source ?? this.archive.source);
  }

  /** Forgets the bytes carried over so far. No entry may be among them. */
  startAnew(): void {
    this.layout = this.emptyLayout();
  }

  /** A writer that has carried over every entry as it is, but for those to leave out before `entriesEnd`. */
  static async without(
    archive: Archive,
    isLeftOut: (entry: Entry) => boolean,
    entriesEnd: number = archive.end.directory.offset,
  ): Promise<ArchiveWriter> {
    const writer = new ArchiveWriter(archive);
    const all = await locateEntries(archive, archive.inFileOrder);
    for (const [position, located] of all.entries()) {
      if (isLeftOut(located.entry)) writer.dropUpTo(located, all[position + 1]?.entry.headerOffset ?? entriesEnd);
      else writer.keep(located, {});
    }
    return writer;
  }

  /** Carries over the input up to `offset`, and gives the offset that this has in the output. */
  copyUpTo(offset: number): number {
    if (offset > this.inputOffset) this.layout.copy(this.inputOffset, offset - this.inputOffset);
    this.inputOffset = Math.max(offset, this.inputOffset);
    return this.layout.size;
  }

  async drop(located: Located): Promise<void> {
    this.copyUpTo(located.entry.headerOffset);
    this.inputOffset = await recordEnd(this.archive, located);
  }

  /** Drops the gap up to `next` too: joined to the gap before the entry, it could make a local header. */
  dropUpTo(located: Located, next: number): void {
    this.copyUpTo(located.entry.headerOffset);
    this.inputOffset = next;
  }

  /** Whether `keep` can take the entry, or only the slower `restate`. */
  static keepsHeader({ entry, hasZip64 }: Located, { method }: Treatment): boolean {
    // Android's signing schemes know no ZIP64, so it goes wherever the sizes fit without it.
    return method === undefined && !(hasZip64 && entry.size < MAX_U32 && entry.compressedSize < MAX_U32);
  }

  keep(located: Located, { alignment }: Treatment): Placed {
    const { entry, header } = located;
    const headerOffset = this.copyUpTo(entry.headerOffset);
    if (alignment !== undefined && header) this.addAligned(header, entry, alignment);
    else this.layout.copy(entry.headerOffset, located.dataOffset - entry.headerOffset);
    const placed = { facts: entry, headerOffset, dataOffset: this.layout.size };
    this.layout.copy(located.dataOffset, storedLength(entry));
    this.inputOffset = dataEnd(located);
    this.relist(entry, placed);
    return placed;
  }

  /** Writes a plain local header for the entry: no ZIP64, no data descriptor. */
  async restate(located: Located, { alignment, method = located.entry.method, content }: Treatment): Promise<Placed> {
    const { entry } = located;
    const relabelled = { ...entry, method };
    await this.drop(content === undefined ? { ...located, entry: relabelled } : located);
    const facts = { ...relabelled, flags: entry.flags & ~Flag.descriptor, compressedSize: storedLength(relabelled) };
    const fields = fieldsWithout(ExtraId.zip64, extraOf(located) ?? NO_BYTES);
    const header = withExtra(encodeLocalHeader(facts), entry, fields);
    const headerOffset = this.layout.size;
    if (alignment === undefined) this.layout.add(header);
    else this.addAligned(header, entry, alignment);
    const placed = { facts, headerOffset, dataOffset: this.layout.size };
    if (content instanceof Uint8Array) this.layout.add(content);
    else this.layout.copy(content ?? located.dataOffset, facts.compressedSize);
    this.relist(entry, placed);
    return placed;
  }

  add(key: string, { data, crc, size }: Deflated, modified: number): Placed {
    const facts = { key, flags: Flag.utf8, method: Method.deflated, modified, crc, compressedSize: data.length, size };
    const headerOffset = this.layout.size;
    this.layout.add(encodeLocalHeader(facts));
    const placed = { facts, headerOffset, dataOffset: this.layout.size };
    this.layout.add(data);
    this.added.push(placed);
    return placed;
  }

  /** Lists an entry in its old turn. For one that was dropped, the caller has written the place. */
  relist(entry: Entry, { facts, headerOffset }: Placed): void {
    this.headerOffsets[entry.index] = headerOffset;
    this.keptCount++;
    if (facts !== entry || entry.usesZip64 || headerOffset >= MAX_U32) this.restated.set(entry.index, facts);
  }

  get count(): number {
    return this.keptCount + this.added.length;
  }

  /** Kept entries stand in their old order, and new ones after them. With `addedFirst`, before them. */
  directory(addedFirst = false): Uint8Array {
    const added = concat(this.added.map(({ facts, headerOffset }) => encodeCentralRecord(facts, headerOffset)));
    const directory = new MemorySink(this.archive.directory.length + added.length);
    if (addedFirst) directory.write(added);
    for (let index = 0; index < this.headerOffsets.length; index++) {
      const headerOffset = this.headerOffsets[index] as number;
      if (headerOffset === LEFT_OUT) continue;
      const record = this.archive.table.recordAt(index);
      const facts = this.restated.get(index);
      const at = directory.size;
      directory.write(facts ? encodeCentralRecord(facts, headerOffset, record) : record);
      if (!facts) directory.setU32(headerOffset, at + Field.headerOffset);
    }
    if (!addedFirst) directory.write(added);
    return directory.bytes;
  }

  /** Pads with Android's alignment field: ID, size, the alignment, then zeros. Earlier padding is dropped. */
  private addAligned(header: Uint8Array, entry: Entry, alignment: number): void {
    const fixedLength = LOCAL_HEADER.size + entry.key.length;
    const others =
      header.length > fixedLength ? (this.options.keptFields ?? soundFields)(header.subarray(fixedLength)) : [];
    // Thousands of headers are built here, so in one reused array.
    const built = this.scratch;
    built.set(header);
    let at = fixedLength;
    for (const encoded of others) {
      built.set(encoded, at);
      at += encoded.length;
    }
    const end = at + 6 + paddingFor(this.layout.size + at + 6, alignment);
    checkExtraLength(entry, end - fixedLength);
    this.scratchView.setUint16(28, end - fixedLength, true);
    this.scratchView.setUint16(at, ExtraId.alignment, true);
    this.scratchView.setUint16(at + 2, end - at - 4, true);
    this.scratchView.setUint16(at + 4, alignment, true);
    this.layout.add(built.fill(0, at + 6, end).subarray(0, end));
  }
}
