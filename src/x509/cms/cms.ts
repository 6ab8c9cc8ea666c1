import * as der from '../../asn1/der.js';
import { type Asn1, parseAsn1 } from '../../asn1/reader.js';
import { contextTag, primitiveContextTag, Tag } from '../../asn1/tags.js';
import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { copyOf, equalBytes } from '../../bytes/bytes.js';
import { type Certificate, ExtensionOid, parseCertificate } from '../certificate.js';
import { type Name, parseName, sameName } from '../name.js';

export const CMS_OIDS = {
  data: '1.2.840.113549.1.7.1',
  signedData: '1.2.840.113549.1.7.2',
  contentType: '1.2.840.113549.1.9.3',
  messageDigest: '1.2.840.113549.1.9.4',
  signingTime: '1.2.840.113549.1.9.5',
  algorithmProtection: '1.2.840.113549.1.9.52',
} as const;

export interface Attribute {
  stored: Asn1;
  oid: string;
  values: Asn1[];
}

/** RFC 5652 5.3. */
export interface SignerInfo {
  stored: Asn1;
  id: { issuer: Name; serial: bigint } | { keyId: Uint8Array };
  digestOid: string;
  /** `message` is what the signature covers when there are signed attributes. */
  signedAttributes: { attributes: Attribute[]; message: Uint8Array } | undefined;
  signatureOid: string;
  signatureParameters: Asn1 | undefined;
  signature: Uint8Array;
  unsignedAttributes: Attribute[];
}

/** RFC 5652 5.1. */
export interface SignedData {
  /** The ContentInfo around it. */
  stored: Asn1;
  /** How many bytes follow that. */
  strayBytes: number;
  contentType: string;
  /** Absent from a detached signature. */
  content: Asn1 | undefined;
  certificates: Certificate[];
  revocationLists: Asn1[];
  signerInfos: SignerInfo[];
}

export function parseSignedData(bytes: Uint8Array): SignedData {
  const stored = parseAsn1(bytes);
  const contentInfo = stored.fields();
  if (contentInfo.next().oid() !== CMS_OIDS.signedData) throw malformed('the PKCS#7 content is not SignedData');
  const fields = contentInfo.next(contextTag(0)).inner().fields();
  fields.next().number();
  for (const algorithm of fields.next(Tag.set).children()) readAlgorithm(algorithm);
  const encapsulated = fields.next().fields();
  const contentType = encapsulated.next().oid();
  const content = encapsulated.optional(contextTag(0))?.inner();
  encapsulated.end();
  const bag = fields.optional(contextTag(0))?.children() ?? [];
  checkLimit('listItems', bag.length);
  const revocationLists = fields.optional(contextTag(1))?.children() ?? [];
  const signerInfos = fields.next(Tag.set).children();
  checkLimit('signerInfos', signerInfos.length);
  fields.end();
  const certificates = bag.map((certificate) => parseCertificate(certificate.encoded));
  const strayBytes = bytes.length - stored.encoded.length;
  return {
    stored,
    strayBytes,
    contentType,
    content,
    certificates,
    revocationLists,
    signerInfos: signerInfos.map(readSignerInfo),
  };
}

function readAlgorithm(algorithm: Asn1): { oid: string; parameters: Asn1 | undefined } {
  const fields = algorithm.fields();
  const read = { oid: fields.next().oid(), parameters: fields.optional() };
  fields.end();
  return read;
}

function readSignerInfo(info: Asn1): SignerInfo {
  const fields = info.fields();
  fields.next().number();
  const id = readSignerId(fields.next());
  const digestOid = readAlgorithm(fields.next()).oid;
  const signed = fields.optional(contextTag(0));
  const { oid: signatureOid, parameters: signatureParameters } = readAlgorithm(fields.next());
  const signature = fields.next(Tag.octetString).content;
  const unsignedAttributes = fields.optional(contextTag(1))?.children().map(readAttribute) ?? [];
  fields.end();
  // RFC 5652 5.4 has the tag replaced. Android does not sort the attributes first, so neither may we.
  const signedAttributes = signed && {
    attributes: signed.children().map(readAttribute),
    message: copyOf(signed.encoded).fill(Tag.set, 0, 1),
  };
  return {
    stored: info,
    id,
    digestOid,
    signedAttributes,
    signatureOid,
    signatureParameters,
    signature,
    unsignedAttributes,
  };
}

function readSignerId(id: Asn1): SignerInfo['id'] {
  if (id.tag === primitiveContextTag(0)) return { keyId: id.content };
  const fields = id.fields();
  return { issuer: parseName(fields.next()), serial: fields.next().integer() };
}

function readAttribute(attribute: Asn1): Attribute {
  const fields = attribute.fields();
  return { stored: attribute, oid: fields.next().oid(), values: fields.next(Tag.set).children() };
}

/** The fields of the SignedData itself, as stored. */
export function storedFields({ stored }: SignedData): Asn1[] {
  return (stored.children()[1] as Asn1).inner().children();
}

/** Signed and unsigned. */
export function attributesOf({ signedAttributes, unsignedAttributes }: SignerInfo): Attribute[] {
  return [...(signedAttributes?.attributes ?? []), ...unsignedAttributes];
}

/** The certificate that a SignerInfo names, which need not be the first in the bag. */
export function signerCertificate({ certificates }: SignedData, { id }: SignerInfo): Certificate | undefined {
  if ('issuer' in id) return certificates.find((c) => c.serial === id.serial && sameName(c.issuer, id.issuer));
  const stated = der.octetString(id.keyId);
  return certificates.find((c) =>
    c.extensions.some((e) => e.oid === ExtensionOid.keyIdentifier && equalBytes(e.value, stated)),
  );
}

interface DetachedSignature {
  /** The signer's certificate comes first. */
  certificates: readonly [Certificate, ...Certificate[]];
  /** Both are encoded AlgorithmIdentifiers. */
  digestAlgorithm: Uint8Array;
  signatureAlgorithm: Uint8Array;
  signature: Uint8Array;
  /** An encoded attribute that the signature does not cover. */
  unsignedAttribute?: Uint8Array | undefined;
}

export function encodeSignedData(detached: DetachedSignature): Uint8Array {
  const { certificates, digestAlgorithm } = detached;
  const signerInfo = der.sequence(
    der.integer(1),
    der.sequence(certificates[0].issuer.encoded, der.integer(certificates[0].serial)),
    digestAlgorithm,
    detached.signatureAlgorithm,
    der.octetString(detached.signature),
    ...(detached.unsignedAttribute ? [der.setOf([detached.unsignedAttribute], contextTag(1))] : []),
  );
  const signedData = der.sequence(
    der.integer(1),
    der.setOf([digestAlgorithm]),
    der.sequence(der.oid(CMS_OIDS.data)),
    der.setOf(
      certificates.map((certificate) => certificate.encoded),
      contextTag(0),
    ),
    der.setOf([signerInfo]),
  );
  return der.sequence(der.oid(CMS_OIDS.signedData), der.explicit(0, signedData));
}
