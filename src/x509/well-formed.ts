import { type Asn1, parseAsn1 } from '../asn1/reader.js';
import { anything, areOneValue } from '../asn1/syntax.js';
import { Tag } from '../asn1/tags.js';
import { cachedWeakly } from '../base/cached.js';
import { StricterError } from '../base/stricter.js';
import { equalBytes, NO_BYTES } from '../bytes/bytes.js';
import { toBinaryString } from '../bytes/encodings.js';
import { keyTypeByOid } from '../crypto/algorithms.js';
import { type Certificate, ExtensionOid } from './certificate.js';
import { fitsItsSyntax } from './extensions/syntax.js';
import type { PublicKey } from './public-key.js';

const UTC_TIME = /^\d{6}([01]\d|2[0-3])\d\d(\d\d)?(Z|[+-]\d{4})$/;
const GENERALIZED_TIME = /^\d{8}([01]\d|2[0-3])\d{4}([.,]\d{1,3})?(Z|[+-]\d{4})$/;

/**
 * Throws for a certificate that `parseCertificate` can show, but that Java cannot load, so that apksigner rejects an
 * APK which holds it. Like Java, this passes over a malformed extension that is not critical.
 */
export function checkWellFormed(certificate: Certificate): Certificate {
  const objection = objectionTo(certificate);
  if (objection) throw new StricterError(`a certificate ${objection}`);
  return certificate;
}

const objectionTo = cachedWeakly(
  (certificate: Certificate) =>
    frameObjection(certificate) ?? keyObjection(certificate) ?? contentObjection(certificate),
);

/** Empty where they are absent or NULL, which mean the same. Undefined where they are malformed. */
function parametersOf(algorithm: Asn1 | undefined): Uint8Array | undefined {
  const [, parameters, more] = algorithm?.children() ?? [];
  if (more || parameters?.encoded[1] === 0x80) return undefined;
  if (parameters?.tag === Tag.null) return parameters.content.length === 0 ? NO_BYTES : undefined;
  return parameters?.encoded ?? NO_BYTES;
}

function frameObjection({ stored }: Certificate): string | undefined {
  const [body, outerAlgorithm] = stored.children() as [Asn1, Asn1];
  const fields = body.children();
  const [innerAlgorithm, , validity] = fields.filter(({ tag }) => tag === Tag.sequence) as [Asn1, Asn1, Asn1];
  const [outer, inner] = [parametersOf(outerAlgorithm), parametersOf(innerAlgorithm)];
  if (!outer || !inner || !equalBytes(outer, inner)) return 'has malformed parameters for its signature algorithm';
  if (fields.some((field) => field.tag >= 0xa0 && field.children().length !== 1)) return 'has a field too many';
  return validity.children().every(isPlainTime) ? undefined : 'has a malformed date';
}

function isPlainTime({ tag, content }: Asn1): boolean {
  return (tag === Tag.utcTime ? UTC_TIME : GENERALIZED_TIME).test(toBinaryString(content));
}

function keyObjection({ storedKey, publicKey }: Certificate): string | undefined {
  const [algorithm, key] = parseAsn1(storedKey).children() as [Asn1, Asn1];
  const parameters = parametersOf(algorithm);
  const type = keyTypeByOid(algorithm.inner().oid());
  const isSound =
    parameters &&
    key.content[0] === 0 &&
    (type !== 'EC' || parameters[0] === Tag.oid) &&
    (type !== 'DSA' || parameters.length === 0 || publicKey.type === 'DSA') &&
    (type !== 'RSA' || (parameters.length === 0 && areOneValue(key.bits(), anything))) &&
    hasSoundNumbers(publicKey);
  return isSound ? undefined : 'has a malformed public key';
}

function hasSoundNumbers(key: PublicKey): boolean {
  if (key.type === 'RSA') return key.bits > 504 && key.exponent >= 3n && key.exponent < key.modulus;
  return key.type !== 'EC' || (key.point[0] === 4 && key.point.length === 1 + 2 * Math.ceil(key.bits / 8));
}

function contentObjection({ version, issuer, subject, extensions }: Certificate): string | undefined {
  if (version < 3 && extensions.length > 0) return `of version ${version} has extensions`;
  if (issuer.parts.length === 0) return 'has no issuer';
  // RFC 5280 4.1.2.6.
  if (
    subject.parts.length === 0 &&
    !extensions.some(({ oid, critical }) => critical && oid === ExtensionOid.alternativeName)
  )
    return 'has no subject';
  if (new Set(extensions.map(({ oid }) => oid)).size < extensions.length) return 'has one extension twice';
  const broken = extensions.find((extension) => extension.critical && !fitsItsSyntax(extension));
  return broken && `has a malformed critical extension ${broken.oid}`;
}

/**
 * Whether a certificate spells the numbers of its key otherwise than DER does. apksigner compares that spelling with a
 * signer's key, and mends only an RSA modulus that lacks its leading zero.
 */
export function hasOddKeyEncoding({ storedKey, publicKey }: Certificate): boolean {
  if (publicKey.type !== 'RSA') return publicKey.type === 'DSA' && !equalBytes(storedKey, publicKey.spki);
  const lengthOf = (spki: Uint8Array): number => (parseAsn1(spki).children()[1] as Asn1).content.length;
  return lengthOf(storedKey) > lengthOf(publicKey.spki);
}
