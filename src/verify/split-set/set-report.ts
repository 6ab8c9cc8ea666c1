import { faultsWithLevels, joinAnswers, type LevelRange, rangeAsked, runsOf } from '../../android/api-levels.js';
import { isBase } from '../../android/split-set/catalog.js';
import { findingOf, manifestFaults, mergedFindings } from '../../android/split-set/in-step.js';
import { laterLevelsChecked, type SplitSet } from '../../android/split-set/split-set.js';
import { abridged, type Finding, fault, isError, warning } from '../../base/finding.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import type { Platform } from '../../crypto/platform.js';
import { pinBoundaries } from '../../keys/pins/pins.js';
import type { Question } from '../question.js';
import { type LevelReport, signersNamedBy, type VerifyReport } from '../report/report.js';
import { type Turn, verdictAt } from './set-level.js';
import { firstLevelOf, type MemberReport } from './set-member.js';

/** `faults` are those that the caller has found in the set as a whole. */
export function setReport(
  platform: Platform,
  file: string | null,
  set: SplitSet<MemberReport>,
  question: Question,
  faults: readonly Finding[],
): VerifyReport {
  const { members } = set;
  const range = rangeAsked(question, set.minimum);
  const always = [
    ...faults,
    ...manifestFaults(members, (member) => !set.isDownload(member)),
    ...lateBaseFaults(set, question),
  ];
  const firstTurns = firstTurnsOf(set, range);
  const starts = laterLevelsChecked([
    ...set.boundaries(),
    ...firstTurns.map(({ level }) => level),
    ...members.flatMap(({ levels }) => levels.map(({ min }) => min)),
  ]);
  const verdicts = runsOf(range, [...starts, ...pinBoundaries(question.pins)]).map((run) => {
    // An APK for levels past those asked about has its turn with the last of them.
    const turns = firstTurns
      .filter(({ level }) => level <= run.min || run.max === range.max)
      .map(({ member, level }) => ({ member, level: Math.max(level, run.min) }));
    return { ...run, ...verdictAt(platform, set, { level: run.min, turns, always }, question.pins) };
  });
  const levels = joinAnswers(verdicts.map(({ faults: _, ...level }): LevelReport => level));
  const found = faultsWithLevels(verdicts);
  const atFault = new NameSet(verdicts.flatMap(({ faults }) => faults.filter(isError).map(({ entry }) => entry)));
  const named = signersNamedBy(levels);
  const signers = new Map(members.flatMap((member) => member.signers).map((signer) => [signer.sha256, signer]));
  return {
    file,
    kind: 'split-set',
    verified: levels.every((level) => level.verified),
    levels,
    signers: [...signers.values()].filter(({ sha256 }) => named.has(sha256)),
    app: members.find(isBase)?.app ?? null,
    sourceStamp: null,
    v4: null,
    splits: members.map((member) => ({
      file: member.file,
      split: member.app?.split ?? null,
      verified: !atFault.has(member.file),
      signers: member.signers.map(({ sha256 }) => sha256),
    })),
    findings: [
      ...abridged(found.filter(isError)),
      ...abridged(found.filter((finding) => !isError(finding))),
      ...set.unlistedWarnings(),
      ...warningsOf(members, range),
    ],
  };
}

/** An APK counts from its own minimum, whatever a table says, and sooner if a device is handed it sooner. */
function firstTurnsOf(set: SplitSet<MemberReport>, range: LevelRange): Turn[] {
  const firstGiven = set.firstLevelsGiven(range.min);
  return set.members.map((member) => ({
    member,
    level: Math.min(firstLevelOf(member.app), firstGiven.get(member) ?? Infinity),
  }));
}

function lateBaseFaults(set: SplitSet<MemberReport>, { minSdkVersion, maxSdkVersion = Infinity }: Question): Finding[] {
  const base = set.members.find(isBase);
  if (!base || minSdkVersion !== undefined || set.minimum <= maxSdkVersion) return [];
  const message = `It is for API ${base.app?.minSdkVersion} and later, so the verdict does not cover it.`;
  return [findingOf(base, fault('bad-split-set', message, { authority: 'apkseal', cure: 'ask-other-levels' }))];
}

function warningsOf(members: readonly MemberReport[], range: LevelRange): Finding[] {
  const all = members.map(({ file, findings }) => ({ file, findings: findings.filter((one) => !isError(one)) }));
  const lacksBase = members.every(({ app }) => app) && !members.some(isBase);
  return [
    ...(lacksBase
      ? [warning('bad-split-set', 'It has no base APK, so it installs only into an app that is already there.')]
      : []),
    ...mergedFindings(all, range),
  ];
}
