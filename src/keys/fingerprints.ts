import { fromBase64, toBase64, toColonHex, toHex, toUtf8 } from '../bytes/encodings.js';
import type { Platform } from '../crypto/platform.js';

/** A certificate's digests, in the form that each service asks for. */
export interface Fingerprints {
  /** Upper-case hex with colons. */
  md5: string;
  /** Upper-case hex with colons: for Firebase and Google Sign-In. */
  sha1: string;
  /** Upper-case hex with colons: for assetlinks.json and developer verification. */
  sha256: string;
  /** The SHA-256 in base64url with no padding: for the QR code that sets up a device owner. */
  base64url: string;
  /** The origin that a passkey's server sees, `android:apk-key-hash:` and the base64url value. */
  passkeyOrigin: string;
  /** Base64 of the SHA-1. */
  facebook: string;
  /** The MD5 in lower-case hex. */
  wechat: string;
  /** Null where the package name is unknown. */
  smsRetriever: string | null;
}

/** `base64` is the certificate, as reports hold it. */
export function fingerprintsOf(platform: Platform, base64: string, packageName: string | null): Fingerprints {
  const certificate = fromBase64(base64) as Uint8Array;
  const [md5, sha1] = [platform.hash('MD5', certificate), platform.hash('SHA-1', certificate)];
  const sha256 = platform.hash('SHA-256', certificate);
  const base64url = toBase64(sha256).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  const appHash =
    packageName === null ? null : platform.hash('SHA-256', toUtf8(`${packageName} ${toHex(certificate)}`));
  return {
    md5: toColonHex(md5),
    sha1: toColonHex(sha1),
    sha256: toColonHex(sha256),
    base64url,
    passkeyOrigin: `android:apk-key-hash:${base64url}`,
    facebook: toBase64(sha1),
    wechat: toHex(md5),
    smsRetriever: appHash && toBase64(appHash).slice(0, 11),
  };
}

/** The package name, then one SHA-256 a line. */
export function appVerifierText(packageName: string, certificates: readonly Fingerprints[]): string {
  return [packageName, ...new Set(certificates.map(({ sha256 }) => sha256))].join('\n');
}

/** One statement of a Digital Asset Links file. */
export interface AssetLink {
  relation: string[];
  target: { namespace: 'android_app'; package_name: string; sha256_cert_fingerprints: string[] };
}

export function assetLinks(packageName: string, certificates: readonly Fingerprints[]): AssetLink[] {
  const fingerprints = [...new Set(certificates.map(({ sha256 }) => sha256))];
  return [
    {
      relation: ['delegate_permission/common.handle_all_urls'],
      target: { namespace: 'android_app', package_name: packageName, sha256_cert_fingerprints: fingerprints },
    },
  ];
}
