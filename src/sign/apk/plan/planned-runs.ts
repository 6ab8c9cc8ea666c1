import { type LevelRange, runsOf } from '../../../android/api-levels.js';
import {
  type BlockScheme,
  type Scheme,
  type SchemeSet,
  schemeReadAt,
  signersCovering,
  type Targeted,
} from '../../../android/rules/schemes.js';
import type { CheckedSigner } from '../../../keys/signer.js';
import type { PlannedSigner } from '../../../schemes/signing-block/signer.js';
import type { Certificate } from '../../../x509/certificate.js';

export interface PlannedBlock {
  scheme: BlockScheme;
  /** `history` has the certificates of a signer's lineage. */
  signers: (PlannedSigner & { isForPreview: boolean; history: readonly Certificate[] })[];
}

export interface PlannedRun extends LevelRange {
  scheme: Scheme;
  /** Whom these levels take for the app's signers. Under v3.2 that is the ML-DSA half. */
  signers: CheckedSigner[];
}

/** Which scheme and signers each run of levels will go by, from the same tables that verification uses. */
export function plannedRuns(
  blocks: readonly PlannedBlock[],
  v1: { signers: readonly { signer: CheckedSigner }[] } | undefined,
  levels: LevelRange,
): PlannedRun[] {
  const schemes: SchemeSet<Targeted & { signer: CheckedSigner }> = {};
  const boundaries: number[] = [];
  for (const { scheme, signers } of blocks) {
    schemes[scheme] = {
      faults: [],
      signers: signers.map(({ signer, range, isForPreview }) => ({
        signer,
        stored: { range },
        attributes: { isForPreview },
      })),
    };
    for (const { range } of signers) if (range) boundaries.push(range.min, range.min + 1, range.max + 1);
  }
  return runsOf(levels, boundaries).map((run) => {
    const scheme = schemeReadAt(schemes, run.min);
    const read = scheme === 'v1' ? (v1?.signers ?? []) : signersCovering(schemes, scheme, run.min);
    const signers = read.map(({ signer }) => signer).filter(({ key }) => scheme !== 'v3.2' || key.type === 'ML-DSA');
    return { ...run, scheme, signers };
  });
}
