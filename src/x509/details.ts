import { toBase64, toColonHex } from '../bytes/encodings.js';
import type { Platform } from '../crypto/platform.js';
import { type Certificate, signatureAlgorithmName } from './certificate.js';
import { type ExtensionDetails, extensionDetails } from './extensions/details.js';
import { formatName } from './name.js';
import { describeKey } from './public-key.js';

/** A certificate as plain data. Its text comes from the certificate: escape it where it is shown. */
export interface CertificateDetails {
  subject: string;
  issuer: string;
  /** Lower-case hex. */
  serial: string;
  /** ISO 8601. */
  notBefore: string;
  notAfter: string;
  /** Such as `RSA-2048` or `EC P-256`. */
  key: string;
  /** Such as `SHA256withRSA`. */
  signatureAlgorithm: string;
  version: number;
  /** Over the stored bytes, in upper-case hex with colons. */
  fingerprints: { md5: string; sha1: string; sha256: string };
  extensions: ExtensionDetails[];
  /** The stored bytes, in base64. */
  certificate: string;
}

export function certificateDetails(platform: Platform, certificate: Certificate): CertificateDetails {
  const digest = (hash: 'MD5' | 'SHA-1' | 'SHA-256'): string => toColonHex(platform.hash(hash, certificate.encoded));
  return {
    subject: formatName(certificate.subject),
    issuer: formatName(certificate.issuer),
    serial: certificate.serial.toString(16),
    notBefore: certificate.notBefore.toISOString(),
    notAfter: certificate.notAfter.toISOString(),
    key: describeKey(certificate.publicKey),
    signatureAlgorithm: signatureAlgorithmName(certificate),
    version: certificate.version,
    fingerprints: { md5: digest('MD5'), sha1: digest('SHA-1'), sha256: digest('SHA-256') },
    extensions: certificate.extensions.map(extensionDetails),
    certificate: toBase64(certificate.encoded),
  };
}
