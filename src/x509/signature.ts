import { type ClassicalAlgorithm, SIGNATURE_OIDS, type SignatureAlgorithm } from '../crypto/algorithms.js';
import { loadMlDsa } from '../crypto/ml-dsa.js';
import type { Platform } from '../crypto/platform.js';
import type { Certificate } from './certificate.js';
import { holdsForDigest, pssHolds } from './digest-signature.js';
import { sameName } from './name.js';
import type { PublicKey } from './public-key.js';

/** The one place where a signature is checked. An algorithm that does not fit the key never holds. */
export async function signatureHolds(
  platform: Platform,
  key: PublicKey,
  algorithm: SignatureAlgorithm,
  data: Uint8Array,
  signature: Uint8Array,
): Promise<boolean> {
  if (key.type !== algorithm.key) return false;
  // With an exponent of 1 the padded digest is its own signature, which anyone can make.
  if (key.type === 'RSA' && key.exponent < 3n) return false;
  if (hasOversizedExponent(key) || onlyOpensslTakes(key, signature)) return false;
  if (key.type !== 'ML-DSA') return classicalHolds(platform, key, algorithm as ClassicalAlgorithm, data, signature);
  const mlDsa = await loadMlDsa(key.set);
  return signature.length === mlDsa.lengths.signature && mlDsa.verify(signature, data, key.raw);
}

/** An algorithm that the runtime lacks must not pass for a signature that is broken. */
async function classicalHolds(
  platform: Platform,
  key: PublicKey,
  algorithm: ClassicalAlgorithm,
  data: Uint8Array,
  signature: Uint8Array,
): Promise<boolean> {
  const holds = await platform.verify(algorithm, key.spki, data, signature);
  if (holds !== undefined) return holds;
  const hash = (bytes: Uint8Array): Uint8Array => platform.hash(algorithm.hash, bytes);
  if (algorithm.pss) return key.type === 'RSA' && pssHolds(key, hash, data, signature);
  return holdsForDigest(key, algorithm.hash, hash(data), signature);
}

/** OpenSSL's bounds. Past them one check takes seconds in a browser, which must give the same answer as Node. */
function hasOversizedExponent(key: PublicKey): boolean {
  if (key.type === 'DSA') return key.q >> 256n > 0n || key.bits > 10_000;
  return key.type === 'RSA' && (key.exponent >= key.modulus || (key.bits > 3072 && key.exponent >> 64n > 0n));
}

/**
 * A PSS signature without its leading zero, a point in the hybrid form, and the point at infinity, for which anyone can
 * sign. BoringSSL, which Android has, refuses each.
 */
function onlyOpensslTakes(key: PublicKey, signature: Uint8Array): boolean {
  if (key.type === 'RSA') return signature.length !== Math.ceil(key.bits / 8);
  return key.type === 'EC' && ![2, 3, 4].includes(key.point[0] ?? 0);
}

export async function isSignedBy(platform: Platform, certificate: Certificate, issuer: Certificate): Promise<boolean> {
  const algorithm = SIGNATURE_OIDS.find(({ oid }) => oid === certificate.signatureOid);
  if (!algorithm || !sameName(certificate.issuer, issuer.subject)) return false;
  return signatureHolds(platform, issuer.publicKey, algorithm, certificate.body, certificate.signature);
}
