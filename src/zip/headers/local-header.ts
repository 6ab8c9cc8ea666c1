import { malformed } from '../../base/errors.js';
import { StricterError } from '../../base/stricter.js';
import { type Copier, copier, partAt, viewOf } from '../../bytes/bytes.js';
import { Cursor } from '../../bytes/cursor.js';
import { readRange } from '../../bytes/source.js';
import type { Archive } from '../archive.js';
import { type EntryTable, overrun } from '../directory/entry-table.js';
import { type Entry, type EntryList, hasDescriptor, isDeflated, shownName, storedLength } from '../entry.js';
import {
  beginsWith,
  DESCRIPTOR_SIGNATURE,
  ExtraId,
  Flag,
  hasField,
  LOCAL_HEADER,
  MAX_U32,
  zip64Field,
} from '../format.js';

/** An entry whose local header has been read and agrees with the directory. */
export interface Located {
  entry: Entry;
  dataOffset: number;
  /** The local header with name and extra area. Kept on request, and only where a rewrite might change it. */
  header: Uint8Array | undefined;
  /** The local header has ZIP64 sizes. */
  hasZip64: boolean;
}

const WINDOW = 256 * 1024;
const USUAL_HEADER = 512;

/** Reads the local headers of `entries`, which are in file order: many at once where they lie close together. */
export class HeaderReader {
  private readonly buffer: Uint8Array;
  private window: Uint8Array;
  private view: DataView;
  private windowStart = 0;

  /** `keep` asks for the headers. It gets bytes that last until the next `load`. */
  constructor(
    private readonly archive: Archive,
    private readonly entries: EntryList,
    private readonly keep?: Copier,
  ) {
    this.buffer = new Uint8Array(Math.min(entries.length > 1 ? WINDOW : USUAL_HEADER, archive.source.size));
    this.window = this.buffer.subarray(0, 0);
    this.view = viewOf(this.window);
  }

  /** Undefined where it takes a `load`. To await each of 65,000 headers would cost more than to read them. */
  peek(position: number): Located | undefined {
    const { archive, entries, window, view } = this;
    const entry = entries.at(position) as Entry;
    if (this.lengthLacking(entry) > 0) return undefined;
    const found = readHeader(archive, entry, window, view, entry.headerOffset - this.windowStart, this.keep);
    const next = position + 1 < entries.length ? entries.at(position + 1) : undefined;
    if (dataEnd(found) > archive.end.directory.offset) throw overrun(entry);
    if (next && dataEnd(found) > next.headerOffset) throw overrun(entry, next);
    return found;
  }

  async load(position: number): Promise<Located> {
    const { archive, entries, buffer } = this;
    const entry = entries.at(position) as Entry;
    for (let needed = this.lengthLacking(entry); needed > 0; needed = this.lengthLacking(entry)) {
      if (entry.headerOffset + needed > archive.end.directory.offset) throw overrun(entry);
      const length = Math.max(needed, windowLength(archive, entries, position));
      this.window = length <= buffer.length ? buffer.subarray(0, length) : new Uint8Array(length);
      await archive.source.readInto(this.window, entry.headerOffset);
      this.view = viewOf(this.window);
      this.windowStart = entry.headerOffset;
    }
    return this.peek(position) as Located;
  }

  /** The header of what `peek` or `load` has just given, valid until the next `load`. */
  bytesOf({ entry, dataOffset }: Located): Uint8Array {
    return this.window.subarray(entry.headerOffset - this.windowStart, dataOffset - this.windowStart);
  }

  /** The header's length as far as it is known, or 0 once the window holds all of it. */
  private lengthLacking({ headerOffset }: Entry): number {
    const at = headerOffset - this.windowStart;
    if (at + LOCAL_HEADER.size > this.window.length) return LOCAL_HEADER.size;
    const length = headerLength(this.view, at);
    return at + length > this.window.length ? length : 0;
  }
}

/** `entries` are in file order. */
export async function locateEntries(
  archive: Archive,
  entries: readonly Entry[],
  keepHeaders = false,
): Promise<Located[]> {
  const headers = new HeaderReader(archive, entries, keepHeaders ? copier() : undefined);
  const located: Located[] = [];
  for (let position = 0; position < entries.length; position++)
    located.push(headers.peek(position) ?? (await headers.load(position)));
  return located;
}

export async function locateEntry(archive: Archive, entry: Entry): Promise<Located> {
  return (await locateEntries(archive, [entry]))[0] as Located;
}

export function headerLength(view: DataView, at: number): number {
  return LOCAL_HEADER.size + view.getUint16(at + 26, true) + view.getUint16(at + 28, true);
}

/** How much to read from the header of entry `first`, to take in those that follow closely. */
export function windowLength(archive: Archive, entries: EntryList, first: number): number {
  const offsetAt = (position: number): number => (entries.at(position) as Entry).headerOffset;
  const start = offsetAt(first);
  const last = offsetAt(partAt(entries.length, offsetAt, start + WINDOW - USUAL_HEADER));
  return Math.min(last + USUAL_HEADER, archive.source.size) - start;
}

/** Android refuses an entry whose two headers disagree, since each reader would see another file. */
function readHeader(
  archive: Archive,
  entry: Entry,
  window: Uint8Array,
  view: DataView,
  at: number,
  keep: Copier | undefined,
): Located {
  const contradiction = headerContradiction(archive, entry, window, view, at);
  if (contradiction) throw malformed(contradiction);
  if ((view.getUint16(at + 6, true) ^ entry.flags) & Flag.descriptor)
    throw new StricterError(
      `${disagreement(entry, 'data descriptor')}, which apksigner refuses, though Android does not`,
      'apksigner',
    );
  const extraStart = at + LOCAL_HEADER.size + entry.key.length;
  const end = at + headerLength(view, at);
  const hasExtra = end > extraStart;
  const hasZip64 = hasField(view, extraStart, end, ExtraId.zip64);
  const header = keep && (hasExtra || !isDeflated(entry)) ? keep(window.subarray(at, end)) : undefined;
  return { entry, dataOffset: entry.headerOffset + end - at, header, hasZip64 };
}

/** Why Android's ZIP reader would not find the entry, whose whole local header lies at `at`. libziparchive, `FindEntry` */
export function headerContradiction(
  { end }: Archive,
  entry: Entry,
  window: Uint8Array,
  view: DataView,
  at: number,
): string | undefined {
  if (view.getUint32(at, true) !== LOCAL_HEADER.signature) return `the entry ${shownName(entry)} has no local header`;
  const { key } = entry;
  const nameStart = at + LOCAL_HEADER.size;
  if (view.getUint16(at + 26, true) !== key.length) return disagreement(entry, 'name');
  for (let i = 0; i < key.length; i++)
    if (window[nameStart + i] !== key.charCodeAt(i)) return disagreement(entry, 'name');
  const length = headerLength(view, at);
  if (entry.headerOffset + length + Math.max(entry.compressedSize, storedLength(entry)) > end.directory.offset)
    return `the entry ${shownName(entry)} runs into the central directory`;
  if (view.getUint16(at + 6, true) & Flag.descriptor) return undefined;

  if (view.getUint32(at + 14, true) !== entry.crc) return disagreement(entry, 'checksum');
  let compressedSize = view.getUint32(at + 18, true);
  let size = view.getUint32(at + 22, true);
  if (size === MAX_U32 || compressedSize === MAX_U32) {
    const field = zip64Field(window.subarray(nameStart + key.length, at + length));
    const sizes = field && field.length >= 16 ? new Cursor(field, 'a ZIP64 field') : undefined;
    if (sizes) [size, compressedSize] = [sizes.u64(), sizes.u64()];
  }
  return compressedSize === entry.compressedSize && size === entry.size ? undefined : disagreement(entry, 'size');
}

/**
 * A quick yes for nearly every entry, with no `Entry` made: no descriptor follows, and `headerContradiction` would find
 * nothing. The header lies at `at` in the window, and `room` bytes before the directory. A no says nothing.
 */
export function isPlainHeader(
  table: EntryTable,
  index: number,
  window: Uint8Array,
  view: DataView,
  at: number,
  room: number,
): boolean {
  if (at < 0 || at + LOCAL_HEADER.size > window.length) return false;
  if (view.getUint32(at, true) !== LOCAL_HEADER.signature || view.getUint16(at + 6, true) & Flag.descriptor)
    return false;
  const largerSize = Math.max(view.getUint32(at + 18, true), view.getUint32(at + 22, true));
  return headerLength(view, at) + largerSize <= room && table.isRepeatedIn(index, window, view, at);
}

export function disagreement(entry: Entry, what: string): string {
  return `the local header of ${shownName(entry)} and the central directory disagree on its ${what}`;
}

export function dataEnd({ entry, dataOffset }: Located): number {
  return dataOffset + storedLength(entry);
}

/** The end of the data descriptor, whose signature word is optional (APPNOTE 4.3.9.3), or else of the data. */
export async function recordEnd(archive: Pick<Archive, 'source'>, located: Located): Promise<number> {
  const end = dataEnd(located);
  if (!hasDescriptor(located.entry)) return end;
  const hasSignature = beginsWith(await readRange(archive.source, end, 4), DESCRIPTOR_SIGNATURE);
  return end + descriptorLength(located, hasSignature);
}

/** Java writes sizes of 64 bits where it needs them, with no ZIP64 field in the local header. */
export function descriptorLength({ entry, hasZip64 }: Located, hasSignature: boolean): number {
  const isWide = hasZip64 || Math.max(entry.size, entry.compressedSize) >= MAX_U32;
  return (hasSignature ? 8 : 4) + (isWide ? 16 : 8);
}

export function extraOf({ entry, header }: Located): Uint8Array | undefined {
  return header?.subarray(LOCAL_HEADER.size + entry.key.length);
}
