import * as der from '../asn1/der.js';
import { type Asn1, parseAsn1 } from '../asn1/reader.js';
import { toBigInt } from '../bytes/encodings.js';
import { SIGNATURE_OIDS, type SignatureAlgorithm } from '../crypto/algorithms.js';
import type { KeyPlatform } from '../crypto/key-crypto.js';
import type { Platform } from '../crypto/platform.js';
import { type Extension, ExtensionOid } from './certificate.js';
import { encodeExtensions } from './extensions/text.js';
import type { PublicKey } from './public-key.js';

export interface CertificateRequest {
  /** An encoded name. */
  subject: Uint8Array;
  key: PublicKey;
  notBefore: Date;
  notAfter: Date;
  algorithm: SignatureAlgorithm;
  sign(body: Uint8Array): Promise<Uint8Array>;
}

/** A version 3 certificate whose one extension is the key identifier, like keytool's. */
export async function selfSign(platform: KeyPlatform, request: CertificateRequest): Promise<Uint8Array> {
  const { subject, key } = request;
  const algorithm = algorithmIdentifier(key, request.algorithm);
  const body = der.sequence(
    der.explicit(0, der.integer(2)),
    der.integer(toBigInt(platform.randomBytes(8)) + 1n),
    algorithm,
    subject,
    der.sequence(der.time(request.notBefore), der.time(request.notAfter)),
    subject,
    key.spki,
    der.explicit(3, encodeExtensions([keyIdentifier(platform, key.spki)])),
  );
  return der.sequence(body, algorithm, der.bitString(await request.sign(body)));
}

export function algorithmIdentifier(key: PublicKey, { name }: SignatureAlgorithm): Uint8Array {
  if (key.type === 'ML-DSA') return der.algorithm(key.set.oid);
  const { oid } = SIGNATURE_OIDS.find((known) => known.name === name) as (typeof SIGNATURE_OIDS)[number];
  return key.type === 'RSA' ? der.algorithm(oid, der.NULL) : der.algorithm(oid);
}

/** RFC 5280 4.2.1.2. */
export function keyIdentifier(platform: Platform, spki: Uint8Array): Extension {
  const key = (parseAsn1(spki).children()[1] as Asn1).bits();
  return { oid: ExtensionOid.keyIdentifier, critical: false, value: der.octetString(platform.hash('SHA-1', key)) };
}
