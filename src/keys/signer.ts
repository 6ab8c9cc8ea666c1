import { ApksealError, badKeyFile, untilAborted, usageError } from '../base/errors.js';
import { tryParsing } from '../base/parsed.js';
import { printable } from '../base/printable.js';
import { asBytes, copyOf } from '../bytes/bytes.js';
import type { SignatureAlgorithm } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import { type Certificate, parseCertificate } from '../x509/certificate.js';
import { formatName } from '../x509/name.js';
import { describeKey, type PublicKey } from '../x509/public-key.js';
import { checkWellFormed, hasOddKeyEncoding } from '../x509/well-formed.js';
import { soundReading } from './outside-signature.js';

/**
 * Anything that holds a private key: a keystore entry, a token, a cloud KMS. Each signature is checked against the
 * certificate before it is used, and one that does not fit throws `key-mismatch`.
 *
 * @example
 * const signer: Signer<ArrayBuffer> = {
 *   certificates: [certificate],
 *   sign: (data) => crypto.subtle.sign('RSASSA-PKCS1-v1_5', key, data),
 * };
 */
export interface Signer<Signature extends Uint8Array | ArrayBuffer = Uint8Array> {
  /** X.509 certificates in DER, the signer's own first. */
  readonly certificates: readonly Uint8Array[];
  /** The v1 files are named after this: `release` gives `RELEASE.SF`. Without it they are `CERT.*`. */
  readonly name?: string | undefined;
  /** Hashes `data` and signs it. EC and DSA signatures are DER, or r and s side by side as WebCrypto gives them. */
  sign(data: Uint8Array, algorithm: SignatureAlgorithm): Promise<Signature>;
}

/** A signer as the library takes it. */
export type AnySigner = Signer<Uint8Array | ArrayBuffer>;

/** A hash that every signature scheme has. */
export type SignatureHash = 'SHA-256' | 'SHA-512';

export function checkSignatureHash(hash: unknown): SignatureHash | undefined {
  if (hash === undefined || hash === 'SHA-256' || hash === 'SHA-512') return hash;
  throw usageError('The `signatureHash` is "SHA-256" or "SHA-512".');
}

/** The signer, for which every scheme will choose `hash`. ML-DSA has no hash to choose. */
export function withOnlyHash(signer: CheckedSigner, hash: SignatureHash | undefined): CheckedSigner {
  const onlyHash = checkSignatureHash(hash);
  if (onlyHash === undefined || signer.key.type === 'ML-DSA') return signer;
  if (signer.key.type === 'DSA' && onlyHash !== 'SHA-256')
    throw usageError(`No Android version verifies DSA with ${onlyHash}. Choose SHA-256.`);
  return { ...signer, key: { ...signer.key, onlyHash } };
}

/** A signer with parsed certificates, whose every signature is checked before it is used. */
export interface CheckedSigner {
  name: string | undefined;
  certificate: Certificate;
  chain: [Certificate, ...Certificate[]];
  /** `onlyHash` is set where the key's holder allows no other. */
  key: Exclude<PublicKey, { type: 'other' }> & { onlyHash?: SignatureHash | undefined };
  sign(data: Uint8Array, algorithm: SignatureAlgorithm): Promise<Uint8Array>;
}

export function checkSigner(platform: Platform, signer: AnySigner, signal?: AbortSignal): CheckedSigner {
  if (typeof signer?.sign !== 'function' || !Array.isArray(signer.certificates)) {
    throw usageError('A signer needs a list of `certificates` and a `sign` method.');
  }
  const [certificate, ...issuers] = signer.certificates.map(readCertificate);
  if (!certificate) throw usageError('A signer needs at least one certificate.');
  const subject = printable(formatName(certificate.subject));
  const key = certificate.publicKey;
  if (key.type === 'other') {
    throw new ApksealError('unsupported', `Android cannot verify with the key of ${subject}: ${describeKey(key)}.`);
  }
  if (hasOddKeyEncoding(certificate)) throw badKeyFile(`The key in the certificate of ${subject} is not in DER.`);
  const sign = async (data: Uint8Array, algorithm: SignatureAlgorithm): Promise<Uint8Array> => {
    const given = asBytes(await untilAborted(signal, () => callSigner(signer, subject, data, algorithm)));
    if (!given) throw new ApksealError('key-mismatch', `The signer for ${subject} gave no Uint8Array or ArrayBuffer.`);
    const signature = await soundReading(platform, key, algorithm, data, copyOf(given));
    if (signature) return signature;
    throw new ApksealError(
      'key-mismatch',
      `The ${algorithm.name} signature does not fit the certificate of ${subject}. The certificate belongs to another key, or the signer used another algorithm.`,
    );
  };
  return { name: signer.name, certificate, chain: [certificate, ...issuers], key, sign };
}

function readCertificate(given: unknown): Certificate {
  const encoded = asBytes(given);
  if (!encoded) throw usageError("A signer's certificates must be Uint8Arrays of DER.");
  const parsed = tryParsing(() => checkWellFormed(parseCertificate(copyOf(encoded))));
  if (parsed.state === 'read') return parsed.value;
  throw badKeyFile(`A signer's certificate is not X.509 in DER: ${parsed.damage.message}.`, parsed.damage);
}

async function callSigner(
  signer: AnySigner,
  subject: string,
  data: Uint8Array,
  algorithm: SignatureAlgorithm,
): Promise<unknown> {
  const { name, key, hash, pss } = algorithm;
  try {
    return await signer.sign(copyOf(data), { name, key, hash, pss });
  } catch (cause) {
    if (cause instanceof ApksealError) throw cause;
    const reason = printable(cause instanceof Error ? cause.message : String(cause));
    throw new ApksealError('signer-failed', `The signer for ${subject} failed: ${reason}`, { cause });
  }
}
