import { apiRange, rangeAsked } from '../../../android/api-levels.js';
import type { AppManifest } from '../../../android/manifest.js';
import { literalDeclarationsOf } from '../../../android/rules/install/declarations.js';
import { HAS_CODE, MAIN_CODE } from '../../../android/rules/install/entry-rules.js';
import * as manifestRules from '../../../android/rules/install/manifest-rules.js';
import { type Apk, findingsAlone } from '../../../android/rules/install/rule.js';
import { abridged, asWarning, type Finding, isError } from '../../../base/finding.js';
import { unlessDamaged } from '../../../base/parsed.js';
import { listed } from '../../../base/printable.js';
import type { SignRequest } from '../../settings.js';

const TABLE_RULES = [
  manifestRules.FIRST_LOOK,
  manifestRules.BASE_BEFORE_SDK,
  manifestRules.BASE_AFTER_SDK,
  manifestRules.SPLIT_MANIFESTS,
];

/**
 * Why the signed APK will not install, as far as its directory and its manifest show. Signing mends none
 * of this. Whether a base has its splits is not asked, since they may be signed one by one.
 */
export function installWarnings(
  { app, root }: AppManifest,
  hasMainCode: boolean,
  { maxSdkVersion, bases = [] }: Pick<SignRequest, 'maxSdkVersion' | 'bases'>,
): Finding[] {
  const declared = unlessDamaged(() => literalDeclarationsOf(root));
  if (!declared) return [];
  const code = { name: MAIN_CODE, isStored: false, dataOffset: undefined, contradiction: undefined };
  const apk: Apk = { file: '', app, declared, entries: hasMainCode ? [code] : [] };
  const target = (app.split === null ? app : bases[0]?.app)?.targetSdkVersion;
  const rules = [
    manifestRules.PACKAGE_NAME,
    manifestRules.BASE_SDK,
    manifestRules.EVERY_SDK,
    ...(declared.flaws.length > 0 ? TABLE_RULES : []),
    manifestRules.DEPRECATED_TARGET,
    manifestRules.TEST_ONLY,
    HAS_CODE,
    manifestRules.STATIC_LIBRARY,
  ];
  const first = app.minSdkVersion;
  if (first > (maxSdkVersion ?? first)) return [];
  const faults = findingsAlone(rules, rangeAsked({ maxSdkVersion }, first), () => ({ apk, target })).filter(isError);
  return abridged(
    faults.map(({ androidError: _error, entry: _entry, ...finding }) => ({
      ...asWarning(finding),
      code: 'will-not-install',
      message: `${listed((finding.levels ?? []).map(apiRange))} will not install it. ${finding.message}`,
    })),
  );
}
