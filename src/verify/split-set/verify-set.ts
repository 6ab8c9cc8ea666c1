// Each APK of a set is verified by itself, where it lies (set-member.ts). set-level.ts holds the answers of one API level
// against each other, and set-report.ts makes the report.

import { rangeAsked } from '../../android/api-levels.js';
import type { AppFile, OpenedPackage } from '../../android/open-package.js';
import { repeatFaults } from '../../android/split-set/in-step.js';
import { looseApks, type Openable } from '../../android/split-set/members.js';
import { type OpenedSet, openSet } from '../../android/split-set/open-set.js';
import { SplitSet } from '../../android/split-set/split-set.js';
import { damageOf, usageError } from '../../base/errors.js';
import { type Finding, note } from '../../base/finding.js';
import { ifRead } from '../../base/parsed.js';
import { listed } from '../../base/printable.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { type Entry, isFolder, shownName } from '../../zip/entry.js';
import { carriesData, type Prefix, readPrefix } from '../../zip/headers/prefix.js';
import type { Question } from '../question.js';
import { damageFault, tableFault } from '../report/damage.js';
import { refusal, type VerifyReport } from '../report/report.js';
import { firstLevelOf, type MemberReport, verifyMember } from './set-member.js';
import { setReport } from './set-report.js';

/** The verdict on a set, and those on its APKs in their order. A set that cannot be read has none of those. */
export interface SetVerification {
  report: VerifyReport;
  members: readonly MemberReport[];
}

export async function verifyLooseApks(
  platform: Platform,
  files: readonly AppFile[],
  question: Question,
): Promise<SetVerification> {
  if (question.v4Signature) throw usageError('A v4 signature file belongs to one APK, not to a split set.');
  try {
    const set = await verifyMembers(platform, looseApks(platform, files), question, SplitSet.loose);
    return { report: setReport(platform, null, set, question, repeatFaults(set.members)), members: set.members };
  } catch (error) {
    return { report: refusal(null, rangeAsked(question), damageFault(damageOf(error)), 'split-set'), members: [] };
  }
}

export async function verifySplitSet(
  platform: Platform,
  opened: OpenedPackage,
  question: Question,
): Promise<VerifyReport> {
  return (await verifyOpenedSet(platform, await openSet(platform, opened, question.signal), question)).report;
}

export async function verifyOpenedSet(
  platform: Platform,
  { file, archive, entries, apks, table }: OpenedSet,
  question: Question,
): Promise<SetVerification> {
  const set = await verifyMembers(platform, apks, question, (members) => SplitSet.ofArchive(members, ifRead(table)));
  const report = setReport(platform, file, set, question, table.state === 'read' ? [] : [tableFault(table.damage)]);
  const findings = [...report.findings, ...uncoveredNotes(archive, await readPrefix(archive), entries)];
  return { report: { ...report, findings }, members: set.members };
}

/** Few APKs go to levels below their own minimum. Those are verified again, which spares all others a first pass. */
async function verifyMembers(
  platform: Platform,
  apks: readonly Openable[],
  question: Question,
  setOf: (members: readonly MemberReport[]) => SplitSet<MemberReport>,
): Promise<SplitSet<MemberReport>> {
  const members: MemberReport[] = [];
  for (const apk of apks) members.push(await verifyMember(platform, apk, question));
  const set = setOf([...members]);
  if (question.minSdkVersion !== undefined) return set;
  const firstGiven = set.firstLevelsGiven(rangeAsked(question, set.minimum).min);
  for (const [index, member] of set.members.entries()) {
    const first = firstGiven.get(member) ?? Infinity;
    if (first < firstLevelOf(member.app))
      members[index] = await verifyMember(platform, apks[index] as Openable, question, first);
  }
  return setOf(members);
}

function uncoveredNotes(archive: Archive, prefix: Prefix, members: readonly Entry[]): Finding[] {
  const apks = new Set(members);
  const others = archive.entries.filter((entry) => !isFolder(entry) && !apks.has(entry)).map(shownName);
  const parts = [...(carriesData(prefix) ? [`the first ${prefix.length} bytes`] : []), ...others];
  return parts.length > 0 ? [note('unprotected-entry', `Only the APKs were checked, not ${listed(parts, 10)}.`)] : [];
}
