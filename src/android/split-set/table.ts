// bundletool's toc.pb. The field numbers are those of its commands.proto and targeting.proto.

import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import { tryParsing, unlessDamaged } from '../../base/parsed.js';
import { printable } from '../../base/printable.js';
import { encodeBinaryString, toHex } from '../../bytes/encodings.js';
import { type Message, readProtobuf } from '../../bytes/protobuf.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { readEntry } from '../../zip/content/content.js';
import type { Entry } from '../../zip/entry.js';
import { EVERY_LEVEL, type LevelRange } from '../api-levels.js';
import { type Catalog, type Listing, levelsAmong, type Module, type Targeting, type Variant } from './catalog.js';

export const TABLE = 'toc.pb';

const Result = { variants: 1, bundletool: 2, packs: 3, variantsOfSdk: 2 } as const;
const VERSION = 2;
const VariantField = { targeting: 1, modules: 2 } as const;
const VariantTargeting = { levels: 1, abi: 2, density: 3, multiAbi: 4, texture: 5, sdkRuntime: 6 } as const;
/** Of a module and of an asset pack alike. */
const ModuleField = { metadata: 1, apks: 2 } as const;
const Metadata = { name: 1, isOnDemand: 2, needs: 4, conditions: 5, delivery: 6, deliveryOfPack: 4 } as const;
const Conditions = { levels: 1, features: 2, countries: 3, groups: 5 } as const;
const ApkField = { targeting: 1, path: 2, kinds: [3, 4, 5, 6, 7, 8, 9], instantKind: 5 } as const;
const ApkTargeting = { abi: 1, levels: 5 } as const;
const Dimension = { values: 1, alternatives: 2 } as const;
const AT_INSTALL = 1;
const ABI_ALIASES = [undefined, 'armeabi', 'armeabi-v7a', 'arm64-v8a', 'x86', 'x86_64', 'mips', 'mips64', 'riscv64'];

/** Gives the place of a path among the set's APKs, and throws if it has none. */
type Locate = (path: string) => number;

/** `members` are the set's APKs. Undefined for a set with no table, or with one that lists nothing. */
export async function readTable(
  platform: Platform,
  archive: Archive,
  members: readonly Entry[],
): Promise<Catalog | undefined> {
  const table = archive.byKey.get(TABLE);
  if (!table) return undefined;
  const places = new Map(members.map((entry, place) => [entry, place]));
  return parseTable(await readEntry(platform, archive, table, 'setTable'), (path) => {
    const entry = archive.byKey.get(encodeBinaryString(path));
    const place = entry && places.get(entry);
    if (place !== undefined) return place;
    throw malformed(`${TABLE} names ${printable(path)}, which ${entry ? 'is no APK' : 'the set does not hold'}`);
  });
}

function parseTable(bytes: Uint8Array, locate: Locate): Catalog | undefined {
  const result = readProtobuf(bytes, TABLE);
  const ofApp = tryParsing(() => ({
    variants: variantsIn(result.messages(Result.variants), locate, statesDelivery(result)),
    packs: withApks(result.messages(Result.packs).map((pack) => packOf(pack, locate))),
  }));
  if (ofApp.state === 'read') {
    const { variants, packs } = ofApp.value;
    checkLimit('moduleNeeds', variants.flatMap(({ modules }) => modules.flatMap(({ needs }) => needs)).length);
    return variants.length + packs.length > 0 ? ofApp.value : undefined;
  }
  // The table of an SDK's set has other numbers, and nothing but its failing as an app's tells so.
  const variants = unlessDamaged(() => variantsIn(result.messages(Result.variantsOfSdk), locate, false));
  if (!variants?.length) throw ofApp.damage;
  return { variants, packs: [] };
}

/** Before 0.10.2 a module had only a flag. bundletool goes by the version that wrote the table, whichever field is set. */
function statesDelivery(result: Message): boolean {
  const version = /^(\d+)\.(\d+)\.(\d+)(-)?/.exec(result.message(Result.bundletool).string(VERSION));
  if (!version) return false;
  const [major, minor, revision] = version.slice(1, 4).map(Number) as [number, number, number];
  return (major || minor - 10 || revision - 2 || (version[4] ? -1 : 0)) >= 0;
}

function variantsIn(messages: readonly Message[], locate: Locate, hasDelivery: boolean): Variant[] {
  checkLimit('variants', messages.length);
  return messages.map((variant) => {
    const targeting = variant.message(VariantField.targeting);
    const listed = variant.messages(VariantField.modules);
    const modules = withApks(listed.map((module) => moduleOf(module, locate, hasDelivery)));
    if (modules.length === 0) throw malformed(`${TABLE} has a variant with no APK`);
    const { density, multiAbi, texture, sdkRuntime } = VariantTargeting;
    return {
      ...targetingOf(targeting, VariantTargeting),
      isInstant: listed
        .flatMap((module) => module.messages(ModuleField.apks))
        .every(
          (apk) =>
            apk.oneOf(...ApkField.kinds) === ApkField.instantKind && apk.messages(ApkField.instantKind).length > 0,
        ),
      audience: [density, multiAbi, texture, sdkRuntime].map((field) => toHex(targeting.bytes(field))).join(),
      modules,
    };
  });
}

/** A set that was made for one device may have modules with nothing for it. */
function withApks(modules: readonly Module[]): Module[] {
  const places = modules.flatMap(({ apks }) => apks.map(({ index }) => index));
  if (new Set(places).size < places.length) throw malformed(`${TABLE} gives a device one APK twice`);
  // bundletool picks by name, so one would bring the other along.
  if (new NameSet(modules.map(({ name }) => name)).size < modules.length)
    throw malformed(`${TABLE} has two modules of one name`);
  return modules.filter(({ apks }) => apks.length > 0);
}

function moduleOf(module: Message, locate: Locate, hasDelivery: boolean): Module {
  const metadata = module.message(ModuleField.metadata);
  const conditions = metadata.message(Metadata.conditions);
  const isCertain = !conditions.has(Conditions.features, Conditions.countries, Conditions.groups);
  const comesAtInstall = hasDelivery
    ? metadata.int(Metadata.delivery) === AT_INSTALL
    : !metadata.bool(Metadata.isOnDemand);
  return {
    name: metadata.string(Metadata.name),
    comes: comesAtInstall ? (isCertain ? 'at-install' : 'maybe') : 'later',
    levels: levelsOf(conditions.message(Conditions.levels)),
    needs: metadata.strings(Metadata.needs),
    apks: listingsOf(module, locate),
  };
}

function packOf(pack: Message, locate: Locate): Module {
  const metadata = pack.message(ModuleField.metadata);
  return {
    name: metadata.string(Metadata.name),
    comes: metadata.int(Metadata.deliveryOfPack) === AT_INSTALL ? 'at-install' : 'later',
    levels: EVERY_LEVEL,
    needs: [],
    apks: listingsOf(pack, locate),
  };
}

function listingsOf(module: Message, locate: Locate): Listing[] {
  return module.messages(ModuleField.apks).map((apk) => ({
    ...targetingOf(apk.message(ApkField.targeting), ApkTargeting),
    index: locate(apk.string(ApkField.path)),
  }));
}

function targetingOf(targeting: Message, fields: { levels: number; abi: number }): Targeting {
  const dimension = targeting.message(fields.abi);
  const abisIn = (field: number): string[] =>
    dimension.messages(field).map((abi) => ABI_ALIASES[abi.int(1)] ?? `ABI ${abi.int(1)}`);
  const [own, others] = [abisIn(Dimension.values), abisIn(Dimension.alternatives)];
  checkLimit('abis', own.length + others.length);
  const abi = own.length + others.length > 0 ? { own, others } : undefined;
  return { levels: levelsOf(targeting.message(fields.levels)), abi };
}

function levelsOf(dimension: Message): LevelRange {
  const minimumsIn = (field: number): number[] => dimension.messages(field).map((sdk) => sdk.message(1).int(1) | 0);
  const [min = 0, second] = minimumsIn(Dimension.values);
  if (second !== undefined) throw malformed(`${TABLE} states two minimum API levels for one thing`);
  return levelsAmong(min, minimumsIn(Dimension.alternatives));
}
