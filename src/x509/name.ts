import { type Asn1, parseAsn1 } from '../asn1/reader.js';
import { textOf } from '../asn1/strings.js';
import { Tag } from '../asn1/tags.js';
import { cachedWeakly } from '../base/cached.js';
import { malformed } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { equalBytes } from '../bytes/bytes.js';
import { toHex } from '../bytes/encodings.js';

interface NameAttribute {
  oid: string;
  value: Asn1;
}

/** A distinguished name: sets of attributes, in stored order, which is the reverse of printed order. */
export interface Name {
  encoded: Uint8Array;
  parts: NameAttribute[][];
}

/** The keywords that Java prints. */
export const NAME_KEYWORDS: Readonly<Record<string, string>> = {
  '2.5.4.3': 'CN',
  '2.5.4.4': 'SURNAME',
  '2.5.4.5': 'SERIALNUMBER',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '2.5.4.12': 'T',
  '2.5.4.42': 'GIVENNAME',
  '2.5.4.43': 'INITIALS',
  '2.5.4.44': 'GENERATION',
  '2.5.4.46': 'DNQ',
  '0.9.2342.19200300.100.1.1': 'UID',
  '0.9.2342.19200300.100.1.25': 'DC',
  '1.2.840.113549.1.9.1': 'EMAILADDRESS',
};

export function parseName(name: Asn1): Name {
  let count = 0;
  const parsePart = (part: Asn1): NameAttribute[] => {
    const attributes = part.expect(Tag.set).children();
    count += attributes.length;
    checkLimit('certificateParts', count);
    return attributes.map(parseAttribute);
  };
  const parts = name.expect(Tag.sequence).children().map(parsePart);
  if (parts.some((part) => part.length === 0)) throw malformed('a distinguished name has an empty part');
  return { encoded: name.encoded, parts };
}

function parseAttribute(attribute: Asn1): NameAttribute {
  const fields = attribute.fields();
  const parsed = { oid: fields.next().oid(), value: fields.next() };
  fields.end();
  return parsed;
}

/** As keytool and apksigner print it (RFC 1779). Control characters are left for the printer to escape. */
export function formatName(name: Name): string {
  return name.parts
    .map((part) => part.map(formatAttribute).join(' + '))
    .reverse()
    .join(', ');
}

function formatAttribute({ oid, value }: NameAttribute): string {
  const keyword = NAME_KEYWORDS[oid] ?? `OID.${oid}`;
  const text = textOf(value);
  if (text === undefined) return `${keyword}=#${toHex(value.encoded)}`;
  const needsQuotes = /[,+=\n<>#;\\"]|^ | $| {2}/.test(text);
  return `${keyword}=${needsQuotes ? `"${text.replace(/["\\]/g, '\\$&')}"` : text}`;
}

/** The attributes that RFC 2253 2.3 has a keyword for. Java and Android compare all others as bytes. */
const COMPARED_AS_TEXT: readonly (string | undefined)[] = ['CN', 'L', 'ST', 'O', 'OU', 'C', 'STREET', 'DC', 'UID'];

/** RFC 5280 7.1: in those, PrintableString and UTF8String match each other, whatever their case and spacing. */
export function sameName(a: Name, b: Name): boolean {
  return equalBytes(a.encoded, b.encoded) || comparable(a) === comparable(b);
}

/** Building a chain compares each name with all others. */
const comparable = cachedWeakly((name: Name): string => {
  // Java finds no other spelling of a name that has an indefinite length in it.
  const whole = parseAsn1(name.encoded);
  const values = [whole, ...whole.children().flatMap((part) => [part, ...part.children()])];
  if (values.some(({ encoded }) => encoded[1] === 0x80)) return toHex(name.encoded);
  const fold = ({ oid, value }: NameAttribute): string =>
    (value.tag === Tag.printableString || value.tag === Tag.utf8String) && COMPARED_AS_TEXT.includes(NAME_KEYWORDS[oid])
      ? `${oid}=${textOf(value)?.replace(/ +/g, ' ').replace(/^ | $/g, '').toLowerCase().normalize('NFKD')}`
      : `${oid}#${toHex(value.encoded)}`;
  return JSON.stringify(name.parts.map((part) => part.map(fold).sort()));
});
