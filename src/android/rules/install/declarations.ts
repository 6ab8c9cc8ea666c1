import { cachedWeakly } from '../../../base/cached.js';
import { flagOf } from '../../manifest.js';
import { Attr } from '../../resources/attribute-ids.js';
import { isReference, type ResourceValue } from '../../resources/format.js';
import type { XmlElement } from '../../resources/xml-element.js';
import { COMPONENTS, childrenOf, PERMISSIONS, type Resolve, textOf } from './attributes.js';
import { type KeySets, keySetsIn } from './key-sets.js';
import type { LookUp } from './manifest/values.js';
import { type Flaw, flawsIn } from './manifest/walk.js';

/** An API level, or the code name of a preview. Undefined where a resource decides that cannot be read. */
export type Stated = number | string | undefined;

/** All that an install depends on in one manifest. It keeps no hold on the manifest's bytes. */
export interface Declarations {
  /** One for each <uses-sdk>. */
  sdks: { min: Stated; target: Stated }[];
  revisionCode: number;
  sharedUserId: string | undefined;
  /** Above this level a new install gets a user ID of its own. */
  sharedUserMaxSdk: number | undefined;
  hasCode: boolean;
  isTestOnly: boolean;
  isDebuggable: boolean;
  isMultiArch: boolean;
  /** It has `cantSaveState`, or may have by a resource. */
  mayBeHeavy: boolean;
  extractsLibraries: boolean;
  usesEmbeddedDex: boolean;
  isStaticLibrary: boolean;
  /** The first element that makes it more than a library. */
  firstComponent: string | undefined;
  isSplitRequired: boolean;
  requiredSplitTypes: string[];
  splitTypes: string[];
  hasIsolatedSplits: boolean;
  isFeatureSplit: boolean;
  usesSplit: string | undefined;
  configForSplit: string | undefined;
  keySets: KeySets;

  flaws: Flaw[];
}

export function declarationsOf(root: XmlElement, resolve: Resolve, lookUp: LookUp): Declarations {
  // Android passes over a second <application>.
  const [application] = childrenOf(root, 'application');
  const hasCode = resolve(application?.attribute(Attr.hasCode));
  const sharedUserMaxSdk = resolve(root.attribute(Attr.sharedUserMaxSdkVersion));
  const revisionCode = root.attribute(Attr.revisionCode);
  return {
    sdks: childrenOf(root, 'uses-sdk').map(({ attribute }) => {
      const min = resolve(attribute(Attr.minSdkVersion)) ?? 1;
      return { min: stated(min), target: stated(resolve(attribute(Attr.targetSdkVersion)) ?? min) };
    }),
    revisionCode: typeof revisionCode === 'number' ? revisionCode : 0,
    sharedUserId: textOf(resolve(root.attribute(Attr.sharedUserId))) || undefined,
    sharedUserMaxSdk: (typeof sharedUserMaxSdk === 'number' && sharedUserMaxSdk) || undefined,
    hasCode: application !== undefined && !isReference(hasCode) && (flagOf(hasCode) ?? true),
    isTestOnly: flagOf(resolve(application?.attribute(Attr.testOnly))) ?? false,
    isDebuggable: literalFlag(application, Attr.debuggable) ?? false,
    mayBeHeavy: (application?.attribute(Attr.cantSaveState) ?? false) !== false,
    isMultiArch: literalFlag(application, Attr.multiArch) ?? false,
    extractsLibraries: literalFlag(application, Attr.extractNativeLibs) ?? true,
    usesEmbeddedDex: literalFlag(application, Attr.useEmbeddedDex) ?? false,
    isStaticLibrary: childrenOf(application, 'static-library').length > 0,
    firstComponent: (childrenOf(application, ...COMPONENTS)[0] ?? childrenOf(root, ...PERMISSIONS)[0])?.name,
    isSplitRequired: literalFlag(root, Attr.isSplitRequired) ?? false,
    requiredSplitTypes: listOf(root.attribute(Attr.requiredSplitTypes)),
    splitTypes: listOf(root.attribute(Attr.splitTypes)),
    hasIsolatedSplits: literalFlag(root, Attr.isolatedSplits) ?? false,
    isFeatureSplit: literalFlag(root, Attr.isFeatureSplit) ?? false,
    usesSplit: textOf(childrenOf(root, 'uses-split')[0]?.attribute(Attr.name)),
    configForSplit: textOf(root.attribute('configForSplit')) || undefined,

    keySets: keySetsIn(root),
    flaws: flawsIn(root, lookUp),
  };
}

/** With no resource followed, so what depends on one is in doubt. */
export const literalDeclarationsOf = cachedWeakly((root: XmlElement) =>
  declarationsOf(
    root,
    (value) => value,
    () => undefined,
  ),
);

/** The last <uses-sdk> counts. A preview's code name stands above every release. */
export function targetOf({ sdks }: Declarations): number | undefined {
  const { target } = sdks.at(-1) ?? { target: 1 };
  return typeof target === 'string' ? PREVIEW : target;
}

/** `Build.VERSION_CODES.CUR_DEVELOPMENT` */
const PREVIEW = 10_000;

function stated(value: ResourceValue): Stated {
  return typeof value === 'number' || typeof value === 'string' ? value : undefined;
}

/** An install session reads these with no resource table, so a reference counts as unset. `ApkLiteParseUtils` */
function literalFlag(element: XmlElement | undefined, id: number): boolean | undefined {
  const value = element?.attribute(id);
  return typeof value === 'string' ? undefined : flagOf(value);
}

function listOf(value: ResourceValue | undefined): string[] {
  return (textOf(value) ?? '').split(',').flatMap((item) => item.trim() || []);
}
