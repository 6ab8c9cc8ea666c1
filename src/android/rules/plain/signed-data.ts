import type { Irregularity } from '../../../asn1/irregular.js';
import type { Asn1 } from '../../../asn1/reader.js';
import {
  anything,
  explicit,
  type Field,
  fields,
  fits,
  ID,
  oneOrMore,
  type Syntax,
  sequence,
  tagged,
} from '../../../asn1/syntax.js';
import { contextTag, Tag } from '../../../asn1/tags.js';
import { cachedWeakly } from '../../../base/cached.js';
import { equalBytes } from '../../../bytes/bytes.js';
import {
  type Attribute,
  CMS_OIDS,
  type SignedData,
  type SignerInfo,
  signerCertificate,
  storedFields,
} from '../../../x509/cms/cms.js';
import { TIMESTAMP_OIDS } from '../../../x509/cms/timestamp.js';
import { formatName, type Name } from '../../../x509/name.js';
import { isBareAlgorithm, isPlainTime, nameDeparture } from './certificate.js';
import { derDeparture } from './unusual.js';

const VERSION_1: Field = [Tag.integer, (version) => version.integer() === 1n, true];
const ALGORITHM: Field = [Tag.sequence, isBareAlgorithm, true];
const attributes = oneOrMore(sequence(ID, [Tag.set, explicit(anything), true]));

/** RFC 5652 5.3. */
const SIGNER_INFO = sequence(
  VERSION_1,
  [Tag.sequence, fields([Tag.sequence, anything, true], [Tag.integer, anything, true]), true],
  ALGORITHM,
  [contextTag(0), attributes],
  ALGORITHM,
  [Tag.octetString, anything, true],
  [contextTag(1), attributes],
);

/** RFC 5652 5.1, with one digest algorithm, no content, certificates, no revocation list and one signer. */
const SIGNED_DATA = sequence(
  VERSION_1,
  [Tag.set, fields(ALGORITHM), true],
  [Tag.sequence, fields(ID), true],
  [contextTag(0), anything, true],
  [Tag.set, explicit(SIGNER_INFO), true],
);

/** What jarsigner and openssl sign. jarsigner protects its algorithms from JDK 16. */
const SIGNED: Readonly<Record<string, Syntax>> = {
  [CMS_OIDS.contentType]: (type) => type.oid() === CMS_OIDS.data,
  [CMS_OIDS.messageDigest]: tagged(Tag.octetString, anything),
  [CMS_OIDS.signingTime]: tagged(Tag.utcTime, isPlainTime),
  [CMS_OIDS.algorithmProtection]: sequence(ALGORITHM, [contextTag(1), isBareAlgorithm, true]),
};

const UNSIGNED: Readonly<Record<string, Syntax>> = { [TIMESTAMP_OIDS.attribute]: tagged(Tag.sequence, anything) };

/** Its certificates are held to their own form. */
export const signedDataDeparture = cachedWeakly((signedData: SignedData): string | undefined => {
  const { stored, strayBytes, signerInfos, certificates } = signedData;
  if (strayBytes > 0) return 'ends in stray bytes';
  // Android never opens a timestamp, so its authority may write it in any way.
  const irregular = derDeparture(stored, (found) => !isInCertificate(found) && found.openDepth <= 2);
  if (irregular) return irregular;
  if (signerInfos.length > 1) return 'has several SignerInfos';
  if (signedData.revocationLists.length > 0) return 'holds a revocation list';
  if (signedData.content || signedData.contentType !== CMS_OIDS.data) return 'holds content, or names another type';
  if (!fits(stored, sequence(ID, [contextTag(0), explicit(SIGNED_DATA), true])))
    return 'has an odd version, list of digests, parameter or field';
  // Versions differ on which spellings of an issuer are the same, and each takes the first certificate that fits.
  if (new Set(certificates.map(({ serial }) => serial)).size < certificates.length)
    return 'holds two certificates with one serial number';
  return signerDeparture(signedData, signerInfos[0] as SignerInfo);
});

/** The ContentInfo, its [0], the SignedData and then its [0] lie around a certificate. */
export function isInCertificate({ within }: Irregularity): boolean {
  return within[3]?.tag === contextTag(0);
}

function signerDeparture(signedData: SignedData, info: SignerInfo): string | undefined {
  const { id, digestOid, signedAttributes, unsignedAttributes } = info;
  if ((storedFields(signedData)[1] as Asn1).inner().inner().oid() !== digestOid)
    return 'lists another digest than its signer uses';
  const certificate = signerCertificate(signedData, info);
  // Older apksigners spell the same text as PrintableString where the certificate has UTF8String.
  if (!certificate || !('issuer' in id) || !isRespelling(id.issuer, certificate.issuer))
    return 'spells the issuer otherwise than the certificate does';
  return (
    attributeDeparture(signedAttributes?.attributes ?? [], SIGNED) ?? attributeDeparture(unsignedAttributes, UNSIGNED)
  );
}

function isRespelling(name: Name, original: Name): boolean {
  if (equalBytes(name.encoded, original.encoded)) return true;
  return !nameDeparture(name, 'issuer') && formatName(name) === formatName(original);
}

function attributeDeparture(list: readonly Attribute[], allowed: Record<string, Syntax>): string | undefined {
  const odd = list.find(({ oid, values }, index) => {
    const syntax = allowed[oid];
    return !syntax || !fits(values[0] as Asn1, syntax) || list.findIndex((other) => other.oid === oid) < index;
  });
  return odd && `has the attribute ${odd.oid} in a place or form that is rare`;
}
