import { NO_MAX_LEVEL } from '../../../android/api-levels.js';
import { Since } from '../../../android/rules/since.js';
import { usageError } from '../../../base/errors.js';
import { type Finding, sentence, warning } from '../../../base/finding.js';
import type { CheckedSigner } from '../../../keys/signer.js';
import { historyDifference, positionIn } from '../../../schemes/lineage/lineage.js';
import type { SignRequest } from '../../settings.js';
import { lineageUpTo, subjectOf, type Tenure } from './succession.js';

/** The v3.2 pair, classical first, or nothing if no signer has a hybrid role. */
export function planHybrid(request: SignRequest): Tenure[] {
  for (const { signer, hybridRole } of request.signers) {
    if ((signer.key.type === 'ML-DSA') === (hybridRole === 'pqc')) continue;
    throw usageError(
      hybridRole === 'pqc'
        ? `The hybrid role "pqc" needs an ML-DSA key, which ${subjectOf(signer)} does not have.`
        : `${subjectOf(signer)} has an ML-DSA key, which Android takes only in the hybrid role "pqc", beside a classical key.`,
    );
  }
  const hybrid = request.signers
    .filter(({ hybridRole }) => hybridRole)
    .sort((a, b) => Number(a.hybridRole === 'pqc') - Number(b.hybridRole === 'pqc'));
  if (hybrid.length === 0) return [];
  if (hybrid.map(({ hybridRole }) => hybridRole).join() !== 'classical,pqc') {
    throw usageError(
      'A v3.2 signature needs exactly one signer in the hybrid role "classical" and one in the role "pqc".',
    );
  }
  if (hybrid.length === request.signers.length)
    throw usageError(
      `A v3.2 signature needs one more signer, with no hybrid role, for Android before API ${Since.v32}.`,
    );
  if (hybrid.some(({ minSdkVersion }) => minSdkVersion !== undefined))
    throw usageError('Hybrid signers take their API levels from the hybrid SDK versions, not from their own.');
  const range = { min: request.hybridMinSdkVersion ?? Since.v32, max: request.hybridMaxSdkVersion ?? NO_MAX_LEVEL };
  if (range.max < Math.max(range.min, Since.v32))
    throw usageError(`The hybrid SDK versions must include a level from ${Since.v32} up.`);
  const pair = hybrid.map(({ signer, lineage }) => ({
    signer,
    range,
    lineage: lineage && lineageUpTo(lineage, signer),
    isForPreview: false,
  }));
  const difference = historyDifference(pair[0]?.lineage, pair[1]?.lineage);
  if (difference)
    throw usageError(
      `${sentence(difference)}\nRotate twice from the same key, with the same capabilities: once to each of the pair.`,
    );
  return pair;
}

/** `fallback` is the newest signer that earlier versions see. */
export function plannedPairWarnings([classical]: readonly Tenure[], fallback: CheckedSigner): Finding[] {
  if (!classical) return [];
  const findings = [
    warning(
      'experimental',
      "Signing with v3.2 is experimental: it has not been checked against a file made by Google's tools.",
    ),
  ];
  if (positionIn(classical.lineage?.slice(0, -1) ?? [], fallback.certificate) < 0) {
    const message = `The hybrid pair does not descend from ${subjectOf(fallback)}, so from API ${classical.range.min} it cannot update an app signed with that key.`;
    findings.push(
      warning('signers-differ', message, {
        cure: 'change-lineage',
        advice: 'Give both hybrid signers new keys, each with a lineage from that key.',
      }),
    );
  }
  return findings;
}
