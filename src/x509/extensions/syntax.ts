import {
  anything,
  areOneValue,
  bits,
  count,
  explicit,
  fields,
  ID,
  nothing,
  oid,
  oneOrMore,
  readableAs,
  type Syntax,
  sequence,
  sequenceOf,
  tagged,
  text,
} from '../../asn1/syntax.js';
import { Tag } from '../../asn1/tags.js';
import { type Extension, ExtensionOid } from '../certificate.js';
import { parseName } from '../name.js';

const time = readableAs(Tag.generalizedTime, 'time');

/** By tag: other, e-mail, DNS, directory, URI, IP address and OID. */
const GENERAL_NAMES: ReadonlyMap<number, Syntax> = new Map([
  [0xa0, fields(ID, [0xa0, explicit(anything), true])],
  [0x81, text(/^[!-~]+$/)],
  [0x82, text(/^[!-~]*$/)],
  [0xa4, explicit((name) => parseName(name).parts.length > 0)],
  [0x86, text(/^[a-z][a-z\d+.-]*:[\w!$&'()*+,./:;=?@~%#-]+$/i)],
  [0x87, ({ content }) => [4, 8, 16, 32].includes(content.length)],
  [0x88, oid],
]);
const generalName: Syntax = (name) => (GENERAL_NAMES.get(name.tag) ?? nothing)(name);
const generalNames = oneOrMore(generalName);
/** A constraint on URIs is a host, with no scheme. */
const constraint: Syntax = (name) => (name.tag === 0x86 ? text(/^\.?[a-z\d][a-z\d.-]*$/i) : generalName)(name);
const subtrees = oneOrMore(sequence([0, constraint, true], [0x80, count], [0x81, count]));
const points = sequenceOf(
  sequence([0xa0, explicit(tagged(0xa0, generalNames)), true], [0x81, bits], [0xa2, generalNames]),
);
const accesses = sequenceOf(sequence(ID, [0, generalName, true]));

/** RFC 5280 4.2. */
const SYNTAXES: Readonly<Record<string, Syntax>> = {
  [ExtensionOid.keyIdentifier]: tagged(Tag.octetString, anything),
  [ExtensionOid.keyUsage]: tagged(Tag.bitString, bits),
  '2.5.29.16': (period) => period.content.length > 0 && sequence([0x80, time], [0x81, time])(period),
  [ExtensionOid.alternativeName]: sequenceOf(generalName),
  '2.5.29.18': sequenceOf(generalName),
  [ExtensionOid.basicConstraints]: sequence([Tag.boolean, readableAs(Tag.boolean, 'boolean')], [Tag.integer, count]),
  [ExtensionOid.nameConstraints]: sequence([0xa0, subtrees], [0xa1, subtrees]),
  [ExtensionOid.distributionPoints]: points,
  '2.5.29.32': sequenceOf(sequence(ID, [Tag.sequence, oneOrMore(sequence(ID, [0, anything, true]))])),
  '2.5.29.33': sequenceOf(sequence(ID, ID)),
  [ExtensionOid.authorityKey]: sequence(
    [0x80, anything],
    [0xa1, generalNames],
    [0x82, readableAs(Tag.integer, 'integer')],
  ),
  '2.5.29.36': sequence([0x80, count], [0x81, count]),
  [ExtensionOid.extendedKeyUsage]: sequenceOf(tagged(Tag.oid, oid)),
  '2.5.29.46': points,
  '2.5.29.54': tagged(Tag.integer, count),
  '1.3.6.1.5.5.7.1.1': accesses,
  '1.3.6.1.5.5.7.1.11': accesses,
  '2.16.840.1.113730.1.1': tagged(Tag.bitString, bits),
  // These belong in revocation lists.
  ...Object.fromEntries([20, 21, 27, 28, 29].map((arc) => [`2.5.29.${arc}`, nothing])),
};

/** False for a standard extension whose value does not have its syntax. Any other extension may hold anything. */
export function fitsItsSyntax({ oid, value }: Extension): boolean {
  const syntax = SYNTAXES[oid];
  return !syntax || areOneValue(value, syntax);
}
