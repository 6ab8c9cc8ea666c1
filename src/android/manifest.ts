import { malformed } from '../base/errors.js';
import { tryParsing, tryReading } from '../base/parsed.js';
import { hexId } from '../bytes/encodings.js';
import type { Platform } from '../crypto/platform.js';
import type { Archive } from '../zip/archive.js';
import { readEntry } from '../zip/content/content.js';
import { type Entry, hasUnknownMethod } from '../zip/entry.js';
import { Method } from '../zip/format.js';
import { levelOfCodename, NO_MAX_LEVEL } from './api-levels.js';
import { ANDROID_MANIFEST, RESOURCE_TABLE, whyNoManifest } from './entries.js';
import { Attr } from './resources/attribute-ids.js';
import { parseXml } from './resources/binary-xml.js';
import { isReference, type ResourceValue } from './resources/format.js';
import { NO_RESOURCES, type Resources, type ResourcesFor, resourcesIn } from './resources/resources.js';
import type { XmlElement, XmlRoot } from './resources/xml-element.js';

/** What `AndroidManifest.xml` says of an app. */
export interface AppInfo {
  packageName: string | null;
  /** The name of this split. Null for a base APK. */
  split: string | null;
  versionCode: number;
  /** The upper half of the 64-bit version code, which counts from API 28. */
  versionCodeMajor: number;
  versionName: string | null;
  /** For a code name, the level that a preview of that name reports. */
  minSdkVersion: number;
  targetSdkVersion: number;
  /** Only where the manifest names a preview, such as `Baklava`, in place of a number. */
  minSdkCodename?: string;
  targetSdkCodename?: string;
  maxSdkVersion: number | null;
  targetSandboxVersion: number;
  /** Null where a resource decides. */
  debuggable: boolean | null;
}

/** What signing and verifying need of a manifest. */
export interface ManifestFacts {
  app: AppInfo;
  /** False where libraries are loaded straight from the APK. */
  extractNativeLibs: boolean;
  /** The code is run straight from the APK. */
  useEmbeddedDex: boolean;
  isStaticLibrary: boolean;
  /** Damage that no signature depends on, but that a device or Android's build tools choke on. Throws for worse. */
  flaw(): string | undefined;
  /** Of all <uses-sdk> elements. Android goes by the last, and apksigner by the first. */
  highestTarget: number;
}

export interface AppManifest extends ManifestFacts {
  root: XmlRoot;
  /** What the app's table says of the references among `values`. */
  resourcesFor: ResourcesFor;
}

/** By element, the attributes whose references are followed. */
const RESOLVED: Readonly<Record<string, readonly number[]>> = {
  manifest: [Attr.versionCode, Attr.versionCodeMajor, Attr.versionName, Attr.targetSandboxVersion],
  'uses-sdk': [Attr.minSdkVersion, Attr.targetSdkVersion, Attr.maxSdkVersion],
  application: [Attr.extractNativeLibs, Attr.useEmbeddedDex],
};

export async function readAppManifest(
  platform: Platform,
  archive: Archive,
  entry: Entry | undefined = archive.byKey.get(ANDROID_MANIFEST),
): Promise<AppManifest> {
  if (!entry) throw malformed(whyNoManifest(archive));
  const root = await readRoot(platform, archive, entry);
  if (root.name !== 'manifest') throw malformed(`the root of ${ANDROID_MANIFEST} is not <manifest>`);
  return manifestOf(root, resourcesIn(platform, archive));
}

/** Whichever way the manifest and its resources are stored. */
export async function manifestOf(root: XmlRoot, resourcesFor: AppManifest['resourcesFor']): Promise<AppManifest> {
  const elements = [root, ...root.children(['uses-sdk', 'application'])];
  const resources = await tryReading(
    resourcesFor(elements.flatMap(({ name, attribute }) => RESOLVED[name]?.map(attribute) ?? [])),
  );
  if (resources.state === 'read') return { ...factsOf(root, resources.value), root, resourcesFor };
  // A damaged table costs only the version's name, unless an API level is in it.
  const facts = tryParsing(() => factsOf(root, NO_RESOURCES));
  if (facts.state === 'damaged') throw resources.damage;
  return { ...facts.value, root, resourcesFor };
}

async function readRoot(platform: Platform, archive: Archive, entry: Entry): Promise<XmlRoot> {
  if (!hasUnknownMethod(entry)) return parseXml(await readEntry(platform, archive, entry, 'androidManifest'));
  // Android's reader of assets inflates only method 8, and takes every other as stored. `ZipAssetsProvider`
  const stored = await tryReading(
    readEntry(platform, archive, { ...entry, method: Method.stored }, 'androidManifest').then(parseXml),
  );
  if (stored.state === 'read') return stored.value;
  throw malformed(
    `${ANDROID_MANIFEST} has the unknown compression method ${entry.method}, which Android takes as stored, but its data is not a stored manifest`,
  );
}

function factsOf(root: XmlRoot, resources: Resources): ManifestFacts {
  const settingOf = (element: XmlElement | undefined, id: number): ResourceValue | undefined =>
    resources.resolve(element?.attribute(id), NO_MAX_LEVEL);
  const text = (value: ResourceValue | undefined): string | null => (typeof value === 'string' ? value : null);
  const unsigned = (id: number): number | undefined => {
    const value = settingOf(root, id);
    return typeof value === 'number' ? value >>> 0 : undefined;
  };
  // Android passes over a second <application>.
  const [application] = root.children(['application']);
  const debuggable = application?.attribute(Attr.debuggable);
  const statements = root.children(['uses-sdk']).map((sdk) => readUsesSdk(sdk, resources));
  // Each minimum is checked, so the highest counts. Each target replaces the one before.
  const minimum = statements.reduce(
    (highest, { min }) => (min.level > highest.level ? min : highest),
    statements[0]?.min ?? FIRST_LEVEL,
  );
  const target = statements.at(-1)?.target ?? FIRST_LEVEL;
  return {
    app: {
      packageName: text(root.attribute('package')),
      split: text(root.attribute('split')) || null,
      versionCode: unsigned(Attr.versionCode) ?? 0,
      versionCodeMajor: unsigned(Attr.versionCodeMajor) ?? 0,
      versionName: text(settingOf(root, Attr.versionName)),
      minSdkVersion: minimum.level,
      targetSdkVersion: target.level,
      ...(minimum.codename !== undefined && { minSdkCodename: minimum.codename }),
      ...(target.codename !== undefined && { targetSdkCodename: target.codename }),
      maxSdkVersion: statements.findLast(({ max }) => max !== null)?.max ?? null,
      targetSandboxVersion: unsigned(Attr.targetSandboxVersion) ?? 1,
      debuggable: typeof debuggable === 'object' ? null : (flagOf(debuggable) ?? false),
    },
    extractNativeLibs: flagOf(settingOf(application, Attr.extractNativeLibs)) ?? true,
    useEmbeddedDex: flagOf(settingOf(application, Attr.useEmbeddedDex)) ?? false,
    isStaticLibrary: Boolean(application?.children(['static-library']).length),
    flaw: () => flawIn(root),
    highestTarget: statements.reduce((highest, { target }) => Math.max(highest, target.level), 1),
  };
}

function flawIn(root: XmlRoot): string | undefined {
  if (root.hasStrayTags) return 'tags follow the end of <manifest>';
  const name = root.compiledValue('package');
  if (typeof name !== 'string' || name === '') return 'it names no package';
  const isNumeric = (value: ResourceValue | undefined): boolean => value !== null && typeof value !== 'string';
  if (![Attr.versionCode, Attr.versionCodeMajor].map(root.compiledValue).every(isNumeric))
    return 'its version code is not a number';
  const levels = root.children(['uses-sdk']).map((sdk) => sdk.compiledValue(Attr.minSdkVersion));
  return levels.includes(null) ? 'its minSdkVersion is neither a number nor a code name' : undefined;
}

/** Undefined for what is absent, or is no flag. `TypedArray.getBoolean` */
export function flagOf(value: ResourceValue | undefined): boolean | undefined {
  if (typeof value === 'string') return ['1', 'true', 'TRUE'].includes(value);
  return typeof value === 'number' || typeof value === 'boolean' ? Boolean(value) : undefined;
}

interface StatedLevel {
  level: number;
  codename?: string;
}

const FIRST_LEVEL: StatedLevel = { level: 1 };

function readUsesSdk(
  { attribute }: XmlElement,
  resources: Resources,
): { min: StatedLevel; target: StatedLevel; max: number | null } {
  const stated = (name: 'minSdkVersion' | 'targetSdkVersion', at: number): StatedLevel | undefined => {
    const value = resources.resolve(attribute(Attr[name]), at);
    if (value === undefined) return undefined;
    if (typeof value === 'number') return { level: Math.max(value, 1) };
    if (typeof value === 'string') return { level: levelOfCodename(value), codename: value };
    const problem = isReference(value)
      ? `refers to the resource ${hexId(value.resourceId)}, which ${RESOURCE_TABLE} does not hold`
      : 'is neither a number nor a code name';
    throw malformed(`the ${name} in ${ANDROID_MANIFEST} ${problem}`);
  };
  // Where a resource differs by API level, the minimum is that of the oldest and the target that of the newest.
  const min = stated('minSdkVersion', 0) ?? FIRST_LEVEL;
  const max = resources.resolve(attribute(Attr.maxSdkVersion), NO_MAX_LEVEL);
  return { min, target: stated('targetSdkVersion', NO_MAX_LEVEL) ?? min, max: typeof max === 'number' ? max : null };
}

/** The whole 64-bit version code. */
export const versionOf = ({ versionCode, versionCodeMajor }: AppInfo): bigint =>
  (BigInt(versionCodeMajor) << 32n) + BigInt(versionCode);
