import { apiRange, joinRanges, type LevelRange } from '../../../android/api-levels.js';
import { type Scheme, whyAndroidNeedsV2, whyApksignerNeedsV2 } from '../../../android/rules/schemes.js';
import { Since } from '../../../android/rules/since.js';
import { isSupportedAt, supportedSince } from '../../../android/rules/v1/algorithms.js';
import { unsignable } from '../../../base/errors.js';
import { type Finding, warning } from '../../../base/finding.js';
import { classical } from '../../../crypto/algorithms.js';
import type { SignPlan } from '../plan/plan.js';
import { type PlannedRun, plannedRuns } from '../plan/planned-runs.js';
import { blockCertificateReason, v1CertificateReason } from './certificates.js';

export interface Outlook extends LevelRange {
  scheme: Scheme;
  /** Why these levels will reject the file, with its full stop. */
  reason: string | undefined;
}

/** What the app's levels will make of a plan, by the same tables that verification uses. */
export function forecast(plan: SignPlan): Outlook[] {
  return plannedRuns(plan.blocks, plan.v1, plan.levels).map((run) => {
    const why = whyRejected(plan, run);
    return { min: run.min, max: run.max, scheme: run.scheme, reason: why && `${why}.` };
  });
}

function whyRejected(
  { v1, blocks, manifest }: SignPlan,
  { scheme, signers, min: level }: PlannedRun,
): string | undefined {
  if (scheme !== 'v1')
    return signers.length > 0 ? blockCertificateReason(blocks, scheme, level) : 'no v3 signer is for these levels';
  if (!v1)
    return level < Since.v2
      ? 'only v1 is read there, and it is turned off'
      : 'only v1 and v2 are read there, and both are turned off';
  const unknown = v1.signers.find(({ algorithm }) => !isSupportedAt(algorithm, level))?.algorithm;
  if (unknown) return `${classical(unknown.key, unknown.hash).name} needs API ${supportedSince(unknown)}`;
  if (v1.hash !== 'SHA-1' && level < Since.strongestManifestDigest)
    return `${v1.hash} digests need API ${Since.strongestManifestDigest}`;
  const refusal = v1CertificateReason(signers, level);
  if (refusal) return refusal;
  const [android, apksigner] = [whyAndroidNeedsV2(manifest, level), whyApksignerNeedsV2(manifest, level)];
  if (android) return `the app ${android}, which calls for v2 or later`;
  return apksigner && `the app ${apksigner}, for which apksigner calls for v2 or later`;
}

/** Refuses what no level would accept, and names the levels where only some would. */
export function rejectionWarnings(outlooks: readonly Omit<Outlook, 'scheme'>[]): Finding[] {
  const rejected = joinRanges(outlooks, (a, b) => a.reason === b.reason).filter(({ reason }) => reason !== undefined);
  if (outlooks.every(({ reason }) => reason !== undefined)) {
    throw unsignable(
      `No Android version that the app is for would accept the result.\n${rejected.map((range) => `${apiRange(range)}: ${range.reason}`).join('\n')}`,
    );
  }
  return rejected.map(({ min, max, reason }) =>
    warning('levels-rejected', `${apiRange({ min, max })} will reject the file: ${reason}`, {
      levels: [{ min, max }],
    }),
  );
}
