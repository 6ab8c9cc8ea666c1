// The layout that `bundletool validate` demands of a bundle, as far as its directory shows. module-rules.ts has what its
// manifests show. Each rule names bundletool's validator.

import type { Bundle, BundleModule } from '../android/bundle/bundle.js';
import { isAssetPack } from '../android/bundle/modules.js';
import { BUNDLE_CONFIG } from '../android/entries.js';
import { flagOf } from '../android/manifest.js';
import { Attr } from '../android/resources/attribute-ids.js';
import { ABIS } from '../android/rules/install/library-rules.js';
import { type Finding, fault, withRemedy } from '../base/finding.js';
import { NameMap, NameSet } from '../base/name-maps/name-map.js';
import { ifRead } from '../base/parsed.js';
import { listed, printable } from '../base/printable.js';
import type { Archive } from '../zip/archive.js';
import { type Entry, isFolder, nameOf, shownName } from '../zip/entry.js';
import { manifestObjections } from './module-rules.js';

const TABLES = ['resources.pb', 'assets.pb', 'native.pb', 'apex.pb', 'runtime_enabled_sdk_config.pb'];
const CODE = /^classes\d*\.dex$/;
const OWN_NAMES = ['lib', 'res', 'AndroidManifest.xml', 'resources.arsc', 'resources.pb'];
const SANITIZED = '-hwasan';

/** Within its module. */
const pathOf = ({ key }: Entry): string => key.slice(key.indexOf('/') + 1);

function refusal(clause: string, entry?: Entry): Finding {
  const details = { authority: 'play', cure: 'rebuild', ...(entry && { entry: nameOf(entry) }) } as const;
  return fault('bad-bundle', `bundletool refuses it: ${clause}.`, details);
}

export function structureFaults(archive: Archive, { config, modules }: Bundle): Finding[] {
  const hasVersion = !config || /^(\d+\.\d+\.\d+(-.+)?)?$/.test(config.bundletoolVersion);
  return [
    ...archive.entries.flatMap(entryFaults),
    ...(hasVersion ? [] : [refusal(`${BUNDLE_CONFIG} names no valid version of bundletool`)]),
    ...modules.flatMap((module) => [...fileFaults(module), ...codeFaults(module)]),
    ...abiFaults(modules),
    ...clashFaults(modules),
    ...manifestObjections(modules).map((clause) => refusal(printable(clause))),
  ];
}

/** `BundleZipValidator`, `ZipPath`, `BundleMetadata` */
function entryFaults(entry: Entry): Finding[] {
  if (isFolder(entry))
    return [withRemedy(refusal(`${shownName(entry)} is an entry for a folder`, entry), { cure: 'repack' })];
  if (/^BUNDLE-METADATA\/(?![^/]*\.[^/]*\/)/.test(entry.key))
    return [refusal(`${shownName(entry)} lies in no folder with a name such as com.company`, entry)];
  const isPlain = !/^\/|(^|\/)\.\.?(\/|$)/.test(entry.key);
  return isPlain ? [] : [refusal(`${shownName(entry)} is no plain path`, entry)];
}

/** `BundleFilesValidator`, `AssetModuleFilesValidator`, `ResourceTableValidator` */
function fileFaults(module: BundleModule): Finding[] {
  const hasTable = module.entries.some((entry) => pathOf(entry) === 'resources.pb');
  const isPack = isAssetPack(module);
  return module.entries.flatMap((entry) => {
    const path = pathOf(entry);
    const isAsset = /^(assets\/|manifest\/|assets\.pb$)/.test(path);
    const objection = isPack && !isAsset ? 'is no asset, and lies in an asset pack' : objectionTo(path, hasTable);
    return objection ? refusal(`${shownName(entry)} ${objection}`, entry) : [];
  });
}

function objectionTo(path: string, hasTable: boolean): string | undefined {
  const [folder, second = '', ...rest] = path.split('/');
  const unless = (holds: boolean, objection: string): string | undefined => (holds ? undefined : objection);
  switch (folder) {
    case 'assets':
      return undefined;
    case 'res':
      return unless(hasTable, 'is a resource, and its module has no resources.pb');
    case 'dex':
      return unless(CODE.test(second) && rest.length === 0, 'is not named as dex/classes2.dex is');
    case 'manifest':
      return unless(path.endsWith('/AndroidManifest.xml'), 'lies where only the manifest may');
    case 'root':
      return unless(
        !OWN_NAMES.includes(second) && !CODE.test(second),
        'would take a name that an APK keeps for itself',
      );
    case 'lib':
      if (rest.length !== 1 || !/\.so$|^wrap\.sh$/.test(rest.join())) return 'is not named as lib/ABI/NAME.so';
      return unless(ABIS.includes(second) || second === `arm64-v8a${SANITIZED}`, 'is for no known ABI');
    default:
      return unless(TABLES.includes(path), 'lies in none of the folders of a module');
  }
}

/** `DexFilesValidator` */
function codeFaults({ name, entries }: BundleModule): Finding[] {
  const code = new NameSet(entries.map(pathOf).filter((path) => path.startsWith('dex/') && CODE.test(path.slice(4))));
  const wanted = Array.from({ length: code.size }, (_, index) => `dex/classes${index === 0 ? '' : index + 1}.dex`);
  const missing = wanted.find((path) => !code.has(path));
  return missing ? [refusal(`the code of the module ${printable(name)} is numbered with no ${missing}`)] : [];
}

/** `AbiParityValidator` */
function abiFaults(modules: readonly BundleModule[]): Finding[] {
  const [first, ...others] = modules.flatMap(({ name, entries }) => {
    const folders = entries.flatMap(
      (entry) => /^lib\/([^/]+)\//.exec(pathOf(entry))?.[1]?.replace(SANITIZED, '') ?? [],
    );
    const abis = ABIS.filter((abi) => folders.includes(abi));
    return abis.length > 0 ? { name: printable(name), abis: listed(abis, ABIS.length) } : [];
  });
  return others
    .filter(({ abis }) => abis !== first?.abis)
    .map(({ name, abis }) => refusal(`the module ${name} has code for ${abis}, and ${first?.name} for ${first?.abis}`));
}

/** Modules may be merged into one APK, unless their splits are isolated. `EntryClashValidator` */
function clashFaults(modules: readonly BundleModule[]): Finding[] {
  if (flagOf(ifRead(modules[0]?.manifest)?.root.attribute(Attr.isolatedSplits))) return [];
  const owners = new NameMap<string, { entry: Entry; isPack: boolean }>();
  return modules.flatMap((module) => {
    const isPack = isAssetPack(module);
    return module.entries.flatMap((entry) => {
      const path = pathOf(entry);
      if (/^(dex|manifest)\//.test(path) || TABLES.includes(path)) return [];
      const other = owners.get(path);
      if (!other) owners.set(path, { entry, isPack });
      if (!other || (other.isPack === isPack && other.entry.crc === entry.crc && other.entry.size === entry.size))
        return [];
      return refusal(`${shownName(entry)} and ${shownName(other.entry)} would be one file of the app`, entry);
    });
  });
}
