// Turns a finished report into a no, for what the caller asks beyond Android: a pin, or no warning.

import { strictly } from '../../android/strict.js';
import type { Finding } from '../../base/finding.js';
import { type LevelReport, signersNamedBy, type VerifyReport } from './report.js';

export function refusedLevel({ min, max, scheme }: LevelReport): LevelReport {
  return { min, max, verified: false, scheme, signers: [] };
}

/** With `levels`, of which some are refused. It names only the signers that the others accept. */
export function refusedReport<Report extends VerifyReport>(
  report: Report,
  { levels, findings }: { levels: LevelReport[]; findings: Finding[] },
): Report {
  const named = signersNamedBy(levels);
  const splits = report.splits?.map((split) => ({
    ...split,
    verified: false,
    signers: split.signers.filter((id) => named.has(id)),
  }));
  return {
    ...report,
    verified: false,
    levels,
    signers: report.signers.filter(({ sha256 }) => named.has(sha256)),
    sourceStamp: report.sourceStamp && { verified: false, signer: null, timestamp: null, lineage: [] },
    v4: report.v4 && { verified: false },
    ...(splits && { splits }),
    findings,
  };
}

export function strictVerifyReport(report: VerifyReport): VerifyReport {
  const refused = strictly(report, refusedLevel);
  return refused ? refusedReport(report, refused) : report;
}
