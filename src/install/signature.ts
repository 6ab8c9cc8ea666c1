import type { LevelRange } from '../android/api-levels.js';
import { isApksignersRule } from '../android/rules/apksigner.js';
import { type Scheme, signersCovering } from '../android/rules/schemes.js';
import type { Finding } from '../base/finding.js';
import { ifRead } from '../base/parsed.js';
import type { Evidence } from '../verify/apk/evidence/gather.js';
import { judge } from '../verify/apk/judge/judge.js';
import { judgeSignatureBlock } from '../verify/apk/judge/v1-block.js';
import { accepted, type Identity } from '../verify/apk/judge/verdict.js';

/** What a device makes of an APK's signature. There is an identity exactly when there are no faults. */
export interface Signature extends LevelRange {
  scheme: Scheme;
  identity: Identity | undefined;
  faults: readonly Finding[];
  /** What `verify` refuses for apksigner's sake, though a device takes it. */
  warnings: Finding[];
}

/** The judge's verdict, less what the installer asks at another step, and less the rules that are only apksigner's. */
export function signatureAt(evidence: Evidence, run: LevelRange): Signature {
  const verdict = judge({ ...evidence, obstacles: [] }, run.min);
  const faults = verdict.faults.filter((finding) => !isApksignersRule(finding) && finding.code !== 'v2-needed');
  if (verdict.identity || faults.length > 0) return { ...run, ...verdict, faults, warnings: [] };
  const warnings = verdict.faults
    .filter(isApksignersRule)
    .map((finding): Finding => ({ ...finding, severity: 'warning' }));
  return { ...run, scheme: verdict.scheme, identity: signersOf(evidence, verdict.scheme, run.min), faults, warnings };
}

/** For a signature that has been found to hold. */
function signersOf({ schemes, v1 }: Evidence, scheme: Scheme, level: number): Identity | undefined {
  if (scheme === 'v1') {
    const judged = (ifRead(v1)?.signers ?? []).map((signer) => judgeSignatureBlock(signer, level));
    return accepted(
      scheme,
      judged.flatMap((certificate) => ('code' in certificate ? [] : certificate)),
    ).identity;
  }
  const signers = signersCovering(schemes, scheme, level);
  const history = scheme === 'v2' ? [] : signers[0]?.lineage;
  return accepted(
    scheme,
    signers.map(({ certificate }) => certificate),
    history,
  ).identity;
}
