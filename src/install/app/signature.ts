import type { LevelRange } from '../../android/api-levels.js';
import { asWarning, type Finding } from '../../base/finding.js';
import { sharedSignatureFile } from '../../schemes/v1/reader.js';
import type { Evidence } from '../../verify/apk/evidence/gather.js';
import { judgeSignature } from '../../verify/apk/judge/judge.js';
import { unusualAt } from '../../verify/apk/judge/unusual.js';
import type { Verdict } from '../../verify/apk/judge/verdict.js';

/** What a device makes of an APK's signature, for a run of levels. */
export interface Signature extends LevelRange, Verdict {
  /** It holds for signers of whom a device takes only one. */
  isAmbiguous: boolean;
  /** Where it holds, though it departs from what usual tools write. */
  unusual: Finding[];
}

export function signatureAt(evidence: Evidence, run: LevelRange): Signature {
  const verdict = judgeSignature(evidence, run.min);
  const isShared = verdict.scheme === 'v1' && sharedSignatureFile(evidence.v1Signers) !== undefined;
  const unusual = verdict.holdsFor ? unusualAt(evidence, verdict.scheme, run.min) : [];
  return { ...run, ...verdict, unusual, isAmbiguous: isShared && verdict.holdsFor !== undefined };
}

/** What `verify` refuses for another's sake, though a device takes it, and what a device might not take after all. */
export function signatureWarnings(signature: Signature | undefined): Finding[] {
  return signature?.holdsFor ? [...signature.objections.map(asWarning), ...signature.unusual] : [];
}

/** Why it is not known what a device makes of it. */
export function signatureDoubts(signature: Signature | undefined): readonly Finding[] {
  return signature && !signature.holdsFor && signature.faults.length === 0 ? signature.objections : [];
}
