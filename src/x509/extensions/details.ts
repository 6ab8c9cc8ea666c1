import { type Asn1, parseAsn1 } from '../../asn1/reader.js';
import { Tag } from '../../asn1/tags.js';
import { unlessDamaged } from '../../base/parsed.js';
import { fromUtf8, toColonHex, toHex } from '../../bytes/encodings.js';
import { type Extension, ExtensionOid } from '../certificate.js';
import { formatName, parseName } from '../name.js';
import { METHODS, PURPOSES } from './text.js';

/** An X.509 extension, decoded. */
export interface ExtensionDetails {
  oid: string;
  /** As keytool names it. Null for an unknown one. */
  name: string | null;
  critical: boolean;
  /** One line for each fact. An unknown or malformed extension has its bytes in hex. */
  values: string[];
}

const KEY_USAGES = [
  'DigitalSignature',
  'Non_repudiation',
  'Key_Encipherment',
  'Data_Encipherment',
  'Key_Agreement',
  'Key_CertSign',
  'Crl_Sign',
  'Encipher_Only',
  'Decipher_Only',
];

const NAMED_OIDS = Object.entries({ ...PURPOSES, ocsp: METHODS.ocsp, caIssuers: METHODS.caIssuers });

const TEXT_NAMES: Readonly<Record<number, string>> = { 1: 'RFC822Name', 2: 'DNSName', 6: 'URIName' };

const oidName = (value: Asn1): string => NAMED_OIDS.find(([, oid]) => oid === value.oid())?.[0] ?? value.oid();
const generalNames = (names: Asn1): string[] => names.children().map(generalName);
const choiceOf = ({ tag }: Asn1): number => tag & 0x1f;

/** RFC 5280 4.2.1.6. */
function generalName(name: Asn1): string {
  const [choice, { content }] = [choiceOf(name), name];
  if (TEXT_NAMES[choice]) return `${TEXT_NAMES[choice]}: ${fromUtf8(content)}`;
  if (choice === 4) return formatName(parseName(name.inner()));
  if (choice !== 7) return `Other: ${toColonHex(content)}`;
  return `IPAddress: ${content.length === 4 ? content.join('.') : toHex(content).replace(/.{4}(?!$)/g, '$&:')}`;
}

function basicConstraints(value: Asn1): string[] {
  const fields = value.fields();
  const isCa = fields.optional(Tag.boolean)?.boolean() ?? false;
  return [`CA:${isCa}`, ...(isCa ? [`PathLen: ${fields.optional()?.integer() ?? 'no limit'}`] : [])];
}

function authorityKey(field: Asn1): string[] {
  if (choiceOf(field) === 1) return generalNames(field);
  return [`${choiceOf(field) === 0 ? 'KeyIdentifier' : 'SerialNumber'}: ${toColonHex(field.content)}`];
}

function keyUsages(value: Asn1): string[] {
  const bits = value.bits();
  return KEY_USAGES.filter((_, bit) => (bits[bit >> 3] ?? 0) & (0x80 >> (bit & 7)));
}

function accessDescription(access: Asn1): string {
  const fields = access.fields();
  return `${oidName(fields.next())}: ${generalName(fields.next())}`;
}

const DECODERS: Readonly<Record<string, [string, (value: Asn1) => string[]]>> = {
  [ExtensionOid.keyIdentifier]: ['SubjectKeyIdentifier', (value) => [`KeyIdentifier: ${toColonHex(value.octets())}`]],
  [ExtensionOid.keyUsage]: ['KeyUsage', keyUsages],
  [ExtensionOid.alternativeName]: ['SubjectAlternativeName', generalNames],
  '2.5.29.18': ['IssuerAlternativeName', generalNames],
  [ExtensionOid.basicConstraints]: ['BasicConstraints', basicConstraints],
  [ExtensionOid.distributionPoints]: [
    'CRLDistributionPoints',
    (value) => value.children().flatMap((point) => generalNames(point.inner().inner())),
  ],
  '2.5.29.32': ['CertificatePolicies', (value) => value.children().map((policy) => policy.inner().oid())],
  [ExtensionOid.authorityKey]: ['AuthorityKeyIdentifier', (value) => value.children().flatMap(authorityKey)],
  [ExtensionOid.extendedKeyUsage]: ['ExtendedKeyUsages', (value) => value.children().map(oidName)],
  '1.3.6.1.5.5.7.1.1': ['AuthorityInfoAccess', (value) => value.children().map(accessDescription)],
};

export function extensionDetails({ oid, critical, value }: Extension): ExtensionDetails {
  const [name = null, decode] = DECODERS[oid] ?? [];
  const decoded = decode && unlessDamaged(() => decode(parseAsn1(value)));
  return { oid, name, critical, values: decoded ?? [toColonHex(value)] };
}
