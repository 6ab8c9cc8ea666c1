import { pow } from '@noble/curves/abstract/modular.js';
import { childrenOf, irregularitiesIn } from '../../../asn1/irregular.js';
import type { Asn1 } from '../../../asn1/reader.js';
import { isWellFormedText, textOf } from '../../../asn1/strings.js';
import { areOneValue } from '../../../asn1/syntax.js';
import { contextTag, Tag } from '../../../asn1/tags.js';
import { cachedWeakly } from '../../../base/cached.js';
import type { Finding } from '../../../base/finding.js';
import { printable } from '../../../base/printable.js';
import { equalBytes } from '../../../bytes/bytes.js';
import { toBinaryString } from '../../../bytes/encodings.js';
import { ML_DSA_SETS, SIGNATURE_OIDS } from '../../../crypto/algorithms.js';
import { type Certificate, type Extension, storedParts } from '../../../x509/certificate.js';
import { fitsItsSyntax } from '../../../x509/extensions/syntax.js';
import { formatName, NAME_KEYWORDS, type Name } from '../../../x509/name.js';
import type { PublicKey } from '../../../x509/public-key.js';
import { derDeparture, NEW_CERTIFICATE, unusualEncoding } from './unusual.js';

/** RFC 5280 4.1.2.2 allows 20, and some issuers do not count the sign. */
const LONGEST_SERIAL = 21;
/** X.520's attributes, PKCS#9's, and the places of an EV certificate. */
const NAME_ATTRIBUTE = /^(2\.5\.4|1\.2\.840\.113549\.1\.9|1\.3\.6\.1\.4\.1\.311\.60\.2\.1)\.\d{1,2}$/;
const ASCII_TEXT: readonly number[] = [Tag.printableString, Tag.ia5String];
const OTHER_TEXT: readonly number[] = [Tag.utf8String, Tag.t61String, Tag.bmpString];
/** keyUsage, basicConstraints, certificatePolicies and extKeyUsage. Java has more rules for a critical subjectAltName. */
const MAY_BE_CRITICAL = [15, 19, 32, 37].map((arc) => `2.5.29.${arc}`);
/** FIPS 186-4 4.2: the bits of p and q. */
const DSA_SIZES = ['1024 160', '2048 224', '2048 256', '3072 256'];

export const certificateDeparture = cachedWeakly(
  (certificate: Certificate): string | undefined =>
    derDeparture(certificate.stored) ??
    frameDeparture(certificate) ??
    nameDeparture(certificate.issuer, 'issuer') ??
    nameDeparture(certificate.subject, 'subject') ??
    keyDeparture(certificate) ??
    certificate.extensions.map(extensionDeparture).find(Boolean),
);

/** For whoever makes a certificate or signs with it. */
export function certificateWarnings(certificate: Certificate): Finding[] {
  const departure = certificateDeparture(certificate);
  if (!departure) return [];
  return [
    unusualEncoding(`The certificate of ${printable(formatName(certificate.subject))}`, departure, NEW_CERTIFICATE),
  ];
}

/** An AlgorithmIdentifier with no parameters, or with NULL. Tools differ on that for every algorithm. */
export function isBareAlgorithm(algorithm: Asn1 | undefined): boolean {
  const [id, ...parameters] = childrenOf(algorithm);
  return id?.tag === Tag.oid && parameters.length < 2 && parameters.every(({ tag }) => tag === Tag.null);
}

/** To the second, in UTC, and on a day that exists. */
export function isPlainTime(time: Asn1): boolean {
  const text = toBinaryString(time.content);
  if (!(time.tag === Tag.utcTime ? /^\d{12}Z$/ : /^[1-9]\d{13}Z$/).test(text)) return false;
  // The 30th of February and the hour 24 roll over into another day.
  return time.time().getUTCDate() === Number(text.slice(-9, -7));
}

function frameDeparture(certificate: Certificate): string | undefined {
  const { encoded, stored, version, signatureOid } = certificate;
  if (encoded.length > stored.encoded.length) return 'is followed by stray bytes';
  // Older Conscrypts tell a certificate from PKCS#7 by its fifth byte, which is then part of the length.
  if (stored.content.length > 0xffff) return 'is larger than 64 KiB';
  const [body, outerAlgorithm, signature] = stored.children() as [Asn1, Asn1, Asn1];
  const fields = body.children();
  if (version !== (fields[0]?.tag === contextTag(0) ? 3 : 1)) return `states the version ${version}`;
  const [serial, , , , , , ...rest] = fields.slice(version === 3 ? 1 : 0) as [Asn1, ...Asn1[]];
  if (serial.content.length > LONGEST_SERIAL) return `has a serial number of ${serial.content.length} bytes`;
  if (rest.some(({ tag }) => tag !== contextTag(3))) return 'has a unique identifier';
  const listed = rest.flatMap((field) => field.inner().children());
  if (rest.length > 0 && listed.length === 0) return 'has an empty list of extensions';
  if (listed.some((extension) => extension.children().some(({ tag, content }) => tag === Tag.boolean && !content[0])))
    return 'spells out that an extension is not critical';
  const { algorithm, validity } = storedParts(certificate);
  const isKnown = [...SIGNATURE_OIDS, ...ML_DSA_SETS].some(({ oid }) => oid === signatureOid);
  if (!isKnown) return `is issued with the algorithm ${signatureOid}`;
  if (!isBareAlgorithm(algorithm) || !equalBytes(algorithm.encoded, outerAlgorithm.encoded))
    return 'has odd parameters for its signature algorithm';
  if (signature.content[0] !== 0 || signature.content.length < 2) return 'has a signature that is not whole bytes';
  return validity.children().every(isPlainTime) ? undefined : 'has a date that is not a plain time in UTC';
}

export function nameDeparture({ parts }: Name, role: string): string | undefined {
  if (parts.length === 0) return `has no ${role}`;
  if (parts.some((part) => part.length > 1)) return `has several attributes in one part of its ${role}`;
  const unknown = parts.flat().find(({ oid }) => !NAME_ATTRIBUTE.test(oid) && !NAME_KEYWORDS[oid]);
  if (unknown) return `has the attribute ${unknown.oid} in its ${role}`;
  return parts.flat().every(({ value }) => isPlainText(value)) ? undefined : `has odd text in its ${role}`;
}

function isPlainText(value: Asn1): boolean {
  const text = textOf(value) ?? '';
  if (ASCII_TEXT.includes(value.tag)) return /^[ -~]*$/.test(text);
  return OTHER_TEXT.includes(value.tag) && isWellFormedText(value) && !/[^ -\uffff]/.test(text);
}

function keyDeparture({ storedKey, publicKey }: Certificate): string | undefined {
  if (!hasPlainNumbers(publicKey)) return 'has a key of a rare kind or size';
  return equalBytes(storedKey, publicKey.spki) ? undefined : 'spells its key otherwise than DER does';
}

function hasPlainNumbers(key: PublicKey): boolean {
  if (key.type === 'RSA') return key.bits >= 1024 && key.modulus % 2n === 1n && [3n, 65537n].includes(key.exponent);
  if (key.type !== 'DSA') return key.type !== 'other';
  const { bits, p, q, g, y } = key;
  // Bouncy Castle loads only a key that lies in its group.
  return DSA_SIZES.includes(`${bits} ${q.toString(2).length}`) && g < p && 1n < y && y < p && pow(y, q, p) === 1n;
}

function extensionDeparture(extension: Extension): string | undefined {
  const { oid, critical, value } = extension;
  // Harmony keeps 32 bits of each number, and may then take the extension for one that it knows.
  if (/\d{10}/.test(oid)) return 'has a very large number in the OID of an extension';
  if (critical && !MAY_BE_CRITICAL.includes(oid)) return `marks the extension ${oid} as critical`;
  const isPlain = fitsItsSyntax(extension) && areOneValue(value, (parsed) => irregularitiesIn(parsed).length === 0);
  return isPlain ? undefined : `has an odd value for the extension ${oid}`;
}
