import { concat, viewOf } from '../../bytes/bytes.js';
import { u32 } from '../../bytes/little-endian.js';
import type { Entry } from '../../zip/entry.js';
import { DESCRIPTOR_SIGNATURE, extraFields } from '../../zip/format.js';
import type { Item } from './items.js';
import { type Build, localExtra } from './rebuild.js';

/** APPNOTE 4.3.7 and 4.3.12: the fixed fields of both headers that do not follow from the data or its place. */
export interface Fields {
  madeBy: number;
  version: number;
  flags: number;
  method: number;
  modified: number;
  disk: number;
  internalAttributes: number;
  externalAttributes: number;
  localVersion: number;
  localFlags: number;
  localMethod: number;
  localModified: number;
}

export function fieldsOf({ archive }: Build, item: Item): Fields {
  const [central, local] = [viewOf(archive.table.recordAt(item.entry.index)), viewOf(item.header)];
  return {
    madeBy: central.getUint16(4, true),
    version: central.getUint16(6, true),
    flags: item.entry.flags,
    method: item.entry.method,
    modified: item.entry.modified,
    disk: central.getUint16(34, true),
    internalAttributes: central.getUint16(36, true),
    externalAttributes: central.getUint32(38, true),
    localVersion: local.getUint16(4, true),
    localFlags: local.getUint16(6, true),
    localMethod: local.getUint16(8, true),
    localModified: local.getUint32(10, true),
  };
}

/** With a local header that says what the central record says. */
export function agreeing(fields: Fields): Fields {
  const { version, flags, method, modified } = fields;
  return { ...fields, localVersion: version, localFlags: flags, localMethod: method, localModified: modified };
}

/** Where a local header has the checksum and both sizes. */
export const LOCAL_SUMS = { start: 14, end: 26 } as const;

export function encodeDescriptor({
  crc,
  compressedSize,
  size,
}: Pick<Entry, 'crc' | 'compressedSize' | 'size'>): Uint8Array {
  return concat([DESCRIPTOR_SIGNATURE, crc, compressedSize, size].map(u32));
}

/** The ID of Info-ZIP's extra field: a byte of flags, then up to three times in seconds since 1970. */
export const EXTENDED_TIME = 0x5455;

const QUARTER_HOUR = 900;
/** From UTC-12 to UTC+14, in seconds. */
const TIME_ZONES = Array.from({ length: 105 }, (_, index) => (index - 48) * QUARTER_HOUR);

/** The DOS time of the entry's extended time, in each time zone. Empty if it has none. */
export function localTimesOf(item: Item): number[] {
  const field = extraFields(localExtra(item)).find(({ id, data }) => id === EXTENDED_TIME && data.length >= 5);
  return field ? TIME_ZONES.map((zone) => dosTime(viewOf(field.data).getInt32(1, true) + zone)) : [];
}

function dosTime(seconds: number): number {
  const at = new Date(seconds * 1000);
  const date = ((at.getUTCFullYear() - 1980) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate();
  return ((date << 16) | (at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1)) >>> 0;
}

export function describeTime(modified: number): string {
  const bits = (shift: number, count: number): number => (modified >>> shift) & ((1 << count) - 1);
  const joined = (parts: number[], mark: string): string => parts.map((part) => `${part}`.padStart(2, '0')).join(mark);
  const date = joined([1980 + bits(25, 7), bits(21, 4), bits(16, 5)], '-');
  return `${date} ${joined([bits(11, 5), bits(5, 6), 2 * bits(0, 5)], ':')}`;
}
