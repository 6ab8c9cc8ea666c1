import { certificateObjection } from '../../android/rules/v1/certificate.js';
import { contextTag } from '../../asn1/tags.js';
import { malformed } from '../../base/errors.js';
import type { ClassicalAlgorithm } from '../../crypto/algorithms.js';
import { keyFor } from '../../schemes/v1/pss.js';
import type { SignerInfoCheck } from '../../schemes/v1/signature-block.js';
import type { Certificate } from '../../x509/certificate.js';
import { CMS_OIDS, type SignedData, type SignerInfo } from '../../x509/cms/cms.js';
import type { PublicKey } from '../../x509/public-key.js';

/** A SignerInfo that holds by Java's rules. */
export interface JavaSignature {
  certificate: Certificate;
  /** All that came with it, among which its issuers may be. */
  bag: Certificate[];
  key: PublicKey;
  algorithm: ClassicalAlgorithm;
}

/** Undefined if the signature does not hold. Throws if it cannot be judged, which to Java means that it is absent. */
export function javaSignatureOf(signedData: SignedData, check: SignerInfoCheck): JavaSignature | undefined {
  const { info, certificate, javaAlgorithm: algorithm, attributes } = check;
  if (!('issuer' in info.id)) throw malformed('it names its signer by key ID, which Java does not read');
  if (!algorithm) throw malformed(`apkseal does not verify its algorithm, ${info.digestOid} with ${info.signatureOid}`);
  if (!certificate) throw malformed('it does not hold the certificate of its signer');
  const key = keyFor(certificate, algorithm);
  if (key.type === 'other') throw malformed(`apkseal does not verify its type of key, ${key.oid}`);
  const objection = certificateObjection(certificate);
  if (objection) throw malformed(`its certificate ${objection}`);
  if (attributes?.hasRepeats) throw malformed('it states a signed attribute twice');
  checkAlgorithmProtection(info);
  const attributesHold =
    !attributes || (attributes.messageDigest === 'matches' && attributes.contentType === 'matches');
  return check.signatureHolds && attributesHold
    ? { certificate, bag: signedData.certificates, key, algorithm }
    : undefined;
}

/** RFC 6211: a signed copy of the two algorithms. */
function checkAlgorithmProtection({ signedAttributes, digestOid, signatureOid }: SignerInfo): void {
  const fields = signedAttributes?.attributes
    .find(({ oid }) => oid === CMS_OIDS.algorithmProtection)
    ?.values[0]?.fields();
  if (!fields) return;
  if (
    fields.next().fields().next().oid() !== digestOid ||
    fields.next().fields(contextTag(1)).next().oid() !== signatureOid
  )
    throw malformed('its algorithms are not the ones that were signed');
}
