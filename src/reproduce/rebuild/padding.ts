import { concat, equalBytes, viewOf } from '../../bytes/bytes.js';
import { u16, u32 } from '../../bytes/little-endian.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import { ExtraId, LOCAL_HEADER } from '../../zip/format.js';

export interface Range {
  start: number;
  end: number;
}

export function withoutTrailingZeros(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return bytes.subarray(0, end);
}

export function isZero(bytes: Uint8Array): boolean {
  return withoutTrailingZeros(bytes).length === 0;
}

/** An extra area, with its padding taken out. */
export interface Extra {
  /** Each whole field that says something, then any tail that is no field and not zero. */
  fields: Uint8Array[];
  /** What Android's alignment field states. */
  alignment: number | undefined;
}

/** Of one of those fields. */
export const idOf = (field: Uint8Array): number => (field[0] ?? 0) | ((field[1] ?? 0) << 8);

/** Padding is zeros, and one alignment field that holds nothing but a plausible alignment and zeros. */
export function readExtra(extra: Uint8Array): Extra {
  const read: Extra = { fields: [], alignment: undefined };
  const view = viewOf(extra);
  for (let at = 0, used = withoutTrailingZeros(extra).length; at < used; ) {
    const end = at + 4 > extra.length ? Number.POSITIVE_INFINITY : at + 4 + view.getUint16(at + 2, true);
    if (end > extra.length) return { ...read, fields: [...read.fields, extra.subarray(at, used)] };
    const [id, data] = [view.getUint16(at, true), extra.subarray(at + 4, end)];
    const alignment = id === ExtraId.alignment && read.alignment === undefined ? statedAlignment(data) : undefined;
    if (alignment !== undefined) read.alignment = alignment;
    else if (id !== 0 || !isZero(data)) read.fields.push(extra.subarray(at, end));
    at = end;
  }
  return read;
}

/** A quick yes, with no view made, to `readExtra` finding no field from `start` to `end`. A no says nothing. */
export function isUsualPadding(bytes: Uint8Array, start: number, end: number): boolean {
  const wordAt = (at: number): number => (bytes[start + at] as number) | ((bytes[start + at + 1] as number) << 8);
  const length = end - start;
  const isField = length >= 6 && wordAt(0) === ExtraId.alignment && wordAt(2) === length - 4 && isPlausible(wordAt(4));
  for (let at = isField ? start + 6 : start; at < end; at++) if (bytes[at] !== 0) return false;
  return true;
}

/** signapk takes any number for its alignment, and others a power of two. */
const MOST_ODD_ALIGNMENT = 64;

function isPlausible(alignment: number): boolean {
  return alignment <= MOST_ODD_ALIGNMENT || Number.isInteger(Math.log2(alignment));
}

function statedAlignment(data: Uint8Array): number | undefined {
  if (data.length < 2 || !isZero(data.subarray(2))) return undefined;
  const alignment = viewOf(data).getUint16(0, true);
  return isPlausible(alignment) ? alignment : undefined;
}

/** 1981-01-01 01:01:02, the time that Gradle gives all that it writes. */
const GRADLE_TIME = 0x02210821;

function fillerHeader(size: number, modified: number): Uint8Array {
  const lengths = [u16(0), u16(size - LOCAL_HEADER.size)];
  return concat([u32(LOCAL_HEADER.signature), new Uint8Array(6), u32(modified), new Uint8Array(12), ...lengths]);
}

/** Gradle fills a hole with a local header that has no name and no data, and zeros as its extra area. */
export function encodeFiller(size: number): Uint8Array {
  return concat([fillerHeader(size, GRADLE_TIME), new Uint8Array(size - LOCAL_HEADER.size)]);
}

/** The size that the filler at `start` states, if there is one. Its extra area is not looked at. */
export async function fillerAt(source: ByteSource, { start, end }: Range): Promise<number | undefined> {
  if (end - start < LOCAL_HEADER.size) return undefined;
  const header = await readRange(source, start, LOCAL_HEADER.size);
  const size = LOCAL_HEADER.size + viewOf(header).getUint16(28, true);
  const isFiller = [GRADLE_TIME, 0].some((modified) => equalBytes(header, fillerHeader(size, modified)));
  return isFiller && start + size <= end ? size : undefined;
}

const PIECE = 4096;

/** The offset of the first byte that is neither zero nor part of a filler, or else the range's end. */
export async function skipPadding(source: ByteSource, { start, end }: Range): Promise<number> {
  let at = start;
  for (let fillerEnd = start; at < end; ) {
    const piece = await readRange(source, at, Math.min(PIECE, end - at));
    const zeros = piece.findIndex((byte) => byte !== 0);
    at += zeros < 0 ? piece.length : zeros;
    if (zeros < 0) continue;
    const size = at < fillerEnd ? undefined : await fillerAt(source, { start: at, end });
    if (size === undefined) break;
    fillerEnd = at + size;
    at += LOCAL_HEADER.size;
  }
  return at;
}
