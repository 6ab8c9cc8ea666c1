import { holdsLevel } from '../../../android/api-levels.js';
import { NEW_CERTIFICATE } from '../../../android/rules/plain/unusual.js';
import { certificateRefusal } from '../../../android/rules/readers/boringssl.js';
import { asApksignersRule, type BlockScheme } from '../../../android/rules/schemes.js';
import { cachedWeakly } from '../../../base/cached.js';
import { type Finding, fault } from '../../../base/finding.js';
import { ifRead } from '../../../base/parsed.js';
import { equalBytes } from '../../../bytes/bytes.js';
import { hexId } from '../../../bytes/encodings.js';
import { PAGE } from '../../../scan/plan.js';
import { strongest } from '../../../schemes/signing-block/algorithms.js';
import type { BlockEvidence, CheckedSignature, SignerEvidence } from '../evidence/blocks.js';
import type { Evidence } from '../evidence/gather.js';
import { signaturesReadAt, signersReadAt } from '../evidence/read-at.js';

/** Each signer must be well-formed, its signatures must hold, and its digests must be those of the file. */
export function blockFaults(evidence: Evidence, scheme: BlockScheme, level: number): Finding[] {
  const signers = signersReadAt(evidence.schemes, scheme, level);
  return [
    ...faultsAt(evidence.schemes, scheme, level),
    ...signers.flatMap((signer) => signerFault(evidence, signer, level) ?? []),
  ];
}

/** What is wrong with a block as stored. Where a device does not read that far, the refusal is apksigner's. */
export function faultsAt(schemes: BlockEvidence, scheme: BlockScheme, level: number): Finding[] {
  return (schemes[scheme]?.faults ?? []).map(({ levels, ...finding }) => {
    const isMet = levels?.some((range) => holdsLevel(range, level)) ?? true;
    return isMet || finding.authority !== 'android' ? finding : { ...finding, authority: 'apksigner' };
  });
}

/** A device checks the strongest signature that it knows, and apksigner the strongest of each release. */
export function signerFault(evidence: Evidence, signer: SignerEvidence, level: number): Finding | undefined {
  const signatures = signaturesReadAt(signer, level);
  if (signatures.length === 0) {
    const ids = signer.stored.signatures.slice(0, 4).map(({ id }) => hexId(id, 4));
    return fault(
      'block-algorithm',
      `The ${signer.label} uses no algorithm that these versions know (${ids.join(', ')}).`,
    );
  }
  const first = signer.stored.range?.min;
  if (signer.scheme !== 'v3.2' && first !== undefined && signatures.every(({ algorithm }) => algorithm.since > first))
    return fault('signer-ranges', `The ${signer.label} begins at API ${first}, which knows none of its algorithms.`, {
      authority: 'apksigner',
    });
  const best = strongest(signatures, ({ algorithm }) => algorithm.digest) as CheckedSignature;
  const ofAny = signatureFault(evidence, signer, signatures);
  return ofAny && (signatureFault(evidence, signer, [best]) ?? asApksignersRule(ofAny));
}

function signatureFault(
  { contentDigests, block }: Evidence,
  { scheme, label }: SignerEvidence,
  signatures: readonly CheckedSignature[],
): Finding | undefined {
  const broken = signatures.find(({ holds }) => !holds);
  if (broken) {
    return fault(
      'block-signature-mismatch',
      `The ${broken.algorithm.signature.name} signature of the ${label} does not hold.`,
      {
        cure: 'get-again',
        cause: 'The signing block was changed after signing.',
        advice: 'Get an untouched copy.',
      },
    );
  }
  const { offset = 0, size = 0 } = ifRead(block) ?? {};
  if (signatures.some(({ algorithm }) => algorithm.digest === 'verity-sha256') && (offset % PAGE || size % PAGE)) {
    const message = `The signing block has ${size} bytes at offset ${offset}, and the verity digest of the ${scheme} signature needs both to be multiples of ${PAGE}.`;
    return fault('content-mismatch', message, {
      cure: 'sign-again',
      cause: 'A tool that adds a channel ID must keep the block padded.',
    });
  }
  const isIntact = signatures.every(({ algorithm, digest }) => {
    const computed = contentDigests.get(algorithm.digest)?.digest;
    return computed !== undefined && equalBytes(computed, digest);
  });
  if (isIntact) return undefined;
  return fault('content-mismatch', `The file is not the one that its ${scheme} signature was made for.`, {
    cure: 'sign-again',
    cause: 'Any change after signing does this, even to alignment or the ZIP comment.',
  });
}

/** A certificate that the level cannot load, in a signer that it reads. */
export function certificateFault(signer: SignerEvidence, level: number): Finding | undefined {
  for (const { certificate, place, isKeyUsed } of certificatesIn(signer)) {
    const refusal = certificateRefusal(certificate, level, isKeyUsed);
    if (refusal) return fault('block-certificate', `${place} ${refusal}.`, NEW_CERTIFICATE);
  }
  return undefined;
}

/** `place` begins a sentence. */
export const certificatesIn = cachedWeakly(({ label, chain, lineage = [] }: SignerEvidence) => [
  ...chain.map((certificate, index) => ({
    certificate,
    place: `${index === 0 ? 'The certificate' : `Certificate ${index + 1}`} of the ${label}`,
    isKeyUsed: index === 0,
  })),
  ...lineage.slice(0, -1).map(({ certificate }, index) => ({
    certificate,
    place: `Certificate ${index + 1} in the lineage of the ${label}`,
    isKeyUsed: true,
  })),
]);

/** Those that some level may accept. A level passes over a signature that it does not know, and v3 over other signers. */
export function possibleSigners(schemes: BlockEvidence, scheme: BlockScheme): SignerEvidence[] {
  const { signers = [], faults = [] } = schemes[scheme] ?? {};
  const possible = signers.filter(({ signatures }) => signatures.some(({ holds }) => holds));
  return faults.length > 0 || (scheme === 'v2' && possible.length < signers.length) ? [] : possible;
}
