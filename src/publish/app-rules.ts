// What Play asks of the base's manifest.

import { KNOWN_LEVELS } from '../android/api-levels.js';
import { type AppInfo, type AppManifest, flagOf, versionOf } from '../android/manifest.js';
import { Attr } from '../android/resources/attribute-ids.js';
import { isReference, type ResourceValue } from '../android/resources/format.js';
import { NO_RESOURCES } from '../android/resources/resources.js';
import { childrenOf, textOf } from '../android/rules/install/attributes.js';
import { manifestFault } from '../android/rules/install/rule.js';
import { type FormFactor, isInForce, PLAY } from '../android/rules/play/play-table.js';
import { type Finding, fault } from '../base/finding.js';
import type { FindingCode } from '../base/finding-codes.js';
import { ifRead, tryReading } from '../base/parsed.js';
import { printable } from '../base/printable.js';

export interface Upload {
  day: string;
  app: AppInfo;
  formFactor: FormFactor;
  /** Null where a resource decides that cannot be read, or that differs by device or API level. */
  flags: Record<'debuggable' | 'testOnly', boolean | null>;
}

/** An app that requires one of these features is for that kind of device alone. */
const FORM_FACTORS: readonly (readonly [feature: string, FormFactor])[] = [
  ['android.hardware.type.watch', 'wear'],
  ['android.hardware.type.automotive', 'automotive'],
  ['android.software.leanback', 'tv'],
  ['android.software.xr.api.spatial', 'xr'],
  ['android.software.xr.api.openxr', 'xr'],
];

const APPS: Readonly<Record<FormFactor, string>> = {
  phone: 'an app',
  wear: 'a Wear OS app',
  tv: 'an Android TV app',
  automotive: 'an Android Automotive app',
  xr: 'an Android XR app',
};

export async function uploadOf({ app, root, resourcesFor }: AppManifest, day: string): Promise<Upload> {
  const [application] = childrenOf(root, 'application');
  const [debuggable, testOnly] = [Attr.debuggable, Attr.testOnly].map((id) => application?.attribute(id));
  const features = childrenOf(root, 'uses-feature');
  const values = [debuggable, testOnly, ...features.map(({ attribute }) => attribute(Attr.required))];
  const resources = ifRead(await tryReading(resourcesFor(values))) ?? NO_RESOURCES;
  const flag = (value: ResourceValue | undefined, unset: boolean): boolean | null => {
    const [first = null, ...later] = KNOWN_LEVELS.map((level) => {
      const resolved = resources.resolve(value, level);
      return isReference(resolved) || resources.dependsOnDevice(value, level) ? null : (flagOf(resolved) ?? unset);
    });
    return later.every((one) => one === first) ? first : null;
  };
  const required = features
    .filter(({ attribute }) => flag(attribute(Attr.required), true))
    .map(({ attribute }) => textOf(attribute(Attr.name)));
  const formFactor = FORM_FACTORS.find(([feature]) => required.includes(feature))?.[1] ?? 'phone';
  return { day, app, formFactor, flags: { debuggable: flag(debuggable, false), testOnly: flag(testOnly, false) } };
}

export function appFindings(upload: Upload): Finding[] {
  return [releaseBuild, ownName, versionInRange, recentTarget].flatMap((rule) => rule(upload));
}

function refusal(code: FindingCode, message: string, advice: string): Finding[] {
  return [{ ...manifestFault(code, message, advice), authority: 'play' }];
}

function releaseBuild({ flags }: Upload): Finding[] {
  const check = (name: keyof Upload['flags'], code: FindingCode, advice: string): Finding[] => {
    if (flags[name] === false) return [];
    if (flags[name]) return refusal(code, `Google Play refuses an app with android:${name}="true".`, advice);
    const message = `android:${name} is left to a resource whose value is not certain, and Google Play refuses true.`;
    return refusal(code, message, 'Remove the attribute.');
  };
  return [
    ...check('debuggable', 'debuggable', 'Build the release variant.'),
    ...check('testOnly', 'test-only', "Build it with Gradle or the Build menu: Android Studio's Run button sets this."),
  ];
}

/** A module from another build than the base's. Whether Play looks there is not known. */
export function featureFindings(base: Upload, { app, flags }: Upload): Finding[] {
  const mixed = (code: FindingCode, clause: string): Finding =>
    fault(code, printable(`The module ${app.split} ${clause}.`), {
      authority: 'apkseal',
      cure: 'rebuild',
      advice: 'Build all modules together, as the release variant.',
    });
  const set = (name: keyof Upload['flags'], code: FindingCode): Finding[] =>
    flags[name] === false || base.flags[name] !== false ? [] : [mixed(code, `sets android:${name}, unlike the base`)];
  const isForeign = app.packageName !== base.app.packageName;
  return [
    ...set('debuggable', 'debuggable'),
    ...set('testOnly', 'test-only'),
    ...(isForeign ? [mixed('will-not-install', `is of the package ${app.packageName}, unlike the base`)] : []),
  ];
}

function ownName({ app: { packageName } }: Upload): Finding[] {
  const { restricted } = PLAY.packageName;
  if (!`${packageName}.`.startsWith(`${restricted}.`)) return [];
  const message = `The package is ${packageName}, and Google Play refuses names under ${restricted}.`;
  return refusal('bad-name', message, 'Choose an applicationId of your own.');
}

function versionInRange({ app }: Upload): Finding[] {
  const [version, { most }] = [versionOf(app), PLAY.versionCode];
  if (version >= 1 && version <= most) return [];
  const message = `The version code is ${version}, and Google Play takes 1 to ${most}.`;
  return refusal('bad-version-code', message, 'Set versionCode within that range.');
}

function recentTarget({ app, day, formFactor }: Upload): Finding[] {
  const row = PLAY.targets.findLast((one) => isInForce(one, day));
  const least = row?.least[formFactor];
  if (!least || app.targetSdkVersion >= least) return [];
  const message = `It targets API ${app.targetSdkVersion}. From ${row.since}, Google Play asks ${least} or more of ${APPS[formFactor]}.`;
  return refusal('target-too-old', message, `Raise targetSdkVersion to ${least}.`);
}
