import { unlessFailing } from '../base/errors.js';
import { viewOf } from './bytes.js';
import { fromCharCodes } from './encodings.js';

/**
 * A text file as editors and shells save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
 * Every line end becomes "\n". Bytes that are not UTF-8 are read as ISO 8859-1.
 */
export function decodeText(bytes: Uint8Array): string {
  return decode(bytes)
    .replace(/^\ufeff+/, '')
    .replace(/\r\r?\n|\r/g, '\n');
}

function decode(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? fromUtf32(bytes, true) : fromUtf16(bytes, true);
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return fromUtf32(bytes, false);
  if (a === 0xfe && b === 0xff) return fromUtf16(bytes, false);
  // No text holds a NUL, so one shows UTF-16 without a mark, and its place shows the byte order.
  const nul = bytes.indexOf(0);
  if (nul >= 0 && bytes.length % 2 === 0) return fromUtf16(bytes, nul % 2 === 1);
  return unlessFailing(() => new TextDecoder('utf-8', { fatal: true }).decode(bytes)) ?? fromCharCodes(bytes);
}

export function fromUtf16(bytes: Uint8Array, littleEndian: boolean): string {
  const view = viewOf(bytes);
  const units = new Array<number>(bytes.length >> 1);
  for (let i = 0; i < units.length; i++) units[i] = view.getUint16(2 * i, littleEndian);
  return fromCharCodes(units);
}

export function fromUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = viewOf(bytes);
  const points = Array.from({ length: bytes.length >> 2 }, (_, i) => view.getUint32(4 * i, littleEndian));
  return points.map((point) => String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd)).join('');
}

/** Big-endian with no mark: ASN.1's BMPString, and how Java's keystores hash a password. */
export function toUtf16(text: string): Uint8Array {
  return new Uint8Array(2 * text.length).map((_, i) => text.charCodeAt(i >> 1) >> (i % 2 ? 0 : 8));
}
