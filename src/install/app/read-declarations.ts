import { LAST_KNOWN_LEVEL } from '../../android/api-levels.js';
import type { AppManifest } from '../../android/manifest.js';
import { isReference, type Reference, type ResourceValue } from '../../android/resources/format.js';
import { NO_RESOURCES, type Referent } from '../../android/resources/resources.js';
import { type Declarations, declarationsOf } from '../../android/rules/install/declarations.js';
import { referencesIn } from '../../android/rules/install/manifest/references.js';
import { ifRead, tryReading } from '../../base/parsed.js';

/** By API level from 1. Levels for which the resources say the same share one walk over the manifest. */
export async function readDeclarations({ app, root, resourcesFor }: AppManifest): Promise<Declarations[]> {
  const references = referencesIn(root);
  const resources = ifRead(await tryReading(resourcesFor(references))) ?? NO_RESOURCES;
  const resolve = (value: ResourceValue | undefined, level: number): ResourceValue | undefined =>
    resources.dependsOnDevice(value, level) ? value : resources.resolve(value, level);
  const lookUp = (reference: Reference, level: number): Referent | undefined => {
    const referent = resources.lookUp(reference, level);
    // What a split's table lacks may be in the base's.
    return app.split !== null && isReference(referent?.value) ? undefined : referent;
  };
  const all: Declarations[] = [];
  let before: unknown[] = [];
  for (let level = 1; level <= LAST_KNOWN_LEVEL; level++) {
    const now = references.flatMap((reference) => {
      const { type, value, length, variesBy } = lookUp(reference, level) ?? {};
      return [resolve(reference, level), type, value, length, variesBy];
    });
    const same = now.every((part, index) => part === before[index]) ? all.at(-1) : undefined;
    all.push(
      same ??
        declarationsOf(
          root,
          (value) => resolve(value, level),
          (reference) => lookUp(reference, level),
        ),
    );
    before = now;
  }
  return all;
}
