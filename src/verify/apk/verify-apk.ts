// Verifying an APK has two halves: evidence/ reads and checks each thing once, and judge/ says what one API level makes
// of that. This file asks the judge about each run of levels, adds the warnings, and makes the report.

import {
  EVERY_LEVEL,
  faultsWithLevels,
  joinAnswers,
  joinRanges,
  type LevelRange,
  rangeAsked,
  runsOf,
} from '../../android/api-levels.js';
import { STAMP_ENTRY } from '../../android/entries.js';
import type { OpenedPackage } from '../../android/open-package.js';
import { keyWarnings } from '../../android/rules/keys/keys.js';
import type { Scheme } from '../../android/rules/schemes.js';
import { cached } from '../../base/cached.js';
import { type Finding, warning } from '../../base/finding.js';
import { ifRead } from '../../base/parsed.js';
import type { Platform } from '../../crypto/platform.js';
import { PairId, pairValue } from '../../schemes/signing-block/block.js';
import { type Certificate, certificateId } from '../../x509/certificate.js';
import type { Question } from '../question.js';
import { type LevelReport, type StampReport, signerReport, type VerifyReport } from '../report/report.js';
import { type Evidence, gatherEvidence, gatherOutline, type Outline } from './evidence/gather.js';
import { checkStamp, type StampEvidence } from './evidence/stamp.js';
import { v4Fault } from './evidence/v4.js';
import { judge } from './judge/judge.js';
import { type Identity, identityIn, reasonsIn, withReasons } from './judge/verdict.js';
import {
  blockWarnings,
  entryWarnings,
  strangerWarnings,
  unrelatedPairWarnings,
  unusualWarnings,
  v1Warnings,
} from './warnings.js';

/** The last word on a run of levels. There is an identity exactly when there are no faults. */
export interface LevelVerdict extends LevelRange {
  scheme: Scheme;
  identity: Identity | undefined;
  faults: readonly Finding[];
}

/** A report, with all that it was drawn from. */
export interface Verification {
  report: VerifyReport;
  opened: OpenedPackage;
  evidence: Evidence;
  /** One for each run of levels within which nothing changes. */
  verdicts: LevelVerdict[];
  stamp: StampEvidence | undefined;
}

export function runsFor({ schemes }: Outline, range: LevelRange): LevelRange[] {
  const ranges = Object.values(schemes).flatMap(({ signers }) => signers.flatMap(({ stored }) => stored.range ?? []));
  return runsOf(
    range,
    ranges.flatMap(({ min, max }) => [min, min + 1, max + 1]),
  );
}

export async function verifyApk(platform: Platform, apk: OpenedPackage, question: Question): Promise<Verification> {
  const { file, archive } = apk;
  const outline = await gatherOutline(platform, apk);
  const app = ifRead(outline.manifest)?.app ?? null;
  const runs = runsFor(outline, rangeAsked(question, app?.minSdkVersion));
  const gathered = question.isThorough ? runsFor(outline, EVERY_LEVEL) : app ? runs : [];
  const evidence = await gatherEvidence(
    platform,
    outline,
    gathered.map(({ min }) => min),
    question,
  );
  const v4 = question.v4Signature && (await v4Fault(platform, outline, question.v4Signature, question));
  const hasStamp = archive.byKey.has(STAMP_ENTRY) || pairValue(ifRead(outline.block), PairId.stamp) !== undefined;
  const stamp = hasStamp ? await checkStamp(platform, outline) : undefined;

  const idOf = cached((certificate: Certificate) => certificateId(platform, certificate));
  const verdicts = runs.map((run): LevelVerdict => {
    const judged = judge(evidence, run.min);
    const verdict = v4 && identityIn(judged) ? withReasons(judged, [v4]) : judged;
    return { ...run, scheme: verdict.scheme, identity: identityIn(verdict), faults: reasonsIn(verdict) };
  });
  const verified = verdicts.every(({ identity }) => identity !== undefined);
  const identities = verdicts.flatMap(({ identity }) => identity ?? []);
  const named = identities.flatMap((identity) => [...identity.signers, ...classicalHalf(identity)]);
  const signers = [...new Map(named.map((certificate) => [idOf(certificate), certificate])).values()];
  const v1Levels = verdicts
    .filter(({ scheme, identity }) => identity && scheme === 'v1')
    .map(({ min, max }) => ({ min, max }));
  const errors = faultsWithLevels(verdicts);
  const report: VerifyReport = {
    file,
    kind: 'apk',
    verified,
    levels: joinAnswers(verdicts.map((verdict) => levelReport(verdict, idOf))),
    signers: signers.map((certificate) => signerReport(platform, certificate)),
    app,
    sourceStamp: stamp ? stampReport(platform, stamp, verified) : null,
    v4: question.v4Signature ? { verified: verified && !v4 } : null,
    findings: [
      ...errors,
      ...unusualWarnings(evidence, verdicts),
      ...unrelatedPairWarnings(identities),
      ...(errors.some(({ code }) => code === 'signers-differ') ? [] : strangerWarnings(outline)),
      ...signers.flatMap((certificate) => keyWarnings(certificate, 'apk')),
      ...v1Warnings(evidence, joinRanges(v1Levels)),
      ...(await entryWarnings(evidence)),
      ...(stamp?.problem ? [warning('bad-source-stamp', `The source stamp does not hold: ${stamp.problem}.`)] : []),
      ...blockWarnings(outline, errors),
    ],
  };
  return { report, opened: apk, evidence, verdicts, stamp };
}

function classicalHalf({ isHybrid, history }: Identity): Certificate[] {
  return isHybrid ? history.slice(-2, -1).map(({ certificate }) => certificate) : [];
}

function levelReport(
  { min, max, scheme, identity }: LevelVerdict,
  idOf: (certificate: Certificate) => string,
): LevelReport {
  const [classicalSigner] = identity ? classicalHalf(identity).map(idOf) : [];
  return {
    min,
    max,
    verified: identity !== undefined,
    scheme,
    signers: identity?.signers.map(idOf) ?? [],
    ...(classicalSigner && { classicalSigner }),
  };
}

/** A stamp vouches for the digests that the signatures state, which is worth nothing unless those hold. */
function stampReport(
  platform: Platform,
  { certificate, lineage, time, problem }: StampEvidence,
  isAccepted: boolean,
): StampReport {
  if (!certificate || problem || !isAccepted) return { verified: false, signer: null, timestamp: null, lineage: [] };
  const history = lineage?.map((node) => certificateId(platform, node.certificate)) ?? [];
  return { verified: true, signer: signerReport(platform, certificate), timestamp: time ?? null, lineage: history };
}
