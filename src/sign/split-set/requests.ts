// How each APK of a set is signed, whether the set is an archive or loose files. A split does not show what its base
// asks of it, such as stored libraries.

import type { AppManifest } from '../../android/manifest.js';
import type { Member } from '../../android/split-set/catalog.js';
import { SplitSet } from '../../android/split-set/split-set.js';
import { ifRead, tryReading } from '../../base/parsed.js';
import type { SignRequest } from '../settings.js';
import type { Fitting } from '../signed.js';

export interface ToSign extends Member {
  /** Only a base's is kept. */
  manifest: AppManifest | undefined;
}

export function toSign(file: string, manifest: AppManifest): ToSign {
  return { file, app: manifest.app, manifest: manifest.app.split === null ? manifest : undefined };
}

export function requestsFor<M extends ToSign>(set: SplitSet<M>, request: SignRequest): (member: M) => SignRequest {
  const [basesBySplit, firstGiven, { minimum }] = [set.basesBySplit(), set.firstLevelsGiven(), set];
  // RSA serves every level, so a split then verifies by itself too. Other keys need the base's minimum, which a split may lack.
  const servesAll = request.signers.every(({ signer }) => signer.key.type === 'RSA');
  return (member) => {
    const own = member.app?.minSdkVersion ?? 1;
    const first = Math.min(own, firstGiven.get(member) ?? own);
    const level = servesAll ? first : Math.max(first, minimum);
    return {
      ...request,
      minSdkVersion: request.minSdkVersion ?? (level === own ? undefined : level),
      bases: basesBySplit.get(member)?.flatMap(({ manifest }) => manifest ?? []),
    };
  };
}

/**
 * For files that are signed in one call. A split is signed as in a set with those of the `bases` that have its package
 * and version, and any other file as it would be alone. Only a split makes it ask for them.
 */
export function fittedAmong(bases: () => Promise<readonly ToSign[]>): Fitting {
  return async (request, { kind, file, manifest }) => {
    // Damage has its error once signing reads the manifest.
    const own = kind === 'apk' ? ifRead(await tryReading(manifest())) : undefined;
    if (!own || own.app.split === null) return request;
    const { packageName, versionCode } = own.app;
    const fitting = (await bases()).filter(
      ({ app }) => app?.packageName === packageName && app.versionCode === versionCode,
    );
    const split = toSign(file ?? 'An APK', own);
    return fitting.length > 0 ? requestsFor(SplitSet.loose([...fitting, split]), request)(split) : request;
  };
}
