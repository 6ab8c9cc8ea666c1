// What an app must pass where others are on the device already. Each rule finds nothing where none is given.

import { manifestFault, type Rule } from '../../android/rules/install/rule.js';
import { type Finding, fault, warning } from '../../base/finding.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import { printable } from '../../base/printable.js';
import type { App } from '../app/app.js';
import { type SignedApk, type Trial, trialsOf } from '../trial.js';
import { isLeavingSharedUser } from './update-rules.js';
import { mayShare } from './update-signers.js';

const GROUPS_CHECKED_SINCE = 31;
/** From it the providers are looked at before the shared user. `assertPackageIsValid` */
const PROVIDERS_FIRST_SINCE = 26;
const PLATFORM_PREFIX = 'android.permission';

/** The new app and one that is there, on one device. */
interface Neighbours {
  trial: Trial;
  base: SignedApk;
  other: Trial;
  otherBase: SignedApk;
  /** The other's package name, for messages. */
  owner: string;
}

type Check = (neighbours: Neighbours) => Finding[];

/** False also where a signature does not hold, which has a finding of its own. */
function signersBar({ base, otherBase }: Neighbours, capability: 'sharedUid' | 'permission'): boolean {
  const [own, others] = [base.signature?.holdsFor, otherBase.signature?.holdsFor];
  return Boolean(own && others && !mayShare(others, own, capability));
}

function permissionClash(what: string, name: string, { owner }: Neighbours): Finding {
  const message = printable(`It ${what} ${name}, which ${owner} declares under another signer.`);
  const advice = 'Name it after its own applicationId, sign both apps with one key, or uninstall the other.';
  const details = { cure: 'edit-manifest', advice } as const;
  // What the system declares belongs to no app, and which names it has depends on the device.
  if (!name.startsWith(PLATFORM_PREFIX)) return fault('permission-clash', message, details);
  return warning('permission-clash', `${message} They clash unless the system has that name.`, details);
}

const sameGroups: Check = (pair) => {
  if ((pair.trial.target ?? 1) < GROUPS_CHECKED_SINCE || !signersBar(pair, 'permission')) return [];
  const taken = new NameSet(pair.otherBase.declared.claims.permissionGroups);
  return pair.base.declared.claims.permissionGroups
    .filter((name) => taken.has(name))
    .map((name) => permissionClash('declares the permission group', name, pair));
};

const samePermissions: Check = (pair) => {
  if (!signersBar(pair, 'permission')) return [];
  const taken = new NameSet(pair.otherBase.declared.claims.permissions.map(({ name }) => name));
  return pair.base.declared.claims.permissions
    .filter(({ name }) => taken.has(name))
    .map(({ name }) => permissionClash('declares the permission', name, pair));
};

const foreignGroups: Check = (pair) => {
  if ((pair.trial.target ?? 1) < GROUPS_CHECKED_SINCE || !signersBar(pair, 'permission')) return [];
  const { permissions, permissionGroups } = pair.base.declared.claims;
  const [own, taken] = [new NameSet(permissionGroups), new NameSet(pair.otherBase.declared.claims.permissionGroups)];
  return permissions.flatMap(({ group }) =>
    group && taken.has(group) && !own.has(group) ? permissionClash('puts a permission in the group', group, pair) : [],
  );
};

const sameAuthorities: Check = ({ trial, other, owner }) => {
  const authoritiesOf = ({ apks }: Trial) => new NameSet(apks.flatMap(({ declared }) => declared.claims.authorities));
  const taken = authoritiesOf(other);
  const advice = 'Name the authority after its own applicationId, or uninstall the other app.';
  const faults = [...authoritiesOf(trial)]
    .filter((name) => taken.has(name))
    .map((name) =>
      manifestFault('provider-clash', `It has the provider authority ${name}, which ${owner} has too.`, advice),
    );
  if (![...trial.apks, ...other.apks].some(({ declared }) => declared.claims.hasUnknownAuthority)) return faults;
  const message = `A provider authority of this app or of ${owner} is left to a resource, and could not be compared.`;
  return [...faults, warning('provider-clash', printable(message), { cure: 'check' })];
};

const sameUser: Check = (pair) => {
  const { trial, base, otherBase, owner } = pair;
  const id = base.declared.sharedUserId;
  if (!id || id !== otherBase.declared.sharedUserId || isLeavingSharedUser(base, trial.level)) return [];
  if (!signersBar(pair, 'sharedUid')) return [];
  const message = printable(`It has the shared user ID ${id}, which ${owner} has under another signer.`);
  const details = {
    cure: 'use-installed-key',
    advice: 'Sign both apps with one key, or give this one another ID.',
  } as const;
  if (!isLeavingSharedUser(otherBase, trial.level)) return [fault('shared-user-clash', message, details)];
  const unless = 'They clash if that app was first installed before it had sharedUserMaxSdkVersion.';
  return [warning('shared-user-clash', `${message} ${unless}`, details)];
};

/** Nothing is known beside an app that cannot be on the device. */
function unfitFaults(trial: Trial, other: Trial): Finding[] {
  const unfit = (why: string, advice = 'Give the files that are really installed.'): Finding[] => [
    fault('installed-not-verified', printable(`${other.members[0]?.file}, the app beside it, ${why}.`), {
      cure: 'give-other-files',
      advice,
    }),
  ];
  if (!other.base || other.apks.length < other.members.length) return unfit('cannot be read as a whole app');
  if (other.base.app.packageName === trial.base?.app.packageName)
    return unfit('is the same package, and would be replaced', 'Ask whether the one updates the other.');
  if (!other.base.signature?.holdsFor) return unfit('does not verify, so it cannot have been installed');
  return other.base.signature.isAmbiguous ? unfit('has signers of whom there is no telling which a device takes') : [];
}

/** The rules, in the three places at which a device meets them. */
export function besideRules(apps: readonly App[]): Record<'permissions' | 'scanning' | 'fitness', Rule<Trial>[]> {
  // An app for later levels is not on this device.
  const othersOn = ({ level, device }: Trial): Trial[] =>
    apps.flatMap((app) => trialsOf(app, level, device)).filter(({ base }) => (base?.app.minSdkVersion ?? 1) <= level);
  const rule = (name: string, since: number, error: string, source: string, check: Check): Rule<Trial> => ({
    name,
    since,
    error: `INSTALL_FAILED_${error}`,
    source,
    check: (trial) =>
      othersOn(trial).flatMap((other) => {
        const [base, otherBase] = [trial.base, other.base];
        if (!base || !otherBase || base.app.packageName === otherBase.app.packageName) return [];
        return check({ trial, base, other, otherBase, owner: otherBase.app.packageName ?? otherBase.file });
      }),
  });
  const source = 'InstallPackageHelper.preparePackageLI';
  const user = rule('free-shared-user', 1, 'SHARED_USER_INCOMPATIBLE', 'verifySignatures', sameUser);
  const fitness = (trial: Trial): Finding[] => othersOn(trial).flatMap((other) => unfitFaults(trial, other));
  return {
    permissions: [
      rule('free-groups', GROUPS_CHECKED_SINCE, 'DUPLICATE_PERMISSION_GROUP', source, sameGroups),
      rule('free-permissions', 21, 'DUPLICATE_PERMISSION', source, samePermissions),
      rule('own-groups', GROUPS_CHECKED_SINCE, 'BAD_PERMISSION_GROUP', source, foreignGroups),
    ],
    scanning: [
      { ...user, until: PROVIDERS_FIRST_SINCE - 1 },
      rule('free-authorities', 1, 'CONFLICTING_PROVIDER', 'ComponentResolver', sameAuthorities),
      { ...user, since: PROVIDERS_FIRST_SINCE },
    ],
    fitness: [{ name: 'fit-neighbours', since: 1, error: null, source: 'apkseal', check: fitness }],
  };
}
