import { holdsLevel } from '../../../android/api-levels.js';
import { type SdkRange, signersCovering } from '../../../android/rules/schemes.js';
import { type Finding, fault } from '../../../base/finding.js';
import { DEFAULT_FLAGS } from '../../../schemes/lineage/capabilities.js';
import { historyDifference } from '../../../schemes/lineage/lineage.js';
import type { BlockEvidence, SignerEvidence } from '../evidence/blocks.js';
import type { Evidence } from '../evidence/gather.js';
import { blockFaults, certificateFault } from './signer.js';
import { accepted, rejected, type Verdict } from './verdict.js';

/** v3.2: a classical key and an ML-DSA key sign side by side, and both must hold. */
export function judgeHybrid(evidence: Evidence, level: number): Verdict {
  const faults = blockFaults(evidence, 'v3.2', level);
  if (faults.length > 0) return rejected('v3.2', faults);
  const refuse = (clause: string): Verdict => rejected('v3.2', [mismatch(clause)]);
  const signers = signersCovering(evidence.schemes, 'v3.2', level);
  const postQuantum = signers.find(({ certificate }) => certificate.publicKey.type === 'ML-DSA');
  const classical = signers.find(({ certificate }) => certificate.publicKey.type !== 'ML-DSA');
  if (signers.length !== 2 || !postQuantum || !classical)
    return refuse('it needs exactly one classical and one ML-DSA signer');
  if (!shareOneRange(signers) || !shareOneRange(signersOutOfRange(evidence.schemes, level))) {
    return refuse('its signers are for different API levels');
  }
  const unloadable = certificateFault(classical, level) ?? certificateFault(postQuantum, level);
  if (unloadable) return rejected('v3.2', [unloadable]);
  const difference = historyDifference(classical.lineage, postQuantum.lineage);
  if (difference) return refuse(difference);
  const stray = signers.some(
    ({ attributes: a }) => (a.rotationMinSdk ?? a.hybridMinSdk ?? a.hybridMaxSdk) !== undefined,
  );
  if (stray) return refuse('a signer has a stripping attribute, which belongs in v3 and v3.1 only');

  // Android keeps one history: the classical one, with the ML-DSA certificate as its newest.
  const history = classical.lineage ?? [{ certificate: classical.certificate, flags: DEFAULT_FLAGS }];
  const newest = { certificate: postQuantum.certificate, flags: history.at(-1)?.flags as number };
  return accepted('v3.2', [postQuantum.certificate], [...history, newest]);
}

function mismatch(clause: string): Finding {
  return fault('hybrid-mismatch', `The v3.2 signature is not valid: ${clause}.`);
}

/** A signer that is skipped for being meant for a preview is not among them: Android does not note its range. */
function signersOutOfRange(schemes: BlockEvidence, level: number): SignerEvidence[] {
  return (schemes['v3.2']?.signers ?? []).filter(({ stored: { range } }) => range && !holdsLevel(range, level));
}

function shareOneRange(signers: readonly SignerEvidence[]): boolean {
  return new Set(signers.map(({ stored: { range } }) => `${range?.min}-${range?.max}`)).size <= 1;
}

/** For the v3 or v3.1 signer that a level which knows v3.2 has fallen back to. */
export function hybridStrippingFault(
  schemes: BlockEvidence,
  { attributes, label }: SignerEvidence,
  level: number,
): Finding | undefined {
  const others = signersOutOfRange(schemes, level);
  if (!shareOneRange(others)) return mismatch('its signers are for different API levels');
  const range: SdkRange | undefined = others[0]?.stored.range;
  const { hybridMinSdk: min, hybridMaxSdk: max } = attributes;
  const stripped = (clause: string): Finding =>
    fault('signature-stripped', `The ${label} ${clause}.`, { cure: 'sign-again' });
  if (min === undefined)
    return max === undefined ? undefined : stripped('says where a v3.2 signature ends but not where it begins');
  if (!range)
    return stripped(`says that a v3.2 signature exists from API ${min}, but the file has none for this version`);
  if (min !== range.min)
    return stripped(`says that the v3.2 signature begins at API ${min}, but it begins at ${range.min}`);
  return max === undefined || max === range.max
    ? undefined
    : stripped(`says that the v3.2 signature ends at API ${max}, but it ends at ${range.max}`);
}
