import { asApksignersRule, type SdkRange, signersCovering } from '../../../android/rules/schemes.js';
import { Since } from '../../../android/rules/since.js';
import { type Finding, fault } from '../../../base/finding.js';
import { type Lineage, lineageSince, mergeLineages } from '../../../schemes/lineage/lineage.js';
import type { BlockEvidence, SignerEvidence } from '../evidence/blocks.js';
import type { Evidence } from '../evidence/gather.js';
import { blocksReadAt, previewSignersAt } from '../evidence/read-at.js';
import { hybridStrippingFault } from './hybrid.js';
import { blockFaults, certificateFault, faultsAt, signerFault } from './signer.js';
import { accepted, rejected, type Verdict, withReasons } from './verdict.js';

/** A device reads only the signer for its own level. apksigner reads them all, and its refusals come second. */
export function judgeV3(evidence: Evidence, scheme: 'v3' | 'v3.1', level: number): Verdict {
  const { schemes } = evidence;
  const covering = signersCovering(schemes, scheme, level);
  const faults = [
    ...faultsAt(schemes, scheme, level),
    ...covering.flatMap((signer) => signerFault(evidence, signer, level) ?? []),
    ...previewSignersAt(schemes, level).flatMap(
      (signer) => signerFault(evidence, signer, level) ?? certificateFault(signer, level) ?? [],
    ),
  ];
  if (faults.length > 0) return rejected(scheme, faults);
  const [signer, second] = covering;
  if (!signer) {
    const [stripped] = level >= Since.v31 ? rotationStrippingFaults(schemes) : [];
    return rejected(scheme, [
      stripped ?? fault('signer-ranges', `No signer of the ${scheme} signature is for these API levels.`),
    ]);
  }
  if (second) return rejected(scheme, [fault('signer-ranges', `The API levels of the ${scheme} signers overlap.`)]);
  const problem =
    (level >= Since.v31 ? rotationFault(schemes, signer, level) : undefined) ??
    chosenSignerFault(signer, level) ??
    (level >= Since.v32 ? hybridStrippingFault(schemes, signer, level) : undefined);
  if (problem) return rejected(scheme, [problem]);
  const refusals = apksignerFaults(evidence, level).map(asApksignersRule);
  return withReasons(accepted(scheme, [signer.certificate], signer.lineage), refusals);
}

function apksignerFaults(evidence: Evidence, level: number): Finding[] {
  const { schemes } = evidence;
  const blocks = blocksReadAt(schemes, level);
  const faults = blocks.flatMap((block) => blockFaults(evidence, block, level));
  if (faults.length > 0) return faults;
  if (!schemes.v3) {
    const message = 'The file has a v3.1 signature without the v3 signature that must go with it.';
    return [fault('signature-stripped', message, { cure: 'sign-again' })];
  }
  return [
    ...blocks.map((block) => successionFault(block, schemes[block]?.signers ?? [])),
    ...(level >= Since.v31 ? rotationStrippingFaults(schemes) : []),
  ]
    .filter((found) => found !== undefined)
    .slice(0, 1);
}

/**
 * Android holds the attribute against the lowest start of the v3.1 signers that it has passed over so far. One for this
 * level's preview makes it forget those before. `ApkSignatureSchemeV3Verifier`
 */
function rotationFault(schemes: BlockEvidence, signer: SignerEvidence, level: number): Finding | undefined {
  let lowest: number | undefined;
  for (const candidate of schemes['v3.1']?.signers ?? []) {
    const { min, max } = rangeOf(candidate);
    const stated = candidate.attributes.rotationMinSdk;
    const isRead = min <= level && level <= max;
    if (isRead && stated !== undefined && stated !== lowest) {
      const message = `The ${candidate.label} has the attribute that announces a v3.1 signature, which belongs in v3 only.`;
      return fault('signature-stripped', message, { cure: 'sign-again' });
    }
    if (candidate !== signer) lowest = isRead ? min : Math.min(min, lowest ?? min);
  }
  return signer.scheme === 'v3' ? rotationStrippingFault(signer, lowest) : undefined;
}

function rangeOf(signer: SignerEvidence): SdkRange {
  return signer.stored.range as SdkRange;
}

/** The signers of one block follow each other with no gap or overlap, and tell one history. */
function successionFault(scheme: string, signers: readonly SignerEvidence[]): Finding | undefined {
  const ordered = signers.toSorted((a, b) => rangeOf(a).min - rangeOf(b).min || rangeOf(a).max - rangeOf(b).max);
  let history: Lineage | undefined;
  for (const [index, signer] of ordered.entries()) {
    const before = ordered[index - 1];
    const step = before ? rangeOf(signer).min - rangeOf(before).max : 1;
    if (step !== 1 && !(step === 0 && scheme !== 'v3' && signer.attributes.isForPreview)) {
      return fault('signer-ranges', `The API levels of the ${scheme} signers overlap or leave a gap.`);
    }
    if (!signer.lineage) continue;
    history =
      signer.lineage.length < (history?.length ?? 0)
        ? undefined
        : mergeLineages(history ?? signer.lineage, signer.lineage);
    if (!history) return fault('bad-lineage', `The lineages of the ${scheme} signers do not tell one history.`);
  }
  return undefined;
}

function rotationStrippingFaults(schemes: BlockEvidence): Finding[] {
  const starts = schemes['v3.1']?.signers.map((signer) => rangeOf(signer).min);
  const lowest = starts && Math.min(...starts);
  return (schemes.v3?.signers ?? []).flatMap((signer) => rotationStrippingFault(signer, lowest) ?? []);
}

/** A v3 signer says where v3.1 begins, so that no one can take a device back to the old key by removing it. */
function rotationStrippingFault({ attributes }: SignerEvidence, actual: number | undefined): Finding | undefined {
  const stated = attributes.rotationMinSdk;
  if (stated === undefined || stated === actual) return undefined;
  const but = actual === undefined ? 'the file has none' : `it begins at API ${actual}`;
  return fault(
    'signature-stripped',
    `The v3 signature says that a v3.1 signature begins at API ${stated}, but ${but}.`,
    { cure: 'sign-again' },
  );
}

export function chosenSignerFault(signer: SignerEvidence, level: number): Finding | undefined {
  const { certificate, lineage, label } = signer;
  if (certificate.publicKey.type === 'ML-DSA') {
    return fault('hybrid-mismatch', `The ${label} has an ML-DSA key, which Android takes only as half of a v3.2 pair.`);
  }
  if (lineage && lineageSince(lineage) > level) {
    return fault(
      'bad-lineage',
      `The lineage of the ${label} uses an algorithm that needs API ${lineageSince(lineage)}.`,
    );
  }
  return certificateFault(signer, level);
}
