// Extensions as keytool's -ext takes them: NAME[:critical][=VALUE].

import * as der from '../../asn1/der.js';
import { primitiveContextTag, Tag } from '../../asn1/tags.js';
import { usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { fromHex, isAscii, toUtf8 } from '../../bytes/encodings.js';
import { type Extension, ExtensionOid } from '../certificate.js';

const TRUE = der.value(Tag.boolean, Uint8Array.of(0xff));

export const isOid = (text: string): boolean => /^([01]\.[1-3]?\d|2\.(0|[1-9]\d*))(\.(0|[1-9]\d*))*$/.test(text);

function refuse(text: string, expected: string): never {
  throw usageError(`-ext cannot use "${printable(text)}". It takes ${expected}.`);
}

/** keytool takes a name in any case, its start, or its initials: `dS` is digitalSignature. */
function nameFor<Name extends string>(text: string, names: readonly Name[]): Name {
  const wanted = text.toLowerCase();
  const initials = (name: string): string => (name[0] + name.slice(1).replace(/[^A-Z]/g, '')).toLowerCase();
  const exact = names.find((name) => name.toLowerCase() === wanted);
  const [only, another] = names.filter((name) => name.toLowerCase().startsWith(wanted) || initials(name) === wanted);
  return exact ?? (only && !another ? only : refuse(text, `one of ${names.join(', ')}`));
}

function valueFor<T>(text: string, table: Readonly<Record<string, T>>): T {
  return table[nameFor(text, Object.keys(table))] as T;
}

function splitAtColon(text: string): [string, string] {
  const at = text.indexOf(':');
  return at < 0 ? refuse(text, 'TYPE:VALUE') : [text.slice(0, at).trim(), text.slice(at + 1)];
}

function basicConstraints(text: string): Uint8Array {
  const stated = text === '' ? 'ca:true' : /^\d+$/.test(text) ? `ca:true,pathlen:${text}` : text;
  let [isAuthority, pathLength]: [boolean, Uint8Array[]] = [false, []];
  for (const part of stated.toLowerCase().split(',')) {
    if (part === 'ca:true' || part === 'ca:false') isAuthority = part === 'ca:true';
    else if (/^pathlen:\d{1,9}$/.test(part)) pathLength = [der.integer(Number(splitAtColon(part)[1]))];
    else refuse(part, 'ca:true, ca:false and pathlen:N');
  }
  return isAuthority ? der.sequence(TRUE, ...pathLength) : der.sequence();
}

const KEY_USAGE_BITS = {
  digitalSignature: 0,
  nonRepudiation: 1,
  contentCommitment: 1,
  keyEncipherment: 2,
  dataEncipherment: 3,
  keyAgreement: 4,
  keyCertSign: 5,
  cRLSign: 6,
  encipherOnly: 7,
  decipherOnly: 8,
};

function keyUsage(text: string): Uint8Array {
  const bits = text.split(',').map((name) => valueFor(name, KEY_USAGE_BITS));
  const last = Math.max(...bits);
  const mask = bits.reduce((all, bit) => all | (0x8000 >> bit), 0);
  return der.value(Tag.bitString, Uint8Array.of(7 - (last % 8), mask >> 8, ...(last > 7 ? [mask & 0xff] : [])));
}

const purpose = (arc: number): string => `1.3.6.1.5.5.7.3.${arc}`;
export const PURPOSES = {
  anyExtendedKeyUsage: '2.5.29.37.0',
  serverAuth: purpose(1),
  clientAuth: purpose(2),
  codeSigning: purpose(3),
  emailProtection: purpose(4),
  timeStamping: purpose(8),
  OCSPSigning: purpose(9),
};
const method = (arc: number): string => `1.3.6.1.5.5.7.48.${arc}`;
export const METHODS = { ocsp: method(1), caIssuers: method(2), timeStamping: method(3), caRepository: method(5) };

const oidFor = (text: string, table: Readonly<Record<string, string>>): Uint8Array =>
  der.oid(isOid(text) ? text : valueFor(text, table));

function ipAddress(text: string): Uint8Array {
  const parts = /^\d{1,3}(\.\d{1,3}){3}$/.test(text) ? text.split('.').map(Number) : [];
  if (parts.length > 0 && parts.every((part) => part < 256)) return Uint8Array.from(parts);
  if (!URL.canParse(`http://[${text}]`)) refuse(text, 'an IPv4 or IPv6 address');
  const [head = [], tail = []] = new URL(`http://[${text}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return fromHex(groups.map((group) => group.padStart(4, '0')).join('')) as Uint8Array;
}

/** RFC 5280 4.2.1.6. */
function generalName(text: string): Uint8Array {
  const [type, value] = splitAtColon(text);
  const choice = valueFor(type, { EMAIL: 1, DNS: 2, URI: 6, IP: 7, OID: 8 });
  const tag = primitiveContextTag(choice);
  if (choice === 7) return der.value(tag, ipAddress(value));
  if (choice === 8) return isOid(value) ? der.oid(value).fill(tag, 0, 1) : refuse(value, 'an OID');
  return /^\S+$/.test(value) && isAscii(value) ? der.value(tag, toUtf8(value)) : refuse(value, 'ASCII with no spaces');
}

function access(text: string): Uint8Array {
  const [name, place] = splitAtColon(text);
  return der.sequence(oidFor(name, METHODS), generalName(place));
}

type Encoder = (text: string) => Uint8Array;

const listOf =
  (encode: Encoder): Encoder =>
  (text) =>
    der.sequence(...text.split(',').map(encode));

const EXTENSIONS: Readonly<Record<string, [oid: string, encode: Encoder]>> = {
  BasicConstraints: [ExtensionOid.basicConstraints, basicConstraints],
  KeyUsage: [ExtensionOid.keyUsage, keyUsage],
  ExtendedKeyUsage: [ExtensionOid.extendedKeyUsage, listOf((text) => oidFor(text, PURPOSES))],
  SubjectAlternativeName: [ExtensionOid.alternativeName, listOf(generalName)],
  IssuerAlternativeName: ['2.5.29.18', listOf(generalName)],
  SubjectInfoAccess: ['1.3.6.1.5.5.7.1.11', listOf(access)],
  AuthorityInfoAccess: ['1.3.6.1.5.5.7.1.1', listOf(access)],
};

function fromHexText(text: string): Uint8Array {
  return fromHex(text.replace(/[\s:]/g, '')) ?? refuse(text, 'bytes in hex after an OID');
}

export function parseExtensionText(text: string): Extension {
  const [, name = '', flag, value = ''] = /^([^:=]*)(?::([^=]*))?(?:=(.*))?$/s.exec(text) ?? [];
  if (flag !== undefined) nameFor(flag, ['critical']);
  const critical = flag !== undefined;
  if (isOid(name)) return { oid: name, critical, value: fromHexText(value) };
  const [oid, encode] = valueFor(name, EXTENSIONS);
  return { oid, critical, value: encode(value) };
}

/** Of two with one OID, the later counts. */
export function encodeExtensions(extensions: readonly Extension[]): Uint8Array {
  const distinct = new Map(extensions.map((extension) => [extension.oid, extension]));
  return der.sequence(
    ...[...distinct.values()].map(({ oid, critical, value }) =>
      der.sequence(der.oid(oid), ...(critical ? [TRUE] : []), der.octetString(value)),
    ),
  );
}
