import { LAST_KNOWN_LEVEL } from '../../android/api-levels.js';
import type { AppManifest } from '../../android/manifest.js';
import { isReference, type Reference, type ResourceValue } from '../../android/resources/format.js';
import { NO_RESOURCES, type Referent } from '../../android/resources/resources.js';
import type { Resolve } from '../../android/rules/install/attributes.js';
import { type Claims, claimsOf } from '../../android/rules/install/claims.js';
import { type Declarations, declarationsOf, literalDeclarationsOf } from '../../android/rules/install/declarations.js';
import { referencesIn } from '../../android/rules/install/manifest/references.js';
import { ifRead, tryReading } from '../../base/parsed.js';

/** Only an install on a device has a use for the claims. */
export type Declared = Declarations & { claims: Claims };

/** By API level from 1. Levels for which the resources say the same share one walk over the manifest. */
export async function readDeclarations({ app, root, resourcesFor }: AppManifest): Promise<Declared[]> {
  const references = referencesIn(root);
  const resources = ifRead(await tryReading(resourcesFor(references))) ?? NO_RESOURCES;
  const resolve = (value: ResourceValue | undefined, level: number): ResourceValue | undefined =>
    resources.dependsOnDevice(value, level) ? value : resources.resolve(value, level);
  const lookUp = (reference: Reference, level: number): Referent | undefined => {
    const referent = resources.lookUp(reference, level);
    // What a split's table lacks may be in the base's.
    return app.split !== null && isReference(referent?.value) ? undefined : referent;
  };
  const all: Declared[] = [];
  let before: unknown[] = [];
  for (let level = 1; level <= LAST_KNOWN_LEVEL; level++) {
    const now = references.flatMap((reference) => {
      const { type, value, length, variesBy } = lookUp(reference, level) ?? {};
      return [resolve(reference, level), type, value, length, variesBy];
    });
    const same = now.every((part, index) => part === before[index]) ? all.at(-1) : undefined;
    const resolved: Resolve = (value) => resolve(value, level);
    const walked = (): Declarations =>
      references.length > 0 ? declarationsOf(root, resolved, (one) => lookUp(one, level)) : literalDeclarationsOf(root);
    all.push(same ?? { ...walked(), claims: claimsOf(root, resolved) });
    before = now;
  }
  return all;
}
