import * as der from '../../asn1/der.js';
import { type Asn1, parseAsn1 } from '../../asn1/reader.js';
import { contextTag } from '../../asn1/tags.js';
import { unlessDamaged } from '../../base/parsed.js';
import {
  type ClassicalAlgorithm,
  classical,
  HASHES,
  type HashName,
  hashByOid,
  RSA_PSS_OID,
} from '../../crypto/algorithms.js';
import type { Certificate } from '../../x509/certificate.js';
import type { SignerInfo } from '../../x509/cms/cms.js';
import { type PublicKey, rsaPublicKey } from '../../x509/public-key.js';

const MGF1 = '1.2.840.113549.1.1.8';

/** RFC 4055 3.1, as an AlgorithmIdentifier. `hash` is not SHA-1, whose values DER would leave out as defaults. */
export function encodePss(hash: HashName): Uint8Array {
  const digest = der.algorithm(HASHES[hash].oid, der.NULL);
  const fields = [digest, der.algorithm(MGF1, digest), der.integer(HASHES[hash].size)];
  return der.algorithm(RSA_PSS_OID, der.sequence(...fields.map((field, index) => der.explicit(index, field))));
}

/** The hash, if the parameters are the usual ones: MGF1 on the same hash, and a salt of its size. */
function usualHashOf(parameters: Asn1): HashName | undefined {
  return unlessDamaged(() => {
    const fields = parameters.fields();
    const [digest, mask, salt] = [0, 1, 2].map((index) => fields.next(contextTag(index)).inner()) as [Asn1, Asn1, Asn1];
    fields.end();
    const oid = digest.fields().next().oid();
    const hash = hashByOid(oid);
    const generator = mask.fields();
    const isMgf1 = generator.next().oid() === MGF1 && generator.next().fields().next().oid() === oid;
    return hash && isMgf1 && salt.number() === HASHES[hash].size ? hash : undefined;
  });
}

export function pssAlgorithmOf({
  signatureOid,
  signatureParameters,
  digestOid,
}: SignerInfo): ClassicalAlgorithm | undefined {
  const hash = signatureOid === RSA_PSS_OID && signatureParameters ? usualHashOf(signatureParameters) : undefined;
  return hash && hash === hashByOid(digestOid) ? classical('RSA', hash, true) : undefined;
}

/** A key that is marked for PSS alone (RFC 4055 1.2) is an RSA key under that algorithm, and under no other. */
export function keyFor({ publicKey }: Certificate, algorithm: ClassicalAlgorithm): PublicKey {
  if (!algorithm.pss || publicKey.type !== 'other' || publicKey.oid !== RSA_PSS_OID) return publicKey;
  const key = unlessDamaged(() => {
    const info = parseAsn1(publicKey.spki).fields();
    const [, parameters] = info.next().children();
    if (parameters && usualHashOf(parameters) !== algorithm.hash) return publicKey;
    const numbers = parseAsn1(info.next().bits()).fields();
    return rsaPublicKey(numbers.next().unsigned(), numbers.next().unsigned());
  });
  return key ?? publicKey;
}
