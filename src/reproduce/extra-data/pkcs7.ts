import { parseAsn1 } from '../../asn1/reader.js';
import { contextTag } from '../../asn1/tags.js';
import { totalLength } from '../../bytes/bytes.js';
import type { Platform } from '../../crypto/platform.js';
import { checkSignerInfo } from '../../schemes/v1/signature-block.js';
import { certificateId } from '../../x509/certificate.js';
import { type Attribute, CMS_OIDS, parseSignedData } from '../../x509/cms/cms.js';
import { TIMESTAMP_OIDS } from '../../x509/cms/timestamp.js';

/** What jarsigner signs beside the digest. */
const USUAL_ATTRIBUTES: readonly string[] = [
  CMS_OIDS.contentType,
  CMS_OIDS.messageDigest,
  CMS_OIDS.signingTime,
  CMS_OIDS.algorithmProtection,
];
/** Room for tags, algorithms, a serial number and the usual attributes. */
const FRAME = 400;

const sizeOf = ({ values }: Attribute): number => totalLength(values.map(({ encoded }) => encoded));

/** What a .RSA, .DSA or .EC file holds beside one signature over `signatureFile` and its certificate. */
export async function carriedInPkcs7(
  platform: Platform,
  bytes: Uint8Array,
  signatureFile: Uint8Array,
  appSigners: ReadonlySet<string>,
): Promise<string[]> {
  const signedData = parseSignedData(bytes);
  const checks = await Promise.all(
    signedData.signerInfos.map((info) => checkSignerInfo(platform, signedData, info, signatureFile)),
  );
  const { info, certificate } =
    checks.find(
      ({ signatureHolds, attributes }) => signatureHolds && (attributes?.messageDigest ?? 'matches') === 'matches',
    ) ?? {};
  if (!info || !certificate) return [`${bytes.length} bytes with no signature that holds`];

  const outer = parseAsn1(bytes);
  const revocations = outer
    .children()[1]
    ?.inner()
    .children()
    .find(({ tag }) => tag === contextTag(1));
  const others = signedData.certificates.filter((other) => other !== certificate);
  const attributes = [
    ...(info.signedAttributes?.attributes.filter(({ oid }) => !USUAL_ATTRIBUTES.includes(oid)) ?? []),
    ...info.unsignedAttributes,
  ];
  const extras = [
    { size: bytes.length - outer.encoded.length, what: 'after its signature' },
    { size: signedData.content?.encoded.length ?? 0, what: 'of embedded content' },
    { size: totalLength(others.map(({ encoded }) => encoded)), what: 'of further certificates' },
    { size: revocations?.encoded.length ?? 0, what: 'of revocation lists' },
    ...attributes.map((attribute) => ({
      size: sizeOf(attribute),
      what: attribute.oid === TIMESTAMP_OIDS.attribute ? 'of a timestamp' : `in the attribute ${attribute.oid}`,
    })),
  ];
  const needed = certificate.encoded.length + certificate.issuer.encoded.length + info.signature.length;
  const rest = extras.reduce((left, { size }) => left - size, bytes.length - needed);
  const id = certificateId(platform, certificate);
  return [
    ...extras.filter(({ size }) => size > 0).map(({ size, what }) => `${size} bytes ${what}`),
    ...(rest > FRAME || checks.length > 1 ? [`${rest} bytes beside its signature and certificate`] : []),
    ...(appSigners.has(id) ? [] : [`a signature whose certificate, ${id}, is not one of the app's`]),
  ];
}
