import { holdsLevel, LAST_KNOWN_LEVEL } from '../android/api-levels.js';
import { type Declarations, targetOf } from '../android/rules/install/declarations.js';
import type { Device, OnDevice } from '../android/rules/install/library-rules.js';
import type { Apk } from '../android/rules/install/rule.js';
import type { App } from './app.js';
import { type Member, type ReadMember, readMembersOf } from './member.js';
import type { Signature } from './signature.js';
import { choicesFor } from './variants.js';

/** The signature is undefined at a level that the APK cannot be for, such as one from before splits. */
export type SignedApk = Apk & ReadMember & { signature: Signature | undefined };

/** An app on one device: all that a rule may ask about. */
export interface Trial extends OnDevice {
  members: readonly Member[];
  apks: readonly SignedApk[];
  base: SignedApk | undefined;
  /** For an update, the app that is there already. */
  installed?: Trial;
}

/** One for each set of APKs that the device may be given. */
export function trialsOf(app: App, level: number, device: Device): Trial[] {
  return choicesFor(app.members, app.packing, level, device.abis).map((members) =>
    trialOf(app, members, level, device),
  );
}

function trialOf(app: App, members: readonly Member[], level: number, device: Device): Trial {
  const apks = readMembersOf(members).map((member) => ({
    ...member,
    declared: member.declarations[Math.min(level, LAST_KNOWN_LEVEL) - 1] as Declarations,
    signature: member.signatures.find((run) => holdsLevel(run, level)),
  }));
  const base = apks.find(({ app }) => app.split === null);
  return { level, device, members, apks, base, target: base && targetOf(base.declared), isSet: app.members.length > 1 };
}
