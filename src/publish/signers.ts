import { notBegunWarnings, playDateWarnings, signerCountWarnings } from '../android/rules/play/play.js';
import { asError, type Finding } from '../base/finding.js';
import { fromBase64 } from '../bytes/encodings.js';
import type { VerifyReport } from '../verify/report/report.js';
import { parseCertificate } from '../x509/certificate.js';

/** The verifier's warnings that stop an upload. */
const REFUSED = ['play-refuses', 'debug-key', 'published-key', 'bad-bundle', 'limit-exceeded'];

/** All that the verifier found, with what Play asks of the signers besides. */
export function signerFindings({ kind, levels, signers, findings }: VerifyReport, day: string): Finding[] {
  // No upload is made in the past, so an earlier day only picks the rules.
  const now = Math.max(Date.now(), Date.parse(day));
  const certificates = signers.map(({ certificate }) => parseCertificate(fromBase64(certificate) as Uint8Array));
  const more =
    kind === 'aab'
      ? certificates.flatMap((certificate) => notBegunWarnings(certificate, now))
      : [
          ...signerCountWarnings('an APK', Math.max(...levels.map((level) => level.signers.length))),
          ...certificates.flatMap((certificate) => playDateWarnings(certificate, now)),
        ];
  return [...findings, ...more].map((finding) => (REFUSED.includes(finding.code) ? asError(finding) : finding));
}
