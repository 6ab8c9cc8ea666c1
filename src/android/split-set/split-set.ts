// Which APKs of an app a device gets. Verifying, signing, installing and comparing all ask here. members.ts finds the
// APKs of an archive, catalog.ts says which belong together, and in-step.ts what those must have in common.
// No signature covers a catalog. It may say who gets an APK, but never that an APK need not be judged.

import { type Finding, warning } from '../../base/finding.js';
import { checkLimit } from '../../base/limits.js';
import { NameMap, NameSet } from '../../base/name-maps/name-map.js';
import { listed, printable } from '../../base/printable.js';
import { holdsLevel, LAST_KNOWN_LEVEL } from '../api-levels.js';
import { Since } from '../rules/since.js';
import { type Catalog, type DeviceAsked, isBase, type Member, type Module, suits, type Variant } from './catalog.js';
import { inferredCatalog, looseCatalog } from './inferred.js';

/** The APKs that one install is handed. Those for all screens, languages and texture formats are there together. */
export interface Offer<M> {
  members: M[];
  /** Two offers with the same one are for the same devices. */
  audience: string;
}

/** Of the splits' minimums past the known levels, so many begin a run of their own. */
const LATE_MINIMUMS = 4;

export class SplitSet<M extends Member> {
  /** The variants to install: an instant app's count only where there are no others. */
  private readonly variants: readonly Variant[];
  private readonly listed: ReadonlySet<M>;
  private readonly downloads: ReadonlySet<M>;

  private constructor(
    readonly members: readonly M[],
    readonly packing: 'loose' | 'archive' | 'table',
    private readonly catalog: Catalog,
  ) {
    const { variants, packs } = catalog;
    const installable = variants.filter(({ isInstant }) => !isInstant);
    this.variants = installable.length > 0 ? installable : variants;
    const inVariants = this.membersIn(variants.flatMap(({ modules }) => modules));
    const installed = new Set([...inVariants, ...this.membersIn(packs.filter(({ comes }) => comes !== 'later'))]);
    this.downloads = new Set(this.membersIn(packs).filter((member) => !installed.has(member)));
    this.listed = new Set([...installed, ...this.downloads]);
  }

  static loose<M extends Member>(members: readonly M[]): SplitSet<M> {
    return new SplitSet(members, 'loose', looseCatalog(members));
  }

  /** `members` are in the order of `membersOf`, and `table` is from `readTable`. Throws past a limit. */
  static ofArchive<M extends Member>(members: readonly M[], table: Catalog | undefined): SplitSet<M> {
    const set = new SplitSet(members, table ? 'table' : 'archive', table ?? inferredCatalog(members));
    for (const level of laterLevelsChecked([1, ...set.boundaries()])) {
      const offered = set.variantsAt(level).map(({ modules }) => set.membersIn([...modules, ...set.catalog.packs]));
      checkLimit('offeredApks', offered.flat().length);
      checkLimit('abis', set.abisAt(level).length);
    }
    return set;
  }

  /** Where the question begins by default. Android judges a split from its base's minimum, since it need not state one. */
  get minimum(): number {
    const bases = this.members.filter(isBase);
    const levels = (bases.length > 0 ? bases : this.members).flatMap(({ app }) => app?.minSdkVersion ?? []);
    return levels.length > 0 ? Math.max(Math.min(...levels), bases.length > 0 ? 1 : Since.splits) : 1;
  }

  /** The same for installing. A set that was made for one device begins with that device's variant. */
  get firstServed(): number {
    const first = Math.min(...this.variants.map(({ levels }) => levels.min));
    return first <= LAST_KNOWN_LEVEL ? Math.max(first, this.minimum) : this.minimum;
  }

  /** The levels at which an answer may change. Below the highest minimum of its splits no offer installs, so few of those count. */
  boundaries(): number[] {
    const modules = [...this.variants.flatMap(({ modules }) => modules), ...this.catalog.packs];
    const targeted = [...this.variants, ...modules, ...modules.flatMap(({ apks }) => apks)];
    const minimumsOf = (members: readonly M[]): number[] => members.flatMap(({ app }) => app?.minSdkVersion ?? []);
    const late = [...new NameSet(minimumsOf(this.members))].sort((a, b) => b - a).slice(0, LATE_MINIMUMS);
    const edges = targeted.flatMap(({ levels: { min, max } }) => (max === null ? [min] : [min, max + 1]));
    return [...new NameSet([...edges, ...minimumsOf(this.members.filter(isBase)), ...late])];
  }

  /** Each install that such a device may be handed. None, if the set has nothing for some devices of that kind. */
  offersTo(device: DeviceAsked): Offer<M>[] {
    const offers = this.choicesFor(device);
    return offers.every(({ members }) => members.length > 0) ? offers : [];
  }

  /** The ABIs that some APK of this level is set apart for, also those that we do not know. */
  abisAt(level: number): string[] {
    const variants = this.variantsAt(level);
    const listings = variants.flatMap((variant) => modulesOf(variant, level, true)).flatMap(({ apks }) => apks);
    return [...new NameSet([...variants, ...listings].flatMap(({ abi }) => abi?.own ?? []))];
  }

  /** The APKs that any device of this level may be handed at once. */
  givenAt(level: number): Set<M> {
    return new Set(this.choicesFor({ level, abis: [] }).flatMap(({ members }) => members));
  }

  /** Those, and the modules that it may add to them later. */
  joinedAt(level: number): Set<M> {
    const modules = this.variantsAt(level).flatMap(({ modules }) => modules);
    return new Set([...this.givenAt(level), ...this.membersIn(modules, { level, abis: [] })]);
  }

  /** The listed APKs that no device of this level ever gets. Only these may have another key of the lineage. */
  forOthersAt(level: number): Set<M> {
    const joined = this.joinedAt(level);
    return new Set([...this.listed].filter((member) => !joined.has(member)));
  }

  /** For each APK that some device is handed, the first level that is. No split goes to one that knows no splits. */
  firstLevelsGiven(from = this.minimum): Map<M, number> {
    const levels = [from, ...this.boundaries().filter((level) => level > from)].sort((a, b) => b - a);
    const firstFor = ({ app }: M, level: number): number => (app?.split ? Math.max(level, Since.splits) : level);
    return new Map(
      levels.flatMap((level) => [...this.givenAt(level)].map((member) => [member, firstFor(member, level)] as const)),
    );
  }

  /** The APKs of each variant, for every device and with all its modules and the asset packs. */
  groups(): M[][] {
    const { variants, packs } = this.catalog;
    return variants.map(({ modules }) => this.membersIn([...modules, ...packs]));
  }

  /** For each split, the bases that it may be installed with. One that no variant holds may meet any. */
  basesBySplit(): Map<M, M[]> {
    const found = new Map(this.members.filter((member) => !isBase(member)).map((split) => [split, new Set<M>()]));
    for (const group of this.groups()) {
      const bases = group.filter(isBase);
      for (const member of group) for (const base of bases) found.get(member)?.add(base);
    }
    const all = this.members.filter(isBase);
    return new Map([...found].map(([split, bases]) => [split, bases.size > 0 ? [...bases] : all]));
  }

  /** An asset pack that the app fetches for itself. The package manager never sees one, so it has no version code. */
  isDownload(member: M): boolean {
    const { app } = member;
    return this.downloads.has(member) && app?.split != null && app.versionCode === 0 && app.versionCodeMajor === 0;
  }

  /** bundletool never installs them, but an installer that does not read the table may. */
  unlistedWarnings(): Finding[] {
    const files = this.members.filter((member) => !this.listed.has(member)).map(({ file }) => file);
    if (this.packing !== 'table' || files.length === 0) return [];
    const message = `The set's table does not list ${printable(listed(files))}, so bundletool would not install that.`;
    return [warning('bad-split-set', message, { authority: 'apkseal', cure: 'check', entry: files[0] as string })];
  }

  /** One has no members where bundletool would refuse the device. */
  private choicesFor(device: DeviceAsked): Offer<M>[] {
    const packs = this.catalog.packs.filter(({ comes }) => comes !== 'later');
    return this.variants
      .filter((variant) => suits(variant, device))
      .flatMap((variant) => {
        const [fewest, most] = [modulesOf(variant, device.level, false), modulesOf(variant, device.level, true)];
        return (fewest.length < most.length ? [fewest, most] : [most]).map((modules) => ({
          members: modules.every((module) => servesAbi(module, device))
            ? this.membersIn([...modules, ...packs], device)
            : [],
          audience: variant.audience,
        }));
      });
  }

  private variantsAt(level: number): Variant[] {
    return this.variants.filter(({ levels }) => holdsLevel(levels, level));
  }

  private membersIn(modules: readonly Module[], device?: DeviceAsked): M[] {
    const listings = modules.flatMap(({ apks }) => (device ? apks.filter((apk) => suits(apk, device)) : apks));
    return listings.map(({ index }) => this.members[index] as M);
  }
}

/** Each level past the known ones at which something changes costs a trial of the whole set. */
export function laterLevelsChecked(levels: readonly number[]): number[] {
  const distinct = [...new NameSet(levels)];
  checkLimit('laterLevels', distinct.filter((level) => level > LAST_KNOWN_LEVEL).length);
  return distinct;
}

/** Those that come with the install, and all that they need. An instant app is handed all of its own. */
function modulesOf({ modules, isInstant }: Variant, level: number, meetsConditions: boolean): Module[] {
  const comesNow = ({ name, comes, levels }: Module): boolean =>
    name === 'base' ||
    (holdsLevel(levels, level) && (comes === 'at-install' || (comes === 'maybe' && meetsConditions)));
  const wanted = new Set(modules.filter((module) => isInstant || comesNow(module)));
  const byName = new NameMap(modules.map((module) => [module.name, module]));
  for (const { needs } of wanted)
    for (const name of needs) if (byName.has(name)) wanted.add(byName.get(name) as Module);
  return modules.filter((module) => wanted.has(module));
}

/** bundletool refuses a device that would get a module without its native code. */
function servesAbi({ apks }: Module, device: DeviceAsked): boolean {
  const native = apks.filter(({ abi, levels }) => abi && holdsLevel(levels, device.level));
  return native.length === 0 || native.some((apk) => suits(apk, device));
}
