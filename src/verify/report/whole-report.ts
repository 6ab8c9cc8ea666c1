import { EVERY_LEVEL } from '../../android/api-levels.js';
import type { AppInfo } from '../../android/manifest.js';
import type { PackageKind } from '../../android/package-kind.js';
import { keyWarnings } from '../../android/rules/keys/keys.js';
import { abridged, type Finding, isError } from '../../base/finding.js';
import type { Platform } from '../../crypto/platform.js';
import { type Certificate, certificateId } from '../../x509/certificate.js';
import { signerReport, type VerifyReport } from './report.js';

/** The report on a file with one verdict for all API levels. It verifies if it has signers and no errors. */
export function wholeReport(
  platform: Platform,
  { file, kind, app = null }: { file: string | null; kind: PackageKind; app?: AppInfo | null | undefined },
  certificates: readonly Certificate[],
  found: readonly Finding[],
): VerifyReport {
  const errors = found.filter(isError);
  const named = new Map(certificates.map((certificate) => [certificateId(platform, certificate), certificate]));

  const verified = errors.length === 0 && named.size > 0;
  const accepted = verified ? [...named.values()] : [];
  return {
    file,
    kind,
    verified,
    levels: [{ ...EVERY_LEVEL, verified, scheme: 'v1', signers: verified ? [...named.keys()] : [] }],
    signers: accepted.map((certificate) => signerReport(platform, certificate)),
    app,
    sourceStamp: null,
    v4: null,
    findings: abridged([
      ...errors,
      ...accepted.flatMap((certificate) => keyWarnings(certificate, kind)),
      ...found.filter(({ severity }) => severity !== 'error'),
    ]),
  };
}
