import type { V1Algorithm } from '../../android/rules/v1/algorithms.js';
import * as der from '../../asn1/der.js';
import { Tag } from '../../asn1/tags.js';
import { equalBytes } from '../../bytes/bytes.js';
import {
  type ClassicalAlgorithm,
  classical,
  HASHES,
  hashByOid,
  KEY_OIDS,
  keyTypeByOid,
  SIGNATURE_OIDS,
} from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import type { CheckedSigner } from '../../keys/signer.js';
import type { Certificate } from '../../x509/certificate.js';
import {
  type Attribute,
  CMS_OIDS,
  encodeSignedData,
  type SignedData,
  type SignerInfo,
  signerCertificate,
} from '../../x509/cms/cms.js';
import { TIMESTAMP_OIDS } from '../../x509/cms/timestamp.js';
import { signatureHolds } from '../../x509/signature.js';
import type { JavaPolicy } from './java-policy.js';
import { encodePss, keyFor, pssAlgorithmOf } from './pss.js';

type AttributeState = 'matches' | 'differs' | 'missing' | 'repeated';

/** All that can be known of one SignerInfo. What that amounts to depends on who reads it. */
export interface SignerInfoCheck {
  info: SignerInfo;
  certificate: Certificate | undefined;
  /** Undefined for OIDs that are unknown, or that name two different hashes. */
  algorithm: V1Algorithm | undefined;
  /** The same for Java, which also knows RSASSA-PSS. */
  javaAlgorithm: ClassicalAlgorithm | undefined;
  /** Over the signed attributes where there are some, else over the content. */
  signatureHolds: boolean;
  attributes: { messageDigest: AttributeState; contentType: AttributeState; hasRepeats: boolean } | undefined;
}

/** Gives a token for a signature value, which verifying under `policy` will count. */
export type Timestamper = (signature: Uint8Array, policy?: JavaPolicy) => Promise<Uint8Array>;

/** The PKCS#7 signature over a .SF file, as apksigner writes it: with no signed attributes. */
export async function writeSignatureBlock(
  signer: CheckedSigner,
  { key, hash, style, pss }: V1Algorithm & { pss?: boolean },
  signatureFile: Uint8Array,
  timestamper?: Timestamper,
): Promise<Uint8Array> {
  const signature = await signer.sign(signatureFile, classical(key, hash, pss));
  const token = await timestamper?.(signature);
  const combined = SIGNATURE_OIDS.find((known) => known.key === key && known.hash === hash);
  return encodeSignedData({
    certificates: signer.chain,
    digestAlgorithm: der.algorithm(HASHES[hash].oid, der.NULL),
    signatureAlgorithm: pss
      ? encodePss(hash)
      : der.algorithm(style === 'combined' && combined ? combined.oid : KEY_OIDS[key], der.NULL),
    signature,
    unsignedAttribute: token && der.sequence(der.oid(TIMESTAMP_OIDS.attribute), der.setOf([token])),
  });
}

export function algorithmOf({ digestOid, signatureOid }: SignerInfo): V1Algorithm | undefined {
  const hash = hashByOid(digestOid);
  const key = keyTypeByOid(signatureOid);
  if (hash && key) return { key, hash, style: 'key' };
  const combined = SIGNATURE_OIDS.find((known) => known.oid === signatureOid && known.hash === hash);
  return combined && { key: combined.key, hash: combined.hash, style: 'combined' };
}

export async function checkSignerInfo(
  platform: Platform,
  signedData: SignedData,
  info: SignerInfo,
  content: Uint8Array,
): Promise<SignerInfoCheck> {
  const certificate = signerCertificate(signedData, info);
  const algorithm = algorithmOf(info);
  const message = info.signedAttributes?.message ?? content;
  const javaAlgorithm = algorithm ? classical(algorithm.key, algorithm.hash) : pssAlgorithmOf(info);
  const holds =
    certificate !== undefined &&
    javaAlgorithm !== undefined &&
    (await signatureHolds(platform, keyFor(certificate, javaAlgorithm), javaAlgorithm, message, info.signature));
  const signed = info.signedAttributes?.attributes;
  const hash = hashByOid(info.digestOid);
  const attributes = signed && {
    messageDigest: stateOf(signed, CMS_OIDS.messageDigest, Tag.octetString, hash && platform.hash(hash, content)),
    contentType: stateOf(signed, CMS_OIDS.contentType, Tag.oid, der.oid(signedData.contentType).subarray(2)),
    hasRepeats: new Set(signed.map(({ oid }) => oid)).size < signed.length,
  };
  return { info, certificate, algorithm, javaAlgorithm, signatureHolds: holds, attributes };
}

function stateOf(
  attributes: readonly Attribute[],
  oid: string,
  tag: number,
  expected: Uint8Array | undefined,
): AttributeState {
  const [value, ...more] = attributes.filter((attribute) => attribute.oid === oid).flatMap(({ values }) => values);
  if (more.length > 0) return 'repeated';
  if (value?.tag !== tag) return 'missing';
  return expected && equalBytes(value.content, expected) ? 'matches' : 'differs';
}
