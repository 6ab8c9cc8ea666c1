// How Android reads the text of MANIFEST.MF and the .SF files, and the entries around them.

import { printable } from '../../../base/printable.js';
import { decodeBinaryString, encodeBinaryString, isAscii } from '../../../bytes/encodings.js';

const HEADER = /^[A-Za-z0-9_-]{1,70}$/;
/** The start of a line that is not blank, continues no other, and does not begin with a whole header. */
const BAD_LINE = /(?:^|[\r\n])(?![\r\n ]|$|[A-Za-z0-9_-]{1,70}: )([^\r\n:]{0,80})/;
/** After a bare CR, Android takes the next LF for the second half of a line end, however far it is. */
const SWALLOWED_LINE_END = /\r [^\r\n]*\n/;
/** Android's reader fails on the negative length that it works out for such a line. */
const EMPTY_CONTINUATION = /[\r\n] (?:[\r\n]|$)/;

export function isReadableAttribute(header: string, value: string): boolean {
  return HEADER.test(header) && !value.includes('\0');
}

/** Why Android cannot read a manifest or .SF file, given as a binary string. `StrictJarManifestReader` */
export function textObjection(text: string): string | undefined {
  const header = BAD_LINE.exec(text)?.[1];
  if (header?.startsWith('\xef\xbb\xbf')) return 'it begins with a byte-order mark, which Android does not allow';
  if (header !== undefined)
    return `Android does not allow "${printable(decodeBinaryString(header))}" as a header, which has up to 70 letters, digits, "-" and "_", and then ": " on the same line`;
  if (text.includes('\0')) return 'it holds a NUL, which Android does not allow';
  if (text.startsWith(' ')) return 'it begins with a space, which Android does not allow';
  if (EMPTY_CONTINUATION.test(text)) return 'it has a line of one space and nothing else, which Android does not allow';
  return SWALLOWED_LINE_END.test(text) ? 'it mixes line ends in a way that Android misreads' : undefined;
}

/** Android looks up each name that the manifest lists as text, and finds none that does not survive that. `StrictJarFile` */
export function isFindableName(key: string): boolean {
  return key !== '' && (isAscii(key) || encodeBinaryString(decodeBinaryString(key)) === key);
}
