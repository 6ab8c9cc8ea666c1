import * as der from '../asn1/der.js';
import { anything, areOneValue } from '../asn1/syntax.js';
import { Tag } from '../asn1/tags.js';
import { usageError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { fromHex, fromUtf8, isAscii, toUtf8 } from '../bytes/encodings.js';
import { NAME_KEYWORDS } from './name.js';

const SYNONYMS: Readonly<Record<string, string>> = {
  S: 'ST',
  E: 'EMAILADDRESS',
  EMAIL: 'EMAILADDRESS',
  DNQUALIFIER: 'DNQ',
  TITLE: 'T',
};
const IA5_KEYWORDS = ['EMAILADDRESS', 'DC'];
const PRINTABLE_STRING = /^[A-Za-z0-9 '()+,\-./:=?]*$/;
const ATTRIBUTE = /\s*([\w.]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"\s*|((?:\\.|[^"\\,;+])*))([,;+]|$)/sy;

/** Encodes a distinguished name written as keytool takes it: RFC 4514, with RFC 1779's quotes and spaces. */
export function encodeName(text: string): Uint8Array {
  const parts: Uint8Array[][] = [[]];
  const pattern = new RegExp(ATTRIBUTE);
  for (let separator = ','; separator !== ''; ) {
    const rest = text.slice(pattern.lastIndex);
    const match = pattern.exec(text);
    if (!match) {
      throw usageError(
        `The name cannot be read from "${printable(rest)}" on. Write it like "CN=Ada, O=Example\\, Inc., C=GB", with a backslash before a comma, plus or quote in a value.`,
      );
    }
    const [, keyword = '', quoted, bare = ''] = match;
    parts[0]?.push(encodeAttribute(keyword.toUpperCase(), quoted, bare));
    separator = match[4] as string;
    if (separator === ',' || separator === ';') parts.unshift([]);
  }
  return der.sequence(...parts.map((part) => der.setOf(part)));
}

/** Makes any text one value of a name. */
export function quoteNameValue(value: string): string {
  return `"${value.replace(/["\\]/g, '\\$&')}"`;
}

function encodeAttribute(typed: string, quoted: string | undefined, bare: string): Uint8Array {
  const keyword = SYNONYMS[typed] ?? typed;
  const oid =
    /^(?:OID\.)?([0-2](?:\.\d+)+)$/.exec(keyword)?.[1] ??
    Object.keys(NAME_KEYWORDS).find((id) => NAME_KEYWORDS[id] === keyword);
  if (!oid) throw usageError(`${typed} is not a part of a name. Known are ${Object.values(NAME_KEYWORDS).join(', ')}.`);
  if (bare.startsWith('#')) return der.sequence(der.oid(oid), hexValue(bare.trim()));
  const value = unescapeValue(quoted ?? bare.replace(/(\\.)|\s+$/gs, '$1'));
  const isIa5 = IA5_KEYWORDS.includes(NAME_KEYWORDS[oid] ?? '') && isAscii(value);
  const tag = isIa5 ? Tag.ia5String : PRINTABLE_STRING.test(value) ? Tag.printableString : Tag.utf8String;
  return der.sequence(der.oid(oid), der.value(tag, toUtf8(value)));
}

function unescapeValue(value: string): string {
  return value.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gis, (_, hex?: string, character?: string) =>
    hex ? fromUtf8(fromHex(hex.replaceAll('\\', '')) as Uint8Array) : (character as string),
  );
}

function hexValue(text: string): Uint8Array {
  const bytes = fromHex(text.slice(1));
  if (bytes && areOneValue(bytes, anything)) return bytes;
  throw usageError(`"${printable(text)}" is not DER in hex. For a value that begins with #, write \\#.`);
}
