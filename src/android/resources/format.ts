// What compiled XML and the resource table share: chunks, strings and typed values, from Android's ResourceTypes.h.

import { malformed } from '../../base/errors.js';
import { Cursor } from '../../bytes/cursor.js';
import { fromUtf8 } from '../../bytes/encodings.js';
import { fromUtf16 } from '../../bytes/text.js';

export const ChunkType = {
  strings: 0x0001,
  startNamespace: 0x0100,
  endNamespace: 0x0101,
  startElement: 0x0102,
  endElement: 0x0103,
  text: 0x0104,
  resourceIds: 0x0180,
  package: 0x0200,
  type: 0x0201,
} as const;

export const ANDROID_NAMESPACE = 'http://schemas.android.com/apk/res/android';

export const CHUNK_HEADER = 8;
export const POOL_HEADER = 28;

/** Offsets of a chunk, of what follows its header, and of its end. */
export interface Chunk {
  type: number;
  start: number;
  body: number;
  end: number;
}

/** The chunk at offset `start` of the file `what`, whose header lies at `at` in `view`. It must end by `limit`. */
export function chunkIn(view: DataView, at: number, start: number, limit: number, what: string): Chunk {
  if (start + CHUNK_HEADER > limit) throw malformed(`${what} is cut short`);
  const headerSize = view.getUint16(at + 2, true);
  const size = view.getUint32(at + 4, true);
  if (start + size > limit) throw malformed(`${what} is cut short`);
  if (headerSize < CHUNK_HEADER || size < headerSize) throw malformed(`${what} has a chunk smaller than its header`);
  return { type: view.getUint16(at, true), start, body: start + headerSize, end: start + size };
}

/** The ID of a resource, whose value only a resource table can give. */
export interface Reference {
  resourceId: number;
}

/** Null stands for a value of another type, such as a dimension. */
export type ResourceValue = string | number | boolean | Reference | null;

export function isReference(value: ResourceValue | undefined): value is Reference {
  return typeof value === 'object' && value !== null;
}

/** Android follows no longer chain of references. `AssetManager2::ResolveReference` */
export const LONGEST_CHAIN = 20;

export interface TypedValue {
  /** One of `ValueType`. `@null` is a reference with no value, and text that was not compiled is a string. */
  type: number;
  value: ResourceValue | undefined;
  /** As stored. A flag that is read as a number gives this, which aapt2 makes -1 for true. */
  data?: number;
  /** Only where the value is a string of which just the start was read: its whole length. */
  length?: number;
}

/** What a resource is in one configuration. */
export interface Setting extends TypedValue {
  /** The first API level that the configuration is for. */
  since: number;
  /** The configuration says more than that: a language, say. */
  isQualified: boolean;
}

/** `Res_value` */
export const ValueType = {
  none: 0x00,
  reference: 0x01,
  themeAttribute: 0x02,
  string: 0x03,
  float: 0x04,
  dimension: 0x05,
  fraction: 0x06,
  dynamicReference: 0x07,
  decimal: 0x10,
  hexadecimal: 0x11,
  boolean: 0x12,
  color: 0x1c,
} as const;
const [FIRST_INTEGER, LAST_INTEGER] = [0x10, 0x1f];

/** For every type but a string, whose `data` is an index into a pool. Undefined for `@null`. */
export function typedValue(type: number, data: number): ResourceValue | undefined {
  if (type === ValueType.none) return undefined;
  if (type === ValueType.reference || type === ValueType.dynamicReference)
    return data === 0 ? undefined : { resourceId: data >>> 0 };
  if (type === ValueType.boolean) return data !== 0;
  return type >= FIRST_INTEGER && type <= LAST_INTEGER ? data : null;
}

export interface PoolHeader {
  count: number;
  isUtf8: boolean;
  styleCount: number;
  /** Both from the start of the chunk. */
  dataStart: number;
  stylesStart: number;
}

const UTF8_POOL = 0x100;

/** `header` is the chunk's own. */
export function readPoolHeader(header: Uint8Array, what: string): PoolHeader {
  const fields = new Cursor(header.subarray(CHUNK_HEADER), what);
  const [count, styleCount, flags, dataStart, stylesStart] = [
    fields.u32(),
    fields.u32(),
    fields.u32(),
    fields.u32(),
    fields.u32(),
  ];
  return { count, isUtf8: (flags & UTF8_POOL) !== 0, styleCount, dataStart, stylesStart };
}

/** Only so much of a string is read, since a hostile file could point into one long string many times. */
export const LONGEST_STRING = 1024;

/** Reads what precedes a string: its length, and its size in bytes. Each takes a second unit if its top bit is set. */
export function stringExtent(data: Cursor, isUtf8: boolean): { length: number; size: number } {
  if (!isUtf8) {
    const first = data.u16();
    const length = first & 0x8000 ? (first & 0x7fff) * 0x10000 + data.u16() : first;
    return { length, size: 2 * length };
  }
  const number = (): number => {
    const first = data.u8();
    return first & 0x80 ? ((first & 0x7f) << 8) | data.u8() : first;
  };
  return { length: number(), size: number() };
}

/** The `length` of a `TypedValue`. */
export function lengthIfCut({ length, size }: { length: number; size: number }, isUtf8: boolean): { length?: number } {
  return (isUtf8 ? size : length) > LONGEST_STRING ? { length } : {};
}

export function decodeString(bytes: Uint8Array, isUtf8: boolean): string {
  return isUtf8 ? fromUtf8(bytes.subarray(0, LONGEST_STRING)) : fromUtf16(bytes.subarray(0, 2 * LONGEST_STRING), true);
}
