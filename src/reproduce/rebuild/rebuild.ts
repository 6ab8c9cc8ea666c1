import type { OpenedPackage } from '../../android/open-package.js';
import { damageOf, malformed } from '../../base/errors.js';
import { NameMap } from '../../base/name-maps/name-map.js';
import { copier, NO_BYTES, viewOf } from '../../bytes/bytes.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import { readSigningBlock, type SigningBlock } from '../../schemes/signing-block/block.js';
import { type Entry, shownName } from '../../zip/entry.js';
import { CENTRAL_RECORD, LOCAL_HEADER } from '../../zip/format.js';
import { dataEnd, locateEntries, recordEnd } from '../../zip/headers/local-header.js';

export interface Range {
  start: number;
  end: number;
}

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

/** A package cut into parts that leave out no byte before the central directory. */
export interface Build extends OpenedPackage {
  /** The archive's source, for many small reads in order. */
  source: ByteSource;
  /** In file order. */
  items: Item[];
  byKey: NameMap<string, Item>;
  /** From the last entry to the signing block, or else to the directory. */
  lastGap: Range;
  block: SigningBlock | undefined;
}

export async function readBuild(apk: OpenedPackage): Promise<Build> {
  const { archive } = apk;
  // Android does not see a damaged block, and only an APK has one. The bytes of any other count as a gap.
  const block = apk.kind === 'apk' ? await readSigningBlock(archive).catch((error) => void damageOf(error)) : undefined;
  const entriesEnd = block?.offset ?? archive.end.directory.offset;
  const source = windowed(archive.source);
  const near = { ...archive, source };
  const keep = copier();
  const read = async (start: number, end: number): Promise<Uint8Array> =>
    start === end ? NO_BYTES : keep(await readRange(source, start, end - start));
  const items: Item[] = [];
  let at = 0;
  for (const located of await locateEntries(archive, archive.inFileOrder)) {
    const { entry, dataOffset, hasZip64 } = located;
    const gap = { start: at, end: entry.headerOffset };
    const header = await read(entry.headerOffset, dataOffset);
    at = await recordEnd(near, located);
    if (gap.end < gap.start || at > entriesEnd) throw malformed(`the entry ${shownName(entry)} overlaps its neighbour`);
    items.push({ entry, gap, header, dataOffset, descriptor: await read(dataEnd(located), at), hasZip64 });
  }
  const byKey = new NameMap(items.map((item) => [item.entry.key, item]));
  return { ...apk, source, items, byKey, lastGap: { start: at, end: entriesEnd }, block };
}

export function inDirectoryOrder({ archive, byKey }: Build): Item[] {
  return archive.entries.map(({ key }) => byKey.get(key) as Item);
}

export function localExtra({ entry, header }: Item): Uint8Array {
  return header.subarray(LOCAL_HEADER.size + entry.key.length);
}

export function centralRecord({ archive }: Build, { entry }: Item): Uint8Array {
  return archive.table.recordAt(entry.index);
}

/** What follows the name in the central record. */
export function centralTail(build: Build, item: Item): { extra: Uint8Array; comment: Uint8Array } {
  const record = centralRecord(build, item);
  const start = CENTRAL_RECORD.size + item.entry.key.length;
  const end = start + viewOf(record).getUint16(30, true);
  return { extra: record.subarray(start, end), comment: record.subarray(end) };
}

const WINDOW = 32 * 1024;

/** Serves small reads from one larger one. Reads must not overlap in time. */
function windowed(source: ByteSource): ByteSource {
  const buffer = new Uint8Array(Math.min(WINDOW, source.size));
  let held: Range = { start: 0, end: 0 };
  return {
    size: source.size,
    async readInto(target, offset) {
      if (target.length > WINDOW / 2) return source.readInto(target, offset);
      if (offset < held.start || offset + target.length > held.end) {
        const end = Math.min(offset + WINDOW, source.size);
        await source.readInto(buffer.subarray(0, end - offset), offset);
        held = { start: offset, end };
      }
      target.set(buffer.subarray(offset - held.start, offset - held.start + target.length));
    },
  };
}
