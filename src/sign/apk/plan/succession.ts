import { NO_MAX_LEVEL } from '../../../android/api-levels.js';
import type { SdkRange } from '../../../android/rules/schemes.js';
import { Since } from '../../../android/rules/since.js';
import { usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import type { CheckedSigner } from '../../../keys/signer.js';
import { DEFAULT_FLAGS } from '../../../schemes/lineage/capabilities.js';
import {
  type Lineage,
  lineageSince,
  mergeLineages,
  positionIn,
  startLineage,
} from '../../../schemes/lineage/lineage.js';
import { formatName } from '../../../x509/name.js';
import type { RequestedSigner, SignRequest } from '../../settings.js';

/** A v3, v3.1 or v3.2 signer and the API levels that will use it. */
export interface Tenure {
  signer: CheckedSigner;
  range: SdkRange;
  lineage: Lineage | undefined;
  isForPreview: boolean;
}

/** Who signs for which Android. */
export interface Succession {
  /** For v1 and v2, which know no rotation. Empty where the app's first key was not given. */
  original: RequestedSigner[];
  /** Newest first. */
  v3: Tenure[];
  'v3.1': Tenure[];
}

interface Candidate {
  requested: RequestedSigner;
  /** Undefined for a signer that is not aimed at a level. */
  min: number | undefined;
  lineage: Lineage | undefined;
  isForPreview: boolean;
}

/**
 * apksigner was built while API 34 was a preview, and still writes that level as "the preview after 33".
 * Every release reads both forms alike, so the same bytes cost nothing.
 */
const WRITTEN_AS_PREVIEW = 34;

export function subjectOf({ certificate }: CheckedSigner): string {
  return printable(formatName(certificate.subject));
}

/** The lineage up to the signer's own certificate. */
export function lineageUpTo(lineage: Lineage, signer: CheckedSigner): Lineage {
  const position = positionIn(lineage, signer.certificate);
  if (position < 0) throw usageError(`The certificate of ${subjectOf(signer)} is not in the lineage.`);
  return lineage.slice(0, position + 1);
}

export function planSuccession(request: SignRequest, signers: readonly RequestedSigner[], minSdk: number): Succession {
  const { plain, aimed } = sortCandidates(request, signers);
  const history = historyOf(aimed);
  const all = [...plain, ...aimed];
  // Each throws for a signer that the history does not hold.
  const past = history && all.map(({ requested }) => lineageUpTo(history, requested.signer));
  const original = all.filter((_, index) => !past || past[index]?.length === 1).map(({ requested }) => requested);
  if (history && plain.length > 1 && !request.lineage)
    throw usageError('Several signers side by side cannot be followed by a rotated key.');

  const tenures: Tenure[] = [];
  const oldestLevel = Math.max(Since.v3, minSdk);
  for (const [index, { requested, min = Since.v2, lineage, isForPreview }] of [...all.entries()].reverse()) {
    const next = tenures.at(-1);
    const max = next ? next.range.min - (next.isForPreview ? 0 : 1) : NO_MAX_LEVEL;
    const inherited = (past?.[index]?.length ?? 0) > 1 && index < plain.length ? past?.[index] : undefined;
    tenures.push({ signer: requested.signer, range: { min, max }, lineage: lineage ?? inherited, isForPreview });
    if (min + (isForPreview ? 1 : 0) <= oldestLevel) break;
  }
  // The oldest always goes in v3, which v3.1 cannot be without.
  const isLater = (tenure: Tenure): boolean => tenure !== tenures.at(-1) && tenure.range.min >= Since.v31;
  return {
    original: history ? original.slice(0, 1) : original,
    v3: tenures.filter((tenure) => !isLater(tenure)),
    'v3.1': tenures.filter(isLater),
  };
}

function sortCandidates(
  request: SignRequest,
  signers: readonly RequestedSigner[],
): { plain: Candidate[]; aimed: Candidate[] } {
  const isAimed = ({ minSdkVersion }: RequestedSigner): boolean => minSdkVersion !== undefined;
  if (signers.some((signer) => signer.lineage && !isAimed(signer))) {
    throw usageError(
      'A signer with a lineage of its own needs a minimum SDK version or a hybrid role. For one rotation, give the lineage to the whole call.',
    );
  }
  const plain = signers
    .filter((signer) => !isAimed(signer))
    .map((requested): Candidate => ({ requested, min: undefined, lineage: undefined, isForPreview: false }));
  const aimed = signers
    .filter(isAimed)
    .toSorted((a, b) => (a.minSdkVersion as number) - (b.minSdkVersion as number))
    .map((requested) => aimAt(requested, requested.minSdkVersion as number, requested.lineage, false));
  const { lineage } = request;
  if (lineage) {
    const age = ({ requested }: Candidate): number => lineageUpTo(lineage, requested.signer).length;
    const newest = plain.sort((a, b) => age(a) - age(b)).pop();
    if (!newest) throw usageError('A lineage for the whole call needs a signer that is not aimed at an SDK version.');
    const min = Math.max(request.rotationMinSdkVersion ?? Since.v31, Since.v3);
    aimed.unshift(aimAt(newest.requested, min, lineage, request.rotationTargetsDevRelease ?? false));
  }
  const firstLevel = ({ min = 0, isForPreview }: Candidate): number => min + (isForPreview ? 1 : 0);
  if (
    aimed.some((candidate, index) => index > 0 && firstLevel(candidate) <= firstLevel(aimed[index - 1] as Candidate))
  ) {
    throw usageError(
      `Each rotated signer must begin at a later API level than the one before, and all below ${Since.v31} count as ${Since.v3}.`,
    );
  }
  return { plain, aimed };
}

function aimAt(
  requested: RequestedSigner,
  asked: number,
  whole: Lineage | undefined,
  wantsPreview: boolean,
): Candidate {
  if (asked < Since.v3)
    throw usageError(`A signer cannot be aimed at API ${asked}: rotation begins at API ${Since.v3}.`);
  const lineage = whole && lineageUpTo(whole, requested.signer);
  const level = Math.max(asked, lineage ? lineageSince(lineage) : 0);
  // Before v3.1, Android cannot be trusted to pick a signer by its levels.
  if (level < Since.v31) return { requested, min: Since.v3, lineage, isForPreview: false };
  const isRewritten = level === WRITTEN_AS_PREVIEW;
  return { requested, min: isRewritten ? level - 1 : level, lineage, isForPreview: wantsPreview || isRewritten };
}

function historyOf(aimed: readonly Candidate[]): Lineage | undefined {
  let history: Lineage | undefined;
  for (const { requested, lineage = startLineage(requested.signer.certificate, DEFAULT_FLAGS) } of aimed) {
    history = mergeLineages(history ?? lineage, lineage);
    if (!history)
      throw usageError(
        `The lineage of ${subjectOf(requested.signer)} does not continue the history of the signers before it.`,
      );
  }
  return history;
}
