import * as entries from '../../android/rules/install/entry-rules.js';
import * as libraries from '../../android/rules/install/library-rules.js';
import * as manifest from '../../android/rules/install/manifest-rules.js';
import type { Rule } from '../../android/rules/install/rule.js';
import * as splits from '../../android/rules/install/split-rules.js';
import type { Platform } from '../../crypto/platform.js';
import type { Pins } from '../../keys/pins/pins.js';
import type { App } from '../app/app.js';
import type { Trial } from '../trial.js';
import { besideRules } from './beside-rules.js';
import * as files from './file-rules.js';
import { pinRule } from './pin-rule.js';
import * as update from './update-rules.js';

/** From it `adb install` opens a session. Before it, only `install-multiple` does. */
const SESSIONS_SINCE = 24;

function only(applies: (trial: Trial) => boolean, rules: readonly Rule<Trial>[]): Rule<Trial>[] {
  return rules.map((rule) => ({ ...rule, check: (trial) => (applies(trial) ? rule.check(trial) : []) }));
}

const inSession = ({ level, members }: Trial): boolean => level >= SESSIONS_SINCE || members.length > 1;
const noSession = (trial: Trial): boolean => !inSession(trial);

/** Every rule, in the order in which a device meets them. */
export function rulesInOrder(
  platform: Platform,
  app: App,
  pins: Pins | undefined,
  others: readonly App[] = [],
): Rule<Trial>[] {
  const beside = besideRules(others);
  return [
    // A session takes a first look at each file, and holds them against each other. `PackageInstallerSession`
    splits.KNOWS_SPLITS,
    files.OPENS,
    files.HAS_MANIFEST,
    files.WITHIN_LIMITS,
    ...only(inSession, files.SIGNATURE),
    manifest.HAS_PACKAGE_NAME,
    manifest.PACKAGE_NAME,
    manifest.FIRST_LOOK,
    manifest.EVERY_SDK,
    splits.IN_STEP,
    files.SAME_SIGNERS,
    files.HAS_BASE,
    { ...entries.EMBEDDED_CODE, until: 30 },
    splits.REQUIRED_SPLITS,
    { ...entries.EMBEDDED_CODE, since: 31 },

    // It unpacks the native code, and the version is compared.
    ...only(noSession, [update.NO_DOWNGRADE]),
    libraries.READABLE_LIBRARIES,
    libraries.MATCHING_ABI,
    libraries.MAPPED_LIBRARIES,
    libraries.EXTRACTED_LIBRARIES,
    ...only(inSession, [update.NO_DOWNGRADE]),

    // The manifests are parsed whole. `ParsingPackageUtils`
    splits.SPLIT_DEPENDENCIES,
    manifest.BASE_BEFORE_SDK,
    manifest.BASE_SDK,
    manifest.BASE_AFTER_SDK,
    entries.PLAIN_TABLE,
    manifest.SPLIT_MANIFESTS,
    manifest.SPLITS_OF_A_HEAVY_APP,

    // The app is held against the system's policy and the installed version. `InstallPackageHelper`
    manifest.DEPRECATED_TARGET,
    manifest.TEST_ONLY,
    ...only(noSession, files.SIGNATURE),
    update.PERMISSION_MODEL,
    update.SANDBOX,
    update.KNOWN_SIGNERS,
    ...update.signerRules(platform),
    ...beside.permissions,
    ...update.SHARED_USER_CAPABILITY,
    ...update.SAME_SHARED_USER,

    // It is scanned. `ScanPackageUtils`
    entries.HAS_CODE,
    manifest.STATIC_LIBRARY,
    files.NEW_ENOUGH_SCHEME,
    ...beside.scanning,

    // What no device asks.
    files.WAS_VERIFIED,
    ...(pins ? [pinRule(platform, app, pins)] : []),
    update.IS_AN_UPDATE,
    ...beside.fitness,
    libraries.LOADABLE_LIBRARIES,
  ];
}
