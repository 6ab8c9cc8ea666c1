import type { LevelRange } from '../android/api-levels.js';
import { isApksignersRule } from '../android/rules/apksigner.js';
import type { Scheme } from '../android/rules/schemes.js';
import type { Finding } from '../base/finding.js';
import { sharedSignatureFile } from '../schemes/v1/reader.js';
import type { Evidence } from '../verify/apk/evidence/gather.js';
import { judge } from '../verify/apk/judge/judge.js';
import type { Identity } from '../verify/apk/judge/verdict.js';

/** What a device makes of an APK's signature. There is an identity exactly when there are no faults. */
export interface Signature extends LevelRange {
  scheme: Scheme;
  identity: Identity | undefined;
  faults: readonly Finding[];
  /** What `verify` refuses for apksigner's sake, though a device takes it. */
  warnings: Finding[];
  /** The identity has signers of whom a device takes only one. */
  isAmbiguous: boolean;
}

/** The judge's verdict, less what the installer asks at another step, and less the rules that are only apksigner's. */
export function signatureAt(evidence: Evidence, run: LevelRange): Signature {
  const { scheme, faults, ...verdict } = judge({ ...evidence, obstacles: [] }, run.min);
  const identity = verdict.identity ?? verdict.holdsFor;
  if (!identity) {
    const androids = faults.filter((finding) => !isApksignersRule(finding));
    return {
      ...run,
      scheme,
      identity,
      faults: androids.length > 0 ? androids : faults,
      warnings: [],
      isAmbiguous: false,
    };
  }
  const warnings = faults.filter(isApksignersRule).map((finding): Finding => ({ ...finding, severity: 'warning' }));
  const isAmbiguous = scheme === 'v1' && sharedSignatureFile(evidence.v1Signers) !== undefined;
  return { ...run, scheme, identity, faults: [], warnings, isAmbiguous };
}
