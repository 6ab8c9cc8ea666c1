// The rules that a manifest decides by itself.

import { type Finding, warning } from '../../../base/finding.js';
import { printable } from '../../../base/printable.js';
import { isBase } from '../../split-set/catalog.js';
import { fileNameObjection, NAME_LIMIT, nameObjection, OWN_CODE_NAMES } from './attributes.js';
import { MALFORMED, OLDER_SDK } from './manifest/objection.js';
import type { Flaw, Stage } from './manifest/walk.js';
import { type Apk, type Attempt, MOST_OF_A_RULE, manifestFault, ofBase, ofEachApk, type Rule } from './rule.js';

const PARSER = 'PackageParser, ParsingPackageUtils';

function findingOf({ message, isDoubt, code = 'manifest-refused', error = MALFORMED, advice }: Flaw): Finding {
  if (isDoubt) return notJudged(message);
  return { ...manifestFault(code, message, advice), androidError: error };
}

function notJudged(message: string): Finding {
  return warning('not-judged', `${printable(message)} Android may refuse the app for it.`, {
    cure: 'check',
    advice: 'Try the install on a device.',
  });
}

/** What the table of the manifest holds against those APKs that `applies` to, at some stages of parsing. */
function tableRule(name: string, stages: readonly Stage[], applies: (apk: Apk) => boolean): Rule {
  const check = ofEachApk((apk, { level, target = 0 }) => {
    const counts = ({ stage, since, until, fromTarget = target }: Flaw): boolean =>
      since <= level && level <= until && target >= fromTarget && stages.includes(stage);
    const flaws = applies(apk) ? apk.declared.flaws.filter(counts) : [];
    const first = (areDoubts: boolean): Flaw[] =>
      flaws.filter(({ isDoubt = false }) => isDoubt === areDoubts).slice(0, MOST_OF_A_RULE + 1);
    return [...first(false), ...first(true)].map(findingOf);
  });
  return { name, since: 1, error: MALFORMED, source: `${PARSER}, ApkLiteParseUtils`, check };
}

export const FIRST_LOOK = tableRule('manifest-at-first-look', ['session'], () => true);
export const BASE_BEFORE_SDK = tableRule('manifest-before-sdk', ['before-sdk'], isBase);
export const BASE_AFTER_SDK = tableRule('manifest', ['after-sdk'], isBase);
export const SPLIT_MANIFESTS = tableRule('split-manifests', ['before-sdk'], (apk) => !isBase(apk));

/** From this level a package's name must be fit for a file. */
const FILE_NAMES_SINCE = 23;

/** With a `level`, the name is one like a package's: it needs a dot, and may be too long. */
function nameFaults(what: string, name: string | null | undefined, level?: number): Finding[] {
  if (name === null || name === undefined) return [];
  const isLikePackage = level !== undefined;
  const isLong = isLikePackage && level >= NAME_LIMIT.since && name.length > NAME_LIMIT.most;
  const asFile = isLikePackage && level >= FILE_NAMES_SINCE ? fileNameObjection(name) : undefined;
  const objection = isLong
    ? `has more than ${NAME_LIMIT.most} characters`
    : (nameObjection(name, isLikePackage) ?? asFile);
  const advice = `Change it in the build, to a name like ${isLikePackage ? 'com.example.my_app' : 'my_feature'}.`;
  return objection ? [manifestFault('bad-name', `The ${what} "${name}" ${objection}.`, advice)] : [];
}

export const HAS_PACKAGE_NAME: Rule = {
  name: 'has-package-name',
  since: 1,
  error: 'INSTALL_PARSE_FAILED_UNEXPECTED_EXCEPTION',
  source: 'ApkLiteParseUtils',
  check: ofEachApk(({ app }) =>
    app.packageName === null
      ? [manifestFault('bad-name', '<manifest> has no package attribute.', 'Set the applicationId.')]
      : [],
  ),
};

export const PACKAGE_NAME: Rule = {
  name: 'package-name',
  since: 1,
  error: 'INSTALL_PARSE_FAILED_BAD_PACKAGE_NAME',
  source: 'ApkLiteParseUtils',
  check: ofEachApk(({ app }, { level }) => [
    ...(app.packageName === 'android' ? [] : nameFaults('package name', app.packageName, level)),
    ...nameFaults('split name', app.split),
  ]),
};

function sdkFaults({ declared }: Apk, { level }: Attempt): Finding[] {
  return declared.sdks.flatMap(({ min, target }) => {
    const preview = [min, target].find((stated) => typeof stated === 'string' && stated !== OWN_CODE_NAMES[level]);
    if (preview !== undefined) {
      const message = `<uses-sdk> names the preview ${printable(String(preview))}, so only that preview installs it.`;
      return manifestFault('needs-newer-android', message, 'Build it against a released SDK.');
    }
    if (typeof min !== 'number' || min <= level) return [];
    return manifestFault('needs-newer-android', `It needs API ${min}.`, 'Lower its minSdkVersion.');
  });
}

export const BASE_SDK: Rule = {
  name: 'base-sdk',
  since: 1,
  until: 30,
  error: OLDER_SDK,
  source: PARSER,
  check: ofBase(sdkFaults),
};

/** The session reads <uses-sdk> too, so it is met sooner, and in splits as well. */
export const EVERY_SDK: Rule = {
  name: 'every-sdk',
  since: 31,
  error: OLDER_SDK,
  source: 'ApkLiteParseUtils',
  check: ofEachApk(sdkFaults),
};

export const DEPRECATED_TARGET: Rule = {
  name: 'deprecated-target',
  since: 34,
  error: 'INSTALL_FAILED_DEPRECATED_SDK_VERSION',
  source: 'InstallPackageHelper',
  check: ofBase(({ declared }, { level, target }) => {
    if (declared.isTestOnly || target === undefined || target >= (level >= 35 ? 24 : 23)) return [];
    const advice = 'Raise its targetSdkVersion to 24 or more, or use "adb install --bypass-low-target-sdk-block".';
    return [manifestFault('target-too-old', `It targets API ${target}, which is too old to be installed.`, advice)];
  }),
};

export const TEST_ONLY: Rule = {
  name: 'test-only',
  since: 4,
  error: 'INSTALL_FAILED_TEST_ONLY',
  source: 'InstallPackageHelper',
  check: ofBase(({ declared }) => {
    const advice = 'Use "adb install -t", or build it with Gradle\'s assemble task: Android Studio\'s Run sets this.';
    return declared.isTestOnly
      ? [manifestFault('test-only', '<application> has android:testOnly="true".', advice)]
      : [];
  }),
};

export const STATIC_LIBRARY: Rule = {
  name: 'static-library-content',
  since: 26,
  error: 'INSTALL_FAILED_INTERNAL_ERROR',
  source: 'ScanPackageUtils',
  check: ofBase(({ declared: { isStaticLibrary, firstComponent } }, { target = 26 }) => {
    if (!isStaticLibrary) return [];
    return [
      ...(target < 26
        ? [manifestFault('manifest-refused', `A <static-library> targets API ${target}.`, 'Target API 26 or later.')]
        : []),
      ...(firstComponent
        ? [manifestFault('manifest-refused', `A <static-library> declares <${firstComponent}>.`, 'Move it to an app.')]
        : []),
    ];
  }),
};

/** A split is parsed into its base's package, but the table sees one manifest at a time. */
export const SPLITS_OF_A_HEAVY_APP: Rule = {
  name: 'splits-of-a-heavy-app',
  since: 28,
  error: null,
  source: 'ParsingPackageUtils',
  check: ofEachApk(({ app, declared: { firstComponent } }, { base }) =>
    app.split !== null && firstComponent && base?.declared.mayBeHeavy
      ? [notJudged(`Its <${firstComponent}> is not held against the base's android:cantSaveState.`)]
      : [],
  ),
};
