import type { LevelRange } from '../../android/api-levels.js';
import type { AppInfo } from '../../android/manifest.js';
import type { PackageKind } from '../../android/package-kind.js';
import type { Scheme } from '../../android/rules/schemes.js';
import type { Finding } from '../../base/finding.js';
import { toBase64 } from '../../bytes/encodings.js';
import type { Platform } from '../../crypto/platform.js';
import { type Certificate, certificateId } from '../../x509/certificate.js';
import { formatName } from '../../x509/name.js';
import { describeKey } from '../../x509/public-key.js';

/** The verdict of a run of API levels. */
export interface LevelReport {
  min: number;
  /** Null means all later levels. */
  max: number | null;
  verified: boolean;
  /** The scheme that these levels go by. */
  scheme: Scheme;
  /** Lower-case SHA-256 of each signer's certificate. Empty unless verified. Under v3.2 it is the ML-DSA one. */
  signers: string[];
  /** Under v3.2, the classical half of the pair. */
  classicalSigner?: string;
}

/** A certificate that a report names. */
export interface SignerReport {
  /** Lower-case hex, over the certificate's stored bytes. */
  sha256: string;
  subject: string;
  /** Such as `RSA-2048` or `EC P-256`. */
  key: string;
  /** The stored bytes, in base64. */
  certificate: string;
}

/** Who distributed the app, by its own word. It has no bearing on `verified`. */
export interface StampReport {
  verified: boolean;
  /** Null unless verified. */
  signer: SignerReport | null;
  /** Seconds since 1970. */
  timestamp: number | null;
  /** The SHA-256 of each certificate in the stamp key's history, oldest first. */
  lineage: string[];
}

/** One APK of a split set. */
export interface SplitReport {
  /** Its entry in the set, or its path. */
  file: string;
  /** The split's name. Null for a base APK, and for one that cannot be read. */
  split: string | null;
  /** It verifies, and is in step with the others. */
  verified: boolean;
  /** The SHA-256 of each certificate that some level accepts it under. */
  signers: string[];
}

/** The answer of `verify`. It is plain data, and the command prints it as JSON. */
export interface VerifyReport {
  /** The path or name given, if there was one. */
  file: string | null;
  kind: PackageKind;
  /** True when every level in `levels` accepts the file. */
  verified: boolean;
  /** Covers the checked range without gaps. A JAR, bundle or OTA package has one run, from 1 up, with the scheme `v1`. */
  levels: LevelReport[];
  /** The certificates that `levels` names. */
  signers: SignerReport[];
  /** For an app bundle, what its base module says. */
  app: AppInfo | null;
  sourceStamp: StampReport | null;
  /** Null unless a v4 signature file was given. */
  v4: { verified: boolean } | null;
  /** Only for a split set. */
  splits?: SplitReport[];
  findings: Finding[];
}

export function signerReport(platform: Platform, certificate: Certificate): SignerReport {
  return {
    sha256: certificateId(platform, certificate),
    subject: formatName(certificate.subject),
    key: describeKey(certificate.publicKey),
    certificate: toBase64(certificate.encoded),
  };
}

/** The SHA-256 of each certificate that some of `levels` name. */
export function signersNamedBy(levels: readonly LevelReport[]): Set<string> {
  return new Set(levels.flatMap(({ signers, classicalSigner }) => signers.concat(classicalSigner ?? [])));
}

/** The report on a file of which nothing can be said but what is wrong with it. */
export function refusal(
  file: string | null,
  range: LevelRange,
  finding: Finding,
  kind: PackageKind = 'apk',
): VerifyReport {
  const levels: LevelReport[] = [{ ...range, verified: false, scheme: 'v1', signers: [] }];
  return {
    file,
    kind,
    verified: false,
    levels,
    signers: [],
    app: null,
    sourceStamp: null,
    v4: null,
    findings: [finding],
  };
}
