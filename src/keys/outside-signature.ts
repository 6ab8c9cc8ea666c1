import * as der from '../asn1/der.js';
import { toBigInt } from '../bytes/encodings.js';
import type { SignatureAlgorithm } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import type { PublicKey } from '../x509/public-key.js';
import { signatureHolds } from '../x509/signature.js';

/** Tokens and some cloud services give an EC or DSA signature as r and s side by side. Android wants DER. */
export function pairToDer(pair: Uint8Array): Uint8Array {
  const half = pair.length >> 1;
  return der.sequence(der.integer(toBigInt(pair.subarray(0, half))), der.integer(toBigInt(pair.subarray(half))));
}

/** The reading of a signature from outside that holds, if one does. Only checking can tell DER from a pair that begins like DER. */
export async function soundReading(
  platform: Platform,
  key: PublicKey,
  algorithm: SignatureAlgorithm,
  data: Uint8Array,
  given: Uint8Array,
): Promise<Uint8Array | undefined> {
  const mayBePair = algorithm.key === 'EC' || algorithm.key === 'DSA';
  for (const signature of mayBePair ? [given, pairToDer(given)] : [given])
    if (await signatureHolds(platform, key, algorithm, data, signature)) return signature;
  return undefined;
}
