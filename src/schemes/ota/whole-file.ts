import { malformed, unsignable } from '../../base/errors.js';
import { concat, viewOf } from '../../bytes/bytes.js';
import { toUtf8 } from '../../bytes/encodings.js';
import { u16 } from '../../bytes/little-endian.js';
import type { ClassicalKeyType, HashName } from '../../crypto/algorithms.js';
import { type Certificate, signatureAlgorithmName } from '../../x509/certificate.js';
import { commentOf, type EndRecord, holdsSecondEndRecord } from '../../zip/directory/end-record.js';
import { END_RECORD, MAX_U16 } from '../../zip/format.js';

// The ZIP comment holds a message, a detached PKCS#7 signature, and a footer of three 16-bit numbers: how far from
// the end of the file the signature begins, 0xffff, and the comment's length. All before that length is signed.
const FOOTER = 6;
const MESSAGE = 'signed by SignApk\0';

export const OTA_CERTIFICATE = 'META-INF/com/android/otacert';
/** The end record up to the length of its comment. */
export const SIGNED_OF_END_RECORD: number = END_RECORD.size - 2;

export function readWholeFileSignature(end: EndRecord): { signature: Uint8Array; signedLength: number } {
  const comment = commentOf(end);
  const footer = viewOf(comment.subarray(-FOOTER));
  const start = footer.getUint16(0, true);
  if (footer.getUint16(4, true) !== comment.length || start <= FOOTER || start > comment.length)
    throw malformed('the footer of the whole-file signature does not fit the ZIP comment');
  if (holdsSecondEndRecord(end.encoded)) throw malformed('the ZIP comment holds a second end record');
  return { signature: comment.subarray(-start, -FOOTER), signedLength: end.offset + SIGNED_OF_END_RECORD };
}

/** What follows the signed bytes: the comment's length, and the comment. */
export function encodeWholeFileSignature(signature: Uint8Array): Uint8Array {
  const length = MESSAGE.length + signature.length + FOOTER;
  if (length > MAX_U16) throw unsignable('The certificate is too large for a ZIP comment.');
  const tail = concat([
    u16(length),
    toUtf8(MESSAGE),
    signature,
    ...[signature.length + FOOTER, MAX_U16, length].map(u16),
  ]);
  if (holdsSecondEndRecord(tail))
    throw unsignable('The signature happens to hold the mark of a ZIP end record, which recovery refuses.');
  return tail;
}

/** Recovery does not read the hash from the signature. It goes by how the trusted certificate was itself signed. */
export function wholeFileAlgorithm(certificate: Certificate): { key: ClassicalKeyType; hash: HashName } | string {
  const { publicKey } = certificate;
  const isRsa =
    publicKey.type === 'RSA' && [2048, 4096].includes(publicKey.bits) && [3n, 65537n].includes(publicKey.exponent);
  if (!isRsa && !(publicKey.type === 'EC' && publicKey.curve.name === 'P-256'))
    return 'recovery takes only RSA keys of 2048 or 4096 bits, and EC keys on P-256';
  const key = isRsa ? 'RSA' : 'EC';
  const name = signatureAlgorithmName(certificate);
  if (name === 'SHA1withRSA' || name === 'MD5withRSA') return { key, hash: 'SHA-1' };
  if (name === 'SHA256withRSA' || name === 'SHA256withECDSA') return { key, hash: 'SHA-256' };
  return `recovery takes only certificates that are signed with SHA-1 or SHA-256, and this one has ${name}`;
}
