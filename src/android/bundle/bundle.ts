// An app bundle is a JAR with a folder for each module. Its manifests (proto-xml.ts), resources (proto-table.ts) and
// settings (config.ts) are protobuf. module-manifest.ts turns a manifest into what the rules for APKs take.

import { once } from '../../base/cached.js';
import { type ApksealError, malformed } from '../../base/errors.js';
import { type Finding, sentence, warning } from '../../base/finding.js';
import { checkLimit } from '../../base/limits.js';
import { groupedBy } from '../../base/name-maps/name-map.js';
import { ifRead, type Parsed, tryReading } from '../../base/parsed.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { readEntry } from '../../zip/content/content.js';
import { type Entry, isFolder, nameOf, shownName } from '../../zip/entry.js';
import { ANDROID_MANIFEST, BUNDLE_CONFIG } from '../entries.js';
import { type AppInfo, type AppManifest, manifestOf } from '../manifest.js';
import { isReference } from '../resources/format.js';
import { NO_RESOURCES } from '../resources/resources.js';
import { type BundleConfig, parseBundleConfig } from './config.js';
import { BASE_MODULE, type Distribution, distributionOf, rootInApk } from './module-manifest.js';
import { ProtoTable } from './proto-table.js';
import { parseProtoXml, type XmlTree } from './proto-xml.js';

export interface ModuleManifest extends AppManifest, Distribution {
  /** As the bundle has it. `root` is that of the module's APK. */
  written: XmlTree;
}

export interface BundleModule {
  name: string;
  /** Its files, under their whole names, such as `base/lib/x86_64/libapp.so`. */
  entries: readonly Entry[];
  manifest: Parsed<ModuleManifest>;
}

export interface Bundle {
  config: BundleConfig | undefined;
  /** The base first, and the others in the directory's order. */
  modules: BundleModule[];
  /** What the base's manifest says. */
  app: AppInfo | null;
  /** A warning for each part that is missing or cannot be read. No signature depends on them. */
  findings: Finding[];
}

/** Damage becomes a finding. `archive` has a BundleConfig.pb. */
export async function readBundle(platform: Platform, archive: Archive): Promise<Bundle> {
  const configEntry = archive.byKey.get(BUNDLE_CONFIG) as Entry;
  const config = await tryReading(readEntry(platform, archive, configEntry, 'protobufFile').then(parseBundleConfig));
  const listed = await tryReading(readModules(platform, archive));
  const modules = ifRead(listed) ?? [];
  const base = modules.find(({ name }) => name === BASE_MODULE);
  const damage = [config, listed, ...modules.map(({ manifest }) => manifest)].flatMap((part) =>
    part.state === 'damaged' ? part.damage : [],
  );
  if (!base && listed.state === 'read' && ifRead(config)?.type !== 'asset-only')
    damage.push(malformed(`it has no module named ${BASE_MODULE}`));
  return { config: ifRead(config), modules, app: ifRead(base?.manifest)?.app ?? null, findings: damage.map(warningOf) };
}

function warningOf({ code, message }: ApksealError): Finding {
  const lead = 'The bundle cannot be read as an app:';
  return code === 'limit'
    ? warning('limit-exceeded', sentence(`${lead} ${message}`))
    : warning('bad-bundle', sentence(`${lead} ${message}`), { cure: 'rebuild' });
}

const manifestKeyOf = (folder: string): string => `${folder}/manifest/${ANDROID_MANIFEST}`;

/** Empty for what bundletool counts to no module. `BundleParser.extractModuleName` */
function moduleFolderOf(entry: Entry): string {
  const folder = entry.key.slice(0, Math.max(0, entry.key.indexOf('/')));
  return ['META-INF', 'BUNDLE-METADATA'].includes(folder) || isFolder(entry) || entry.key.endsWith('.class')
    ? ''
    : folder;
}

async function readModules(platform: Platform, archive: Archive): Promise<BundleModule[]> {
  const folders = [...groupedBy(archive.entries, moduleFolderOf)].filter(([folder]) => folder !== '');
  checkLimit('modules', folders.length);
  const sizes = folders.map(([folder]) => archive.byKey.get(manifestKeyOf(folder))?.size ?? 0);
  checkLimit(
    'bundleManifests',
    sizes.reduce((sum, size) => sum + size, 0),
  );
  const resourcesFor = baseResources(platform, archive);
  let parts = 0;
  const readManifest = async (folder: string): Promise<ModuleManifest> => {
    const key = manifestKeyOf(folder);
    const [entry, name, what] = [archive.byKey.get(key), nameOf({ key: folder }), shownName({ key })];
    if (!entry) throw malformed(`${what} is missing`);
    const bytes = await readEntry(platform, archive, entry, 'androidManifest');
    const tree = parseProtoXml(bytes, what, () => checkLimit('bundleParts', ++parts));
    if (tree.name !== 'manifest') throw malformed(`the root of ${what} is not <manifest>`);
    return { ...(await manifestOf(rootInApk(name, tree), resourcesFor)), ...distributionOf(name, tree), written: tree };
  };
  const modules: BundleModule[] = [];
  for (const [folder, entries] of folders.sort(([a], [b]) => Number(b === BASE_MODULE) - Number(a === BASE_MODULE)))
    modules.push({ name: nameOf({ key: folder }), entries, manifest: await tryReading(readManifest(folder)) });
  return modules;
}

/** A device reads a manifest before it has the other modules, so each refers to the base's table. */
function baseResources(platform: Platform, archive: Archive): AppManifest['resourcesFor'] {
  const key = `${BASE_MODULE}/resources.pb`;
  const entry = archive.byKey.get(key);
  const table = once(
    async () => entry && new ProtoTable(await readEntry(platform, archive, entry, 'protobufFile'), key),
  );
  // After damage the table is not searched again, or each module could make that long search anew.
  let last: Promise<unknown> = Promise.resolve();
  return async (values) => {
    const references = values.filter(isReference);
    if (references.length === 0) return NO_RESOURCES;
    const resources = last.then(async () => (await table())?.resourcesFor(references) ?? NO_RESOURCES);
    last = resources;
    return resources;
  };
}
