import { rangeAsked } from '../android/api-levels.js';
import type { AppManifest } from '../android/manifest.js';
import { type Declarations, targetOf } from '../android/rules/install/declarations.js';
import {
  BASE_AFTER_SDK,
  BASE_BEFORE_SDK,
  FIRST_LOOK,
  HAS_PACKAGE_NAME,
} from '../android/rules/install/manifest-rules.js';
import { findingsAlone } from '../android/rules/install/rule.js';
import type { Finding } from '../base/finding.js';
import { readDeclarations } from '../install/app/read-declarations.js';

/** What a device's parser makes of a bundle's base, with its references followed and its doubts kept. Signing does neither. */
export async function parserFindings(manifest: AppManifest): Promise<Finding[]> {
  const { app } = manifest;
  const byLevel = await readDeclarations(manifest);
  const rules = [HAS_PACKAGE_NAME, FIRST_LOOK, BASE_BEFORE_SDK, BASE_AFTER_SDK];
  return findingsAlone(rules, rangeAsked({}, app.minSdkVersion), (level) => {
    const declared = (byLevel[level - 1] ?? byLevel.at(-1)) as Declarations;
    return { apk: { file: '', app, declared, entries: [] }, target: targetOf(declared) };
  });
}
