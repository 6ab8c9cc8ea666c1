import { holdsLevel, LAST_KNOWN_LEVEL } from '../android/api-levels.js';
import { targetOf } from '../android/rules/install/declarations.js';
import { ABIS, type Device, hasCodeFor, type OnDevice } from '../android/rules/install/library-rules.js';
import { NameSet } from '../base/name-maps/name-map.js';
import type { App } from './app/app.js';
import { type Member, type ReadMember, readMembersOf } from './app/member.js';
import type { Declared } from './app/read-declarations.js';
import type { Signature } from './app/signature.js';
import type { DevicesAsked } from './question.js';

/** The signature is undefined at a level that the APK cannot be for, such as one from before splits. */
export type SignedApk = ReadMember & { declared: Declared; signature: Signature | undefined };

/** An app on one device: all that a rule may ask about. */
export interface Trial extends OnDevice {
  members: readonly Member[];
  apks: readonly SignedApk[];
  base: SignedApk | undefined;
  /** Equal in two trials that are for the same screens and other traits. */
  audience: string;
  /** Why the set has nothing for this device. `members` are then the nearest that it has, to learn Android's error from. */
  unserved?: 'abi' | 'level' | undefined;
  /** For an update, the app that is there already. */
  installed?: Trial;
}

/** One for each set of APKs that the device may be given. There is at least one. */
export function trialsOf(app: App, level: number, device: Device): Trial[] {
  const { set } = app;
  const attempts = [
    { level, abis: device.abis },
    { level, abis: [], unserved: 'abi' },
    { level: set.firstServed, abis: [], unserved: 'level' },
  ] as const;
  for (const attempt of attempts) {
    const offers = set.offersTo(attempt);
    const unserved = 'unserved' in attempt ? attempt.unserved : undefined;
    if (offers.length > 0)
      return offers.map(({ members, audience }) => {
        const given = members.map(({ member }) => member);
        return { ...trialOf(app, given, level, device), audience, unserved };
      });
  }
  return [{ ...trialOf(app, app.members, level, device), audience: '', unserved: 'level' }];
}

function trialOf(app: App, members: readonly Member[], level: number, device: Device): Omit<Trial, 'audience'> {
  const apks = readMembersOf(members).map((member) => ({
    ...member,
    declared: member.declarations[Math.min(level, LAST_KNOWN_LEVEL) - 1] as Declared,
    signature: member.signatures.find((run) => holdsLevel(run, level)),
  }));
  const base = apks.find(({ app }) => app.split === null);
  return { level, device, members, apks, base, target: base && targetOf(base.declared), isSet: app.members.length > 1 };
}

/** Each update over each installed app that one device may hold. */
export function overInstalled(updates: readonly Trial[], installed: readonly Trial[]): Trial[] {
  const audiencesOf = (trials: readonly Trial[]): string =>
    [...new NameSet(trials.map(({ audience }) => audience))].sort().join(' ');
  const areAlike = audiencesOf(updates) === audiencesOf(installed);
  return updates.flatMap((update) =>
    installed
      .filter(({ audience }) => !areAlike || audience === update.audience)
      .map((before) => ({ ...update, installed: before })),
  );
}

/** By default one for each ABI that the app has code or APKs for. */
export function devicesFor(app: App, level: number, { abis, pageSize }: DevicesAsked): Device[] {
  if (abis) return [{ abis, pageSize }];
  const targeted = app.set.abisAt(level);
  const trials = trialsOf(app, level, { abis: [], pageSize });
  // Where the set has APKs by ABI, those say which devices it is for.
  const isWanted = (abi: string): boolean =>
    targeted.includes(abi) ||
    (trials.some((trial) => hasCodeFor(trial, abi)) &&
      (targeted.length === 0 || app.set.offersTo({ level, abis: [abi] }).length > 0));
  // A table has only a number for an ABI that we do not know. Its libraries' folder has the name.
  const foldersFor = (abi: string): string[] =>
    app.set
      .offersTo({ level, abis: [abi] })
      .flatMap(({ members }) => members.flatMap((member) => member.abis ?? []))
      .filter((folder) => !ABIS.includes(folder) && !targeted.includes(folder))
      .slice(0, 1);
  const lists = [
    ...ABIS.filter(isWanted).map((abi) => [abi]),
    ...targeted.filter((abi) => !ABIS.includes(abi)).map((abi) => [...foldersFor(abi), abi]),
  ];
  return (lists.length > 0 ? lists : [[]]).map((list) => ({ abis: list, pageSize }));
}
