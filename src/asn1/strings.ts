import { equalBytes, viewOf } from '../bytes/bytes.js';
import { fromCharCodes, fromUtf8, toUtf8 } from '../bytes/encodings.js';
import { fromUtf16, fromUtf32 } from '../bytes/text.js';
import type { Asn1 } from './reader.js';
import { Tag } from './tags.js';

/** The text of any ASN.1 string type. Alphabets are not enforced: real certificates break them. */
export function textOf({ tag, content }: Asn1): string | undefined {
  switch (tag) {
    case Tag.utf8String:
      return fromUtf8(content);
    case Tag.numericString:
    case Tag.printableString:
    case Tag.t61String:
    case Tag.ia5String:
    case Tag.visibleString:
    case Tag.generalString:
      return fromCharCodes(content);
    case Tag.bmpString:
      return fromUtf16(content, false);
    case Tag.universalString:
      return fromUtf32(content, false);
    default:
      return undefined;
  }
}

/** False for a Unicode string that does not decode, or that holds a surrogate or a noncharacter. */
export function isWellFormedText({ tag, content }: Asn1): boolean {
  if (tag === Tag.utf8String) {
    const text = fromUtf8(content);
    for (const one of text) if (!isCharacter(one.codePointAt(0) as number)) return false;
    return equalBytes(toUtf8(text), content);
  }
  if (tag !== Tag.bmpString && tag !== Tag.universalString) return true;
  const [view, width] = [viewOf(content), tag === Tag.bmpString ? 2 : 4];
  for (let at = 0; at + width <= content.length; at += width)
    if (!isCharacter(width === 2 ? view.getUint16(at) : view.getUint32(at))) return false;
  return content.length % width === 0;
}

/** Unicode 3.9 and 23.7. */
function isCharacter(point: number): boolean {
  const isReserved = (point >= 0xd800 && point <= 0xdfff) || (point >= 0xfdd0 && point <= 0xfdef);
  return point <= 0x10ffff && !isReserved && (point & 0xfffe) !== 0xfffe;
}
