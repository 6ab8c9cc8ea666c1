import { invert, pow } from '@noble/curves/abstract/modular.js';
import * as der from '../asn1/der.js';
import { parseAsn1 } from '../asn1/reader.js';
import { unlessFailing } from '../base/errors.js';
import { concat, equalBytes } from '../bytes/bytes.js';
import { fromBigInt, toBigInt } from '../bytes/encodings.js';
import { HASHES, type HashName } from '../crypto/algorithms.js';
import type { PublicKey } from './public-key.js';

type KeyOf<Type> = Extract<PublicKey, { type: Type }>;

/**
 * Checks an ECDSA, DSA or RSA PKCS#1 v1.5 signature against a digest, with public numbers alone. Node verifies only a
 * message that is whole in memory, which an OTA package is not, and WebCrypto lacks DSA, MD5 and SHA-224.
 */
export async function holdsForDigest(
  key: PublicKey,
  hash: HashName,
  digest: Uint8Array,
  signature: Uint8Array,
): Promise<boolean> {
  if (hasEvenModulus(key)) return false;
  if (key.type === 'RSA') return unlessThrown(() => rsaHolds(key, hash, digest, signature));
  if (key.type === 'DSA') return unlessThrown(() => dsaHolds(key, digest, signature));
  if (key.type !== 'EC') return false;
  const { p256, p384, p521 } = await import('@noble/curves/nist.js');
  const curve = { 'P-256': p256, 'P-384': p384, 'P-521': p521 }[key.curve.name];
  return unlessThrown(() => curve.verify(signature, digest, key.point, { prehash: false, lowS: false, format: 'der' }));
}

/** The arithmetic throws on numbers that are not well formed, or have no inverse. */
function unlessThrown(holds: () => boolean): boolean {
  return unlessFailing(holds) ?? false;
}

/** The arithmetic of OpenSSL and BoringSSL needs an odd one, so they accept nothing by such a key. */
function hasEvenModulus(key: PublicKey): boolean {
  return (key.type === 'RSA' && key.modulus % 2n === 0n) || (key.type === 'DSA' && key.p % 2n === 0n);
}

/** RFC 8017 9.2. A MAC in PKCS#12 and the imprint in a timestamp have the same form. */
export function digestInfo(hash: HashName, digest: Uint8Array): Uint8Array {
  return der.sequence(der.algorithm(HASHES[hash].oid, der.NULL), der.octetString(digest));
}

/** RFC 8017 8.2.2: build the one valid encoding and compare, so that nothing is parsed. */
function rsaHolds(
  { bits, modulus, exponent }: KeyOf<'RSA'>,
  hash: HashName,
  digest: Uint8Array,
  signature: Uint8Array,
): boolean {
  const info = digestInfo(hash, digest);
  const paddingLength = signature.length - info.length - 3;
  if (signature.length !== Math.ceil(bits / 8) || paddingLength < 8 || toBigInt(signature) >= modulus) return false;
  const expected = concat([Uint8Array.of(0, 1), new Uint8Array(paddingLength).fill(0xff), Uint8Array.of(0), info]);
  return equalBytes(fromBigInt(pow(toBigInt(signature), exponent, modulus), signature.length), expected);
}

/** RFC 8017 9.1.2, as the APK schemes use it: MGF1 with the same hash, and a salt as long as a digest. */
export function pssHolds(
  key: KeyOf<'RSA'>,
  hash: (bytes: Uint8Array) => Uint8Array,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  if (hasEvenModulus(key)) return false;
  const { bits, modulus, exponent } = key;
  const digest = hash(data);
  const length = Math.ceil((bits - 1) / 8);
  const zeros = length - 2 * digest.length - 2;
  if (signature.length !== Math.ceil(bits / 8) || zeros < 0 || toBigInt(signature) >= modulus) return false;
  const number = pow(toBigInt(signature), exponent, modulus);
  if (number >> BigInt(bits - 1) > 0n) return false;
  const encoded = fromBigInt(number, length);
  const stated = encoded.subarray(-digest.length - 1, -1);
  const counters = Array.from({ length: Math.ceil(length / digest.length) }, (_, count) =>
    fromBigInt(BigInt(count), 4),
  );
  const mask = concat(counters.map((counter) => hash(concat([stated, counter]))));
  const block = encoded.subarray(0, -digest.length - 1).map((byte, index) => byte ^ (mask[index] as number));
  block[0] = (block[0] as number) & (0xff >> (8 * length - bits + 1));
  const salt = block.subarray(zeros + 1);
  const isPadded = encoded.at(-1) === 0xbc && toBigInt(block.subarray(0, zeros + 1)) === 1n;
  return isPadded && equalBytes(stated, hash(concat([new Uint8Array(8), digest, salt])));
}

/** FIPS 186-4 4.7. */
function dsaHolds({ p, q, g, y }: KeyOf<'DSA'>, digest: Uint8Array, signature: Uint8Array): boolean {
  const qBits = q.toString(2).length;
  const numbers = parseAsn1(signature).fields();
  const [r, s] = [numbers.next().integer(), numbers.next().integer()];
  if (![160, 224, 256].includes(qBits) || r <= 0n || r >= q || s <= 0n || s >= q) return false;
  if (!equalBytes(signature, der.sequence(der.integer(r), der.integer(s)))) return false;
  const w = invert(s, q);
  const z = toBigInt(digest.subarray(0, qBits / 8));
  return ((pow(g % p, (z * w) % q, p) * pow(y % p, (r * w) % q, p)) % p) % q === r;
}
