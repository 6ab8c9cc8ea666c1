// What an update must pass besides. Each rule finds nothing where no app is installed.

import { versionOf } from '../../android/manifest.js';
import { manifestFault, type Rule } from '../../android/rules/install/rule.js';
import { appAt } from '../../android/rules/install/split-rules.js';
import { repeatFaults } from '../../android/split-set/in-step.js';
import { type Finding, fault, warning } from '../../base/finding.js';
import { listed, printable } from '../../base/printable.js';
import { toHex } from '../../bytes/encodings.js';
import type { Platform } from '../../crypto/platform.js';
import type { Identity } from '../../verify/apk/judge/verdict.js';
import { certificateId } from '../../x509/certificate.js';
import type { SignedApk, Trial } from '../trial.js';
import { VERIFIES } from './file-rules.js';
import { continuityOf, mayShare, remedyForMismatch, type SignerContinuity } from './update-signers.js';

// The first API level of each rule.
const KEY_SETS_SINCE = 21;
const REVISION_CODES_SINCE = 22;
const RUNTIME_PERMISSIONS_SINCE = 23;
const LONE_SHARED_USER_SINCE = 30;
const LEAVING_SHARED_USER_SINCE = 33;

const SOURCE = 'PackageManagerService, InstallPackageHelper';
const UNINSTALL = 'Otherwise users must uninstall first, and lose their data.';

/** The bases of two versions of one package. */
interface Versions {
  before: SignedApk;
  after: SignedApk;
  installed: Trial;
  trial: Trial;
}

function versionsOf(trial: Trial): Versions | undefined {
  const { installed, base: after } = trial;
  const before = installed?.base;
  return before && after && before.app.packageName === after.app.packageName
    ? { before, after, installed, trial }
    : undefined;
}

function ofVersions(check: (versions: Versions) => Finding[]): Rule<Trial>['check'] {
  return (trial) => {
    const versions = versionsOf(trial);
    return versions ? check(versions) : [];
  };
}

export const IS_AN_UPDATE: Rule<Trial> = {
  name: 'is-an-update',
  since: 1,
  error: null,
  source: 'apkseal',
  check({ installed, base, apks }) {
    if (!installed) return [];
    const cannot = (why: string): Finding[] => [
      fault('installed-not-verified', `The old package ${why}`, {
        cure: 'give-other-files',
        advice: 'Give the files that were really shipped.',
      }),
    ];
    const [damage] = VERIFIES.filter(({ since }) => since <= installed.level).flatMap((rule) => rule.check(installed));
    if (damage) return cannot(`does not verify, so it cannot have been installed. ${damage.message}`);
    if (!installed.base) return cannot('has no base APK, so it cannot have been installed.');
    const [repeat] = repeatFaults(installed.apks);
    if (repeat) return cannot(`cannot have been installed as it is. ${repeat.message}`);
    if (!installed.base.signature) return cannot('is not for these API levels.');
    const [before, after] = [installed.base.app.packageName, (base ?? apks[0])?.app.packageName];
    if (after !== undefined && after !== before) {
      const message = `${after} is not ${before}, so it would not replace it.`;
      return [manifestFault('update-other-package', message, 'Build both with one applicationId.')];
    }
    return [];
  },
};

export const NO_DOWNGRADE: Rule<Trial> = {
  name: 'no-downgrade',
  since: 17,
  error: 'INSTALL_FAILED_VERSION_DOWNGRADE',
  source: 'PackageManagerServiceUtils.checkDowngrade',
  check: ofVersions(({ before, after, installed, trial: { level, apks } }) => {
    const flag = before.declared.isDebuggable ? ', or use "adb install -d": the installed app is debuggable' : '';
    const falls = (what: string, from: bigint | number, to: bigint | number, attribute: string): Finding =>
      manifestFault(
        'update-downgrade',
        `The ${what} goes down from ${from} to ${to}.`,
        `Raise the update's ${attribute}${flag}.`,
      );
    const [from, to] = [versionOf(appAt(before, level)), versionOf(appAt(after, level))];
    if (to < from) return [falls('version code', from, to, 'versionCode')];
    if (to > from || level < REVISION_CODES_SINCE) return [];
    const revisions = new Map(installed.apks.map(({ app, declared }) => [app.split, declared.revisionCode]));
    return apks.flatMap(({ app: { split }, declared: { revisionCode } }) => {
      const old = revisions.get(split) ?? revisionCode;
      const what = `revision code of the ${split === null ? 'base' : `split ${split}`}`;
      return revisionCode < old ? falls(what, old, revisionCode, 'revisionCode or versionCode') : [];
    });
  }),
};

export const PERMISSION_MODEL: Rule<Trial> = {
  name: 'permission-model',
  since: RUNTIME_PERMISSIONS_SINCE,
  error: 'INSTALL_FAILED_PERMISSION_MODEL_DOWNGRADE',
  source: SOURCE,
  check: ofVersions(({ installed: { target: old = 1 }, trial: { target = old } }) => {
    if (old < RUNTIME_PERMISSIONS_SINCE || target >= RUNTIME_PERMISSIONS_SINCE) return [];
    const message = `The update targets API ${target}, from before runtime permissions, which the installed app has.`;
    const advice = `Raise its targetSdkVersion to ${RUNTIME_PERMISSIONS_SINCE} or more.`;
    return [manifestFault('update-downgrade', message, advice)];
  }),
};

export const SANDBOX: Rule<Trial> = {
  name: 'sandbox',
  since: 26,
  until: 27,
  error: 'INSTALL_FAILED_SANDBOX_VERSION_DOWNGRADE',
  source: SOURCE,
  check: ofVersions(({ before, after }) =>
    before.app.targetSandboxVersion === 2 && after.app.targetSandboxVersion !== 2
      ? [manifestFault('update-downgrade', 'android:targetSandboxVersion is no longer 2.', 'Set it to 2 again.')]
      : [],
  ),
};

export function isLeavingSharedUser({ declared }: SignedApk, level: number): boolean {
  return level >= LEAVING_SHARED_USER_SINCE && level > (declared.sharedUserMaxSdk ?? level);
}

/** An app that shares a user ID goes by its signers, whatever it names. `KeySetManagerService` */
function upgradeSetsOf(before: SignedApk, level: number): SignedApk['declared']['keySets']['upgrades'] {
  const isSharing = before.declared.sharedUserId !== undefined && !isLeavingSharedUser(before, level);
  return level >= KEY_SETS_SINCE && !isSharing ? before.declared.keySets.upgrades : [];
}

/** Why the update's signers pass, if they do. */
export function continuityIn(trial: Trial): SignerContinuity | undefined {
  const { before, after } = versionsOf(trial) ?? {};
  const [old, identity] = [before?.signature?.holdsFor, after?.signature?.holdsFor];
  if (!before || !old || !identity) return undefined;
  const sets = upgradeSetsOf(before, trial.level);
  if (sets.length === 0) return continuityOf(old, identity);
  const held = identity.signers.map(({ publicKey }) => toHex(publicKey.spki));
  // Of a very long key only the start is known.
  const isHeld = (key: Uint8Array): boolean => held.some((spki) => spki.startsWith(toHex(key)));
  if (!sets.some(({ keys }) => keys.every(isHeld))) return undefined;
  return continuityOf(old, identity) ?? 'upgrade-key-set';
}

export const KNOWN_SIGNERS: Rule<Trial> = {
  name: 'known-signers',
  since: 1,
  error: null,
  source: 'apkseal',
  check: ofVersions(({ before, after }) => {
    if (!before.signature?.isAmbiguous && !after.signature?.isAmbiguous) return [];
    const which = after.signature?.isAmbiguous ? 'update' : 'installed app';
    const message = `Several blocks of the ${which} sign one .SF file, and there is no telling which signer a device takes.`;
    return [
      fault('signers-differ', message, {
        cure: 'sign-again',
        advice: 'Try it on a device. Signing again leaves one block for each file.',
      }),
    ];
  }),
};

export function signerRules(platform: Platform): Rule<Trial>[] {
  const names = ({ signers }: Identity): string =>
    listed(signers.map((certificate) => certificateId(platform, certificate).slice(0, 16)));
  const check = ofVersions(({ before, after, trial }) => {
    const [old, identity] = [before.signature?.holdsFor, after.signature?.holdsFor];
    if (!old || !identity || continuityIn(trial)) return [];
    const sets = upgradeSetsOf(before, trial.level).map(({ name }) => printable(name));
    if (sets.length > 0) {
      const message = `The installed app takes updates only from its <upgrade-key-set> ${listed(sets)}, and the update is signed by ${names(identity)}.`;
      return [
        fault('update-signer-mismatch', message, {
          cure: 'use-installed-key',
          advice: `Sign it with every key of that set. ${UNINSTALL}`,
        }),
      ];
    }
    const message = `The installed app is signed by ${names(old)}, and the update by ${names(identity)}.`;
    return [fault('update-signer-mismatch', message, remedyForMismatch(old, identity))];
  });
  const rule = { name: 'update-signers', source: 'verifySignatures, KeySetManagerService', check };
  return [
    { ...rule, since: 1, until: 21, error: 'INSTALL_PARSE_FAILED_INCONSISTENT_CERTIFICATES' },
    { ...rule, since: 22, error: 'INSTALL_FAILED_UPDATE_INCOMPATIBLE' },
  ];
}

const SHARED_USER_INCOMPATIBLE = 'INSTALL_FAILED_SHARED_USER_INCOMPATIBLE';

const DENIED = 'The app has a sharedUserId, and the lineage denies the older key the shared-uid capability.';

function deniesSharing({ before, after, trial }: Versions): boolean {
  const [old, identity] = [before.signature?.holdsFor, after.signature?.holdsFor];
  const isSharing = before.declared.sharedUserId !== undefined && !isLeavingSharedUser(before, trial.level);
  return Boolean(isSharing && old && identity && continuityIn(trial) && !mayShare(old, identity, 'sharedUid'));
}

/** Later versions let the only app of a user ID through, and which others a device has is not known. */
export const SHARED_USER_CAPABILITY: readonly Rule<Trial>[] = [
  {
    since: 28,
    until: LONE_SHARED_USER_SINCE - 1,
    error: SHARED_USER_INCOMPATIBLE,
    finding: fault('update-shared-user', DENIED, { cure: 'change-lineage' }),
  },
  {
    since: LONE_SHARED_USER_SINCE,
    error: null,
    finding: warning(
      'update-shared-user',
      `${DENIED} A device may refuse the update if another app has that user ID.`,
      { cure: 'change-lineage' },
    ),
  },
].map(({ finding, ...era }) => ({
  name: 'shared-user-capability',
  source: 'PackageManagerServiceUtils.verifySignatures',
  check: ofVersions((versions) => (deniesSharing(versions) ? [finding] : [])),
  ...era,
}));

const sameSharedUser = ofVersions(({ before, after, trial: { level } }) => {
  const [from, to] = [before, after].map(({ declared }) => declared.sharedUserId ?? 'none');
  const advice = `Keep it as the installed app has it. ${UNINSTALL}`;
  if (from !== to)
    return [manifestFault('update-shared-user', `android:sharedUserId changes from ${from} to ${to}.`, advice)];
  const rejoins =
    before.declared.sharedUserId && isLeavingSharedUser(before, level) && !isLeavingSharedUser(after, level);
  const message = 'android:sharedUserMaxSdkVersion is raised or gone, but an app cannot rejoin its shared user ID.';
  return rejoins ? [manifestFault('update-shared-user', message, advice)] : [];
});

export const SAME_SHARED_USER: readonly Rule<Trial>[] = [
  { since: 1, until: 23, error: 'INSTALL_FAILED_UID_CHANGED' },
  { since: 24, until: 32, error: SHARED_USER_INCOMPATIBLE },
  { since: 33, error: 'INSTALL_FAILED_UID_CHANGED' },
].map((era) => ({ name: 'same-shared-user', source: SOURCE, check: sameSharedUser, ...era }));
