// An app is one APK, a base with its splits, or an archive of them, which may hold variants to choose among.

import { type AppFile, openPackage } from '../../android/open-package.js';
import { abisIn } from '../../android/rules/install/library-rules.js';
import type { Member as OfSet } from '../../android/split-set/catalog.js';
import { type OpenedSet, openSet } from '../../android/split-set/open-set.js';
import { laterLevelsChecked, SplitSet } from '../../android/split-set/split-set.js';
import { damageOf, usageError } from '../../base/errors.js';
import { ifRead, tryParsing, tryReading } from '../../base/parsed.js';
import { printable } from '../../base/printable.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { expectScan } from '../../scan/scan.js';
import { damageFault, tableFault } from '../../verify/report/damage.js';
import type { InstallQuestion } from '../question.js';
import { type Member, notAnApp, readMember, readMembersOf, unreadMember } from './member.js';

export interface App {
  file: string | null;
  /** All of them, also those that no device is given. */
  members: Member[];
  set: SplitSet<OfSet & { member: Member }>;
  /** The API levels at which an answer may change, besides those at which Android does. */
  boundaries: number[];
}

export async function readApp(platform: Platform, files: readonly AppFile[], question: InstallQuestion): Promise<App> {
  const members: Member[] = [];
  for (const file of files) {
    const app = await file.read((source) => readFile(platform, source, file, question));
    if (files.length === 1) return app;
    if (app.set.packing !== 'loose')
      throw usageError(`${printable(file.label)} is a split set, a whole app. Give it by itself.`);
    members.push(...app.members);
  }
  const app = tryParsing(() => looseApp(null, members));
  return app.state === 'read' ? app.value : looseApp(null, [unopened('The app', app.damage)]);
}

export function looseApp(file: string | null, members: Member[]): App {
  return appOf(file, members, SplitSet.loose);
}

function appOf(file: string | null, members: Member[], setOf: (members: App['set']['members']) => App['set']): App {
  const set = setOf(
    members.map((member) =>
      member.state === 'read'
        ? { member, file: member.file, app: member.app, abis: abisIn(member.entries) }
        : { member, file: member.file, app: null },
    ),
  );
  const signed = readMembersOf(members).flatMap(({ signatures }) => signatures.map(({ min }) => min));
  const boundaries = [...set.boundaries(), ...signed];
  return { file, members, set, boundaries: members.length > 1 ? laterLevelsChecked(boundaries) : boundaries };
}

async function readFile(
  platform: Platform,
  source: ByteSource,
  { file, label }: AppFile,
  question: InstallQuestion,
): Promise<App> {
  try {
    expectScan(platform, source, question);
    const opened = await openPackage(platform, source, file);
    if (opened.kind === 'split-set')
      return await readSet(platform, await openSet(platform, opened, question.signal), label, question);
    if (opened.kind === 'apk') return looseApp(file, [await readMember(platform, opened, label, question)]);
    return looseApp(file, [notAnApp(label, opened.kind)]);
  } catch (error) {
    return looseApp(file, [unopened(label, error)]);
  }
}

function unopened(file: string, error: unknown): Member {
  return unreadMember('unopened', file, damageFault(damageOf(error)));
}

async function readSet(
  platform: Platform,
  { file, apks, table }: OpenedSet,
  label: string,
  question: InstallQuestion,
): Promise<App> {
  if (table.state === 'damaged')
    return looseApp(file, [{ state: 'unopened', file: label, finding: tableFault(table.damage) }]);
  const members: Member[] = [];
  for (const { file: name, open } of apks) {
    const reading = open(async (apk) => {
      // A pin asks about a variant for later levels too.
      const own = question.pins && ifRead(await tryReading(apk.manifest()))?.app.minSdkVersion;
      const maxSdkVersion = question.maxSdkVersion && Math.max(question.maxSdkVersion, own ?? 1);
      return readMember(platform, apk, name, { ...question, maxSdkVersion });
    });
    members.push(await reading.catch((error) => unopened(name, error)));
  }
  return appOf(file, members, (all) => SplitSet.ofArchive(all, table.value));
}
