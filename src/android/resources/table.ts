// resources.arsc can be most of an app, and a manifest needs a few values from it. So it is never held whole: this
// walks the headers of its chunks, and then reads only the entries that were asked for.

import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { groupedBy, NameMap, NameSet } from '../../base/name-maps/name-map.js';
import { viewOf } from '../../bytes/bytes.js';
import { Cursor } from '../../bytes/cursor.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { withEntrySource } from '../../zip/content/nested.js';
import type { Entry } from '../../zip/entry.js';
import { RESOURCE_TABLE } from '../entries.js';
import {
  CHUNK_HEADER,
  type Chunk,
  ChunkType,
  chunkIn,
  decodeString,
  isReference,
  LONGEST_CHAIN,
  LONGEST_STRING,
  lengthIfCut,
  POOL_HEADER,
  type Reference,
  readPoolHeader,
  type Setting,
  stringExtent,
  typedValue,
  ValueType,
} from './format.js';

const WHAT = RESOURCE_TABLE;
const TYPE_HEADER = 24;
const PACKAGE_HEADER = 284;
/** Where a configuration states its API level and minor version. */
const CONFIG_LEVEL = 24;
/** An index has 16 bits, and Android refuses a type with more entries. `VerifyResTableType` */
const MOST_ENTRIES = 0xffff;
const TypeFlag = { sparse: 0x1, shortOffsets: 0x2 } as const;
const EntryFlag = { complex: 0x1, compact: 0x8 } as const;

/** The values of one type of resource in one configuration. */
interface TypeChunk extends Chunk, Pick<Setting, 'since' | 'isQualified'> {
  /** The upper half of its resources' IDs. */
  prefix: number;
  flags: number;
  count: number;
  entries: number;
}

/** By resource ID, in the table's order. */
export type Settings = NameMap<number, Setting[]>;

interface Listing {
  pool: Chunk | undefined;
  types: TypeChunk[];
}

/** Gives every setting of each of some references, and of the resources that those refer to in turn. */
export function openTable(
  platform: Platform,
  archive: Archive,
  table: Entry,
): (references: readonly Reference[]) => Promise<Settings> {
  let listing: Promise<Listing> | undefined;
  return (references) =>
    withEntrySource(platform, archive, table, undefined, async (source) => {
      const reader = new TableReader(source);
      listing ??= reader.listChunks();
      return reader.settingsOf(await listing, references);
    });
}

/**
 * A deflated table is inflated again for each long step back, and its author chooses where its offsets lead. So each
 * link in a chain of references takes one pass, in which places are first gathered and then read in their order.
 */
class TableReader {
  private reads = 0;

  constructor(private readonly source: ByteSource) {}

  async settingsOf({ pool, types }: Listing, references: readonly Reference[]): Promise<Settings> {
    const settings: Settings = new NameMap();
    const texts: { setting: Setting; index: number }[] = [];
    for (let round = 0, next = references; round < LONGEST_CHAIN && next.length > 0; round++) {
      const ids = [...new NameSet(next.map(({ resourceId }) => resourceId))].filter((id) => !settings.has(id));
      for (const id of ids) settings.set(id, []);
      const byPrefix = groupedBy(ids, (id) => id >>> 16);
      for (const chunk of types) {
        for (const { id, at } of await this.placesIn(chunk, byPrefix.get(chunk.prefix) ?? [])) {
          const stored = await this.storedValue(at, chunk.end);
          if (!stored) continue;
          const setting = {
            since: chunk.since,
            isQualified: chunk.isQualified,
            ...stored,
            value: typedValue(stored.type, stored.data),
          };
          if (stored.type === ValueType.string) texts.push({ setting, index: stored.data >>> 0 });
          settings.get(id)?.push(setting);
        }
      }
      next = ids.flatMap((id) => settings.get(id) ?? []).flatMap(({ value }) => (isReference(value) ? value : []));
    }
    await this.fillInTexts(pool, texts);
    return settings;
  }

  private async read(at: number, length: number, limit: number): Promise<Uint8Array> {
    checkLimit('resourceReads', ++this.reads);
    if (at + length > limit) throw malformed(`${WHAT} is cut short`);
    return readRange(this.source, at, length);
  }

  private async chunkAt(at: number, limit: number): Promise<Chunk> {
    return chunkIn(viewOf(await this.read(at, CHUNK_HEADER, limit)), 0, at, limit, WHAT);
  }

  private async *childrenOf({ body, end }: Chunk): AsyncGenerator<Chunk> {
    for (let at = body; at + CHUNK_HEADER <= end; ) {
      const chunk = await this.chunkAt(at, end);
      yield chunk;
      at = chunk.end;
    }
  }

  private async headerOf({ start, body }: Chunk, leastSize: number): Promise<Uint8Array> {
    return this.read(start, Math.max(body - start, leastSize), body);
  }

  async listChunks(): Promise<Listing> {
    const listing: Listing = { pool: undefined, types: [] };
    for await (const chunk of this.childrenOf(await this.chunkAt(0, this.source.size))) {
      if (chunk.type === ChunkType.strings) listing.pool ??= chunk;
      if (chunk.type !== ChunkType.package) continue;
      const header = viewOf(await this.headerOf(chunk, PACKAGE_HEADER));
      const typeOffset = header.byteLength > PACKAGE_HEADER ? header.getUint8(PACKAGE_HEADER) : 0;
      const firstPrefix = (header.getUint8(8) << 8) + typeOffset;
      for await (const child of this.childrenOf(chunk))
        if (child.type === ChunkType.type) listing.types.push(await this.typeChunk(child, firstPrefix));
    }
    return listing;
  }

  private async typeChunk(chunk: Chunk, firstPrefix: number): Promise<TypeChunk> {
    const header = await this.headerOf(chunk, TYPE_HEADER);
    const view = viewOf(header);
    const config = header.subarray(20, 20 + view.getUint32(20, true));
    const isQualifier = (byte: number, at: number): boolean =>
      byte !== 0 && at >= 4 && (at < CONFIG_LEVEL || at >= CONFIG_LEVEL + 4);
    return {
      ...chunk,
      prefix: firstPrefix + view.getUint8(8),
      flags: view.getUint8(9),
      count: view.getUint32(12, true),
      entries: chunk.start + view.getUint32(16, true),
      since: config.length >= CONFIG_LEVEL + 2 ? viewOf(config).getUint16(CONFIG_LEVEL, true) : 0,
      isQualified: config.some(isQualifier),
    };
  }

  /** Where the entries of those `ids` that have one begin, in that order. The offsets all lie within 256 KiB. */
  private async placesIn(chunk: TypeChunk, ids: readonly number[]): Promise<{ id: number; at: number }[]> {
    const places: { id: number; at: number }[] = [];
    for (const id of ids) {
      checkLimit('resourceReads', ++this.reads);
      const offset = await this.offsetOf(chunk, id & 0xffff);
      if (offset !== undefined) places.push({ id, at: chunk.entries + offset });
    }
    return places.sort((a, b) => a.at - b.at);
  }

  /** From `entries`. Undefined where this configuration has no value for the resource. */
  private async offsetOf({ flags, count, body, end }: TypeChunk, index: number): Promise<number | undefined> {
    if (flags & TypeFlag.sparse) {
      if (count > MOST_ENTRIES) throw malformed(`${WHAT} has a type of ${count} entries`);
      // Pairs of an index and an offset in words, in the order of the indexes.
      for (let [low, high] = [0, count]; low < high; ) {
        const middle = (low + high) >>> 1;
        const pair = viewOf(await this.read(body + 4 * middle, 4, end));
        if (pair.getUint16(0, true) === index) return 4 * pair.getUint16(2, true);
        if (pair.getUint16(0, true) < index) low = middle + 1;
        else high = middle;
      }
      return undefined;
    }
    if (index >= count) return undefined;
    if (flags & TypeFlag.shortOffsets) {
      const words = viewOf(await this.read(body + 2 * index, 2, end)).getUint16(0, true);
      return words === 0xffff ? undefined : 4 * words;
    }
    const offset = viewOf(await this.read(body + 4 * index, 4, end)).getUint32(0, true);
    return offset === 0xffffffff ? undefined : offset;
  }

  private async storedValue(at: number, end: number): Promise<{ type: number; data: number } | undefined> {
    const entry = viewOf(await this.read(at, 8, end));
    const flags = entry.getUint16(2, true);
    if (flags & EntryFlag.compact) return { type: flags >>> 8, data: entry.getInt32(4, true) };
    if (flags & EntryFlag.complex) return undefined;
    const value = viewOf(await this.read(at + entry.getUint16(0, true), 8, end));
    return { type: value.getUint8(3), data: value.getInt32(4, true) };
  }

  private async fillInTexts(
    pool: Chunk | undefined,
    texts: readonly { setting: Setting; index: number }[],
  ): Promise<void> {
    if (texts.length === 0) return;
    if (!pool) throw malformed(`${WHAT} has no table of strings`);
    const { start, body, end } = pool;
    const { count, isUtf8, dataStart } = readPoolHeader(await this.headerOf(pool, POOL_HEADER), WHAT);
    const places: { setting: Setting; at: number }[] = [];
    for (const { setting, index } of texts.toSorted((a, b) => a.index - b.index)) {
      if (index >= count) throw malformed(`${WHAT} names a string that it does not hold`);
      places.push({
        setting,
        at: start + dataStart + viewOf(await this.read(body + 4 * index, 4, end)).getUint32(0, true),
      });
    }
    for (const { setting, at } of places.sort((a, b) => a.at - b.at)) {
      const data = new Cursor(await this.read(at, Math.max(0, Math.min(4 + 2 * LONGEST_STRING, end - at)), end), WHAT);
      const extent = stringExtent(data, isUtf8);
      setting.value = decodeString(data.take(Math.min(extent.size, 2 * LONGEST_STRING)), isUtf8);
      Object.assign(setting, lengthIfCut(extent, isUtf8));
    }
  }
}
