// How each APK of a set is signed, whether the set is an archive or loose files. A split does not show what its base
// asks of it, such as stored libraries.

import type { AppManifest } from '../../android/manifest.js';
import { isBase, type Member } from '../../android/split-set/catalog.js';
import { SplitSet } from '../../android/split-set/split-set.js';
import { groupedBy } from '../../base/name-maps/name-map.js';
import type { SignRequest } from '../settings.js';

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

/** For those of `apks` that are the splits of a base among them, which has their package and version. */
export function looseRequests(apks: readonly ToSign[], request: SignRequest): Map<ToSign, SignRequest> {
  const apps = groupedBy(apks, ({ app }) => `${app?.versionCode} ${app?.packageName}`);
  return new Map(
    [...apps.values()]
      .filter((members) => members.some(isBase))
      .flatMap((members) => {
        const requestFor = requestsFor(SplitSet.loose(members), request);
        return members.filter((member) => !isBase(member)).map((split) => [split, requestFor(split)] as const);
      }),
  );
}
