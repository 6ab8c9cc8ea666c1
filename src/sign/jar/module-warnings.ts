import type { Bundle, BundleModule } from '../../android/bundle/bundle.js';
import { baseManifestAmong, isAssetPack } from '../../android/bundle/modules.js';
import { MAIN_CODE } from '../../android/rules/install/entry-rules.js';
import { Since } from '../../android/rules/since.js';
import { abridged, type Finding } from '../../base/finding.js';
import { ifRead } from '../../base/parsed.js';
import { printable } from '../../base/printable.js';
import { installWarnings } from '../apk/forecast/install-warnings.js';

/** What cannot be read of a bundle, and why the APKs made from it would not install, by the rules for any APK. */
export function moduleWarnings({ config, modules, findings }: Bundle): Finding[] {
  const base = baseManifestAmong(modules);
  if (!base || config?.type === 'apex') return abridged(findings);
  const warningsOf = (module: BundleModule): Finding[] => {
    const manifest = ifRead(module.manifest);
    // bundletool writes the manifest of an asset pack's APK itself.
    if (!manifest || isAssetPack(module)) return [];
    const { app, conditions } = manifest;
    const first = manifest === base ? 1 : Math.max(Since.splits, base.app.minSdkVersion, conditions.min);
    const asDelivered = { ...manifest, app: { ...app, minSdkVersion: Math.max(app.minSdkVersion, first) } };
    const request = { bases: [base], maxSdkVersion: conditions.max ?? undefined };
    // A module's code lies in a folder, and comes to lie at the top of its APK.
    const hasMainCode = module.entries.some(({ key }) => key.slice(key.indexOf('/')) === `/dex/${MAIN_CODE}`);
    return installWarnings(asDelivered, hasMainCode, request).map((finding) => ({
      ...finding,
      message: `The APK of the module ${printable(module.name)}: ${finding.message}`,
    }));
  };
  return abridged([...findings, ...modules.flatMap(warningsOf)]);
}
