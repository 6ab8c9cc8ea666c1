import * as der from '../asn1/der.js';
import { type Asn1, parseAsn1 } from '../asn1/reader.js';
import { Tag } from '../asn1/tags.js';
import { malformed } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { CURVES, type Curve, KEY_OIDS, keyTypeByOid, ML_DSA_SETS, type MlDsaSet } from '../crypto/algorithms.js';

interface KeyBase {
  bits: number;
  /** The SubjectPublicKeyInfo in DER. Equal keys have equal bytes here, however they were stored. */
  spki: Uint8Array;
}

export type PublicKey = KeyBase &
  (
    | { type: 'RSA'; modulus: bigint; exponent: bigint }
    | { type: 'EC'; curve: Curve; point: Uint8Array }
    | { type: 'DSA'; p: bigint; q: bigint; g: bigint; y: bigint }
    | { type: 'ML-DSA'; set: MlDsaSet; raw: Uint8Array }
    // Such keys stand in CA and timestamp certificates, which must still parse.
    | { type: 'other'; oid: string }
  );

export function parsePublicKey(spki: Uint8Array): PublicKey {
  const info = parseAsn1(spki).fields();
  const algorithm = info.next().fields();
  const oid = algorithm.next().oid();
  const parameters = algorithm.optional();
  const key = info.next().bits();
  algorithm.end();
  info.end();
  const type = keyTypeByOid(oid);
  if (type === 'RSA') return readRsa(key);
  if (type === 'DSA' && parameters?.tag === Tag.sequence) return readDsa(parameters, key);
  const curveOid = type === 'EC' && parameters?.tag === Tag.oid ? parameters.oid() : undefined;
  const curve = CURVES.find((known) => known.oid === curveOid);
  if (curve) return ecPublicKey(curve, key);
  const set = ML_DSA_SETS.find((known) => known.oid === oid);
  if (set && !parameters) return mlDsaPublicKey(set, key);
  return { type: 'other', oid: curveOid ?? oid, bits: 0, spki };
}

export function rsaPublicKey(modulus: bigint, exponent: bigint): PublicKey {
  const key = der.sequence(der.integer(modulus), der.integer(exponent));
  const spki = encodeSpki(der.algorithm(KEY_OIDS.RSA, der.NULL), key);
  return { type: 'RSA', bits: sizeInBits(modulus), spki, modulus, exponent };
}

function ecPublicKey(curve: Curve, point: Uint8Array): PublicKey {
  const spki = encodeSpki(der.algorithm(KEY_OIDS.EC, der.oid(curve.oid)), point);
  return { type: 'EC', bits: curve.bits, spki, curve, point };
}

export function mlDsaPublicKey(set: MlDsaSet, raw: Uint8Array): PublicKey {
  if (raw.length !== set.publicKeySize) throw malformed(`an ${set.name} public key has ${raw.length} bytes`);
  return { type: 'ML-DSA', bits: 8 * raw.length, spki: encodeSpki(der.algorithm(set.oid), raw), set, raw };
}

/** "RSA-2048", "EC P-256" or "ML-DSA-65". */
export function describeKey(key: PublicKey): string {
  if (key.type === 'EC') return `EC ${key.curve.name}`;
  if (key.type === 'ML-DSA') return key.set.name;
  return key.type === 'other' ? `unsupported (${key.oid})` : `${key.type}-${key.bits}`;
}

export function isWeakKey(key: PublicKey): boolean {
  return (key.type === 'RSA' || key.type === 'DSA') && key.bits < 2048;
}

function readRsa(key: Uint8Array): PublicKey {
  const numbers = parseAsn1(key).fields();
  const [modulus, exponent] = [numbers.next().unsigned(), numbers.next().unsigned()];
  numbers.end();
  return rsaPublicKey(modulus, exponent);
}

function readDsa(parameters: Asn1, key: Uint8Array): PublicKey {
  const group = parameters.fields();
  const [p, q, g] = [group.next().unsigned(), group.next().unsigned(), group.next().unsigned()];
  group.end();
  const y = parseAsn1(key).unsigned();
  const spki = encodeSpki(der.algorithm(KEY_OIDS.DSA, der.sequence(...[p, q, g].map(der.integer))), der.integer(y));
  return { type: 'DSA', bits: sizeInBits(p), spki, p, q, g, y };
}

function encodeSpki(algorithm: Uint8Array, key: Uint8Array): Uint8Array {
  return der.sequence(algorithm, der.bitString(key));
}

function sizeInBits(modulus: bigint): number {
  const bits = modulus.toString(2).length;
  checkLimit('keyBits', bits);
  return bits;
}
