// Which certificates of a package or a key file get their fingerprints shown, and when those may be published.

import { joinRanges } from '../android/api-levels.js';
import { publishedKeyWarnings } from '../android/rules/keys/published-keys.js';
import { badKeyFile } from '../base/errors.js';
import { type Finding, isError, warning } from '../base/finding.js';
import type { Platform } from '../crypto/platform.js';
import {
  type AssetLink,
  appVerifierText,
  assetLinks,
  type Fingerprints,
  fingerprintsOf,
} from '../keys/fingerprints.js';
import type { KeyList } from '../keys/list.js';
import type { SignerReport, VerifyReport } from '../verify/report/report.js';

/** One signing certificate. */
export interface FingerprintEntry extends Fingerprints {
  subject: string;
  /** Such as `RSA-2048`. */
  key: string;
  /** The stored bytes, in base64. */
  certificate: string;
  /** Null unless it is from a keystore. */
  alias: string | null;
  /** The API levels that see this signer. Null unless it is from a package. */
  levels: { min: number; max: number | null }[] | null;
}

/** The answer of `fingerprint`. */
export interface FingerprintReport {
  /** Whether the package verifies. Null for other sources. */
  verified: boolean | null;
  packageName: string | null;
  /** From a package, only signers that some API level accepts. */
  certificates: FingerprintEntry[];
  /** The content of assetlinks.json. Null without a package name, and for a package that does not verify or has unrelated signers. */
  assetlinks: AssetLink[] | null;
  /** AppVerifier's text: the package name, then one SHA-256 a line. Null where `assetlinks` is. */
  appVerifier: string | null;
  findings: Finding[];
}

interface Found extends Pick<FingerprintReport, 'verified' | 'packageName' | 'findings'> {
  signers: (Omit<SignerReport, 'sha256'> & Pick<FingerprintEntry, 'alias' | 'levels'>)[];
}

function reportOf(platform: Platform, { signers, verified, packageName, findings }: Found): FingerprintReport {
  const certificates = signers.map(({ subject, key, certificate, alias, levels }) => ({
    subject,
    key,
    alias,
    levels,
    ...fingerprintsOf(platform, certificate, packageName),
    certificate,
  }));
  const hasStranger = findings.some(({ code }) => code === 'signers-differ');
  const canPublish = packageName !== null && verified !== false && !hasStranger;
  const assetlinks = canPublish ? assetLinks(packageName, certificates) : null;
  const appVerifier = canPublish ? appVerifierText(packageName, certificates) : null;
  return { verified, packageName, certificates, assetlinks, appVerifier, findings };
}

export function reportOnPackage(platform: Platform, report: VerifyReport, packageName?: string): FingerprintReport {
  const { verified, app, signers, levels, findings } = report;
  const levelsOf = (id: string): FingerprintEntry['levels'] =>
    joinRanges(
      levels
        .filter((level) => level.verified && (level.signers.includes(id) || level.classicalSigner === id))
        .map(({ min, max }) => ({ min, max })),
    );
  return reportOf(platform, {
    verified,
    packageName: packageName ?? app?.packageName ?? null,
    signers: signers
      .map((signer) => ({ ...signer, alias: null, levels: levelsOf(signer.sha256) }))
      .filter((signer) => signer.levels?.length),
    findings: findings.filter(
      (one) => isError(one) || ['debug-key', 'published-key', 'signers-differ'].includes(one.code),
    ),
  });
}

export function reportOnKeys(platform: Platform, { entries }: KeyList, name: string, app?: string): FingerprintReport {
  // Trusted certificates beside a key are other people's, and must not get into assetlinks.json.
  const keys = entries.filter(({ kind }) => kind === 'key');
  const signers = (keys.length > 0 ? keys : entries).flatMap(({ alias, certificates: [own] }) =>
    own ? [{ ...own, alias, levels: null }] : [],
  );
  if (signers.length === 0) throw badKeyFile(`${name} holds no certificate.`);
  const isDebug = signers.some(({ subject }) => subject.includes('CN=Android Debug'));
  const findings = isDebug ? [warning('debug-key', 'This is a debug key. A released app has other fingerprints.')] : [];
  const ids = signers.map(({ fingerprints }) => ({ sha256: fingerprints.sha256.replaceAll(':', '').toLowerCase() }));
  findings.push(...publishedKeyWarnings(ids));
  return reportOf(platform, { verified: null, packageName: app ?? null, signers, findings });
}

/** Faults for which Android refuses a file whose signature is sound. */
const POLICY_FAULTS = ['v1-needed', 'v2-needed', 'v1-algorithm'];

/** What keytool may say of a package's certificates. It asks whether the signature holds, not whether Android takes it. */
export function standingOf({ certificates, findings }: FingerprintReport): 'unsigned' | 'unproven' | 'proven' {
  const codes = findings.filter(isError).map(({ code }) => code);
  if (codes.length > 0 && codes.every((code) => code === 'not-signed')) return 'unsigned';
  return certificates.length > 0 && codes.every((code) => POLICY_FAULTS.includes(code)) ? 'proven' : 'unproven';
}
