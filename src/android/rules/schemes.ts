import { type Finding, fault } from '../../base/finding.js';
import { holdsLevel, shownLevel } from '../api-levels.js';
import type { AppManifest } from '../manifest.js';
import { Since } from './since.js';

/** A scheme whose signature lies in the APK Signing Block. */
export type BlockScheme = 'v2' | 'v3' | 'v3.1' | 'v3.2';

/** Both ends count. */
export interface SdkRange {
  min: number;
  max: number;
}

/** A signature scheme. */
export type Scheme = 'v1' | BlockScheme;

/** apksigner refuses more, in any scheme. */
export const MOST_SIGNERS = 10;

/** A clause that says whose limit that is. */
export function signerLimitOf(scheme: Scheme): string {
  const android = scheme === 'v1' || scheme === 'v2' ? `, and so does Android from API ${Since.signerLimit}` : '';
  return `apksigner allows ${MOST_SIGNERS}${android}`;
}

/** For a finding on v1 or v2, where the limit on signers becomes Android's too. */
export function withSignerLimit(finding: Finding, level: number): Finding {
  return finding.code === 'too-many-signers' && level >= Since.signerLimit
    ? { ...finding, authority: 'android' }
    : finding;
}

/** As much of a signer as decides which levels use it. Signing plans have this much too. */
export interface Targeted {
  stored: { range: SdkRange | undefined };
  attributes: { isForPreview: boolean };
}

export type SchemeSet<T extends Targeted = Targeted> = Partial<
  Record<BlockScheme, { signers: readonly T[]; faults: readonly unknown[] }>
>;

/** A preview reports the level before it, so a signer meant for one is skipped by that level's release. `ApkSignatureSchemeV3Verifier` */
export function signersCovering<T extends Targeted>(schemes: SchemeSet<T>, scheme: BlockScheme, level: number): T[] {
  return (schemes[scheme]?.signers ?? []).filter(({ stored: { range }, attributes }) => {
    const isSkipped = scheme !== 'v3' && attributes.isForPreview && range?.min === level;
    return !range || (holdsLevel(range, level) && !isSkipped);
  });
}

/**
 * The newest scheme that the level knows and the file has. Its verdict is final: there is no falling back
 * from a bad signature. Only v3.1 and v3.2 give way, when all their signers are for other levels.
 * `ApkSignatureVerifier`
 */
export function schemeReadAt(schemes: SchemeSet, level: number): Scheme {
  const applies = (scheme: BlockScheme): boolean =>
    Boolean(schemes[scheme]?.faults.length) || signersCovering(schemes, scheme, level).length > 0;
  if (level >= Since.v32 && applies('v3.2')) return 'v3.2';
  if (level >= Since.v31 && schemes['v3.1'] && (applies('v3.1') || !schemes.v3)) return 'v3.1';
  if (level >= Since.v3 && schemes.v3) return 'v3';
  return level >= Since.v2 && schemes.v2 ? 'v2' : 'v1';
}

/** Why v1 alone is not enough for a device of this level, if it is not. It follows "The app". */
export function whyAndroidNeedsV2({ app, isStaticLibrary }: AppManifest, level: number): string | undefined {
  if (Math.min(level, app.targetSdkVersion) >= Since.targetNeedsV2)
    return `targets ${shownLevel(app.targetSdkVersion, app.targetSdkCodename)}`;
  return level >= Since.staticLibraryNeedsV2 && isStaticLibrary ? 'is a static library' : undefined;
}

/** The same for apksigner, where a device would take v1. */
export function whyApksignerNeedsV2(manifest: AppManifest, level: number): string | undefined {
  const { app, highestTarget } = manifest;
  if (whyAndroidNeedsV2(manifest, level)) return undefined;
  if (Math.min(level, highestTarget) >= Since.targetNeedsV2)
    return `has a <uses-sdk> that targets API ${highestTarget}`;
  const isSandboxed = level >= Since.sandboxNeedsV2 && app.targetSandboxVersion > 1;
  return isSandboxed ? `has targetSandboxVersion ${app.targetSandboxVersion}` : undefined;
}

export function v2NeededFault(clause: string): Finding {
  const message = `The app ${clause}, so it needs a v2 signature or later, but it has only v1.`;
  return fault('v2-needed', message, { cure: 'add-scheme', cause: 'jarsigner writes v1 only.' });
}

/** apksigner refuses some files that a device takes. Stores run it, so apkseal refuses them too, and says whose rule it is. */
export function asApksignersRule(finding: Finding): Finding {
  if (finding.authority === 'apksigner') return finding;
  return { ...finding, authority: 'apksigner', message: `${finding.message} That is apksigner's rule, not Android's.` };
}
