// Which APKs of an app a device is given. bundletool decides that by toc.pb, which is not read here: where the manifests
// leave it open, each choice is tried.
import { SPLITS_SINCE } from '../android/rules/install/split-rules.js';
import { type Member, type ReadMember, readMembersOf } from './member.js';

/** `loose` APKs are all installed. From an `archive`, and from `bundletool`'s, an installer picks a variant. */
export type Packing = 'loose' | 'archive' | 'bundletool';

const isStandalone = ({ file }: Member): boolean => file.startsWith('standalones/');

/** Each set of APKs that a device of this level, which runs `abis`, may be given. There is at least one. */
export function choicesFor(
  members: readonly Member[],
  packing: Packing,
  level: number,
  abis: readonly string[],
): Member[][] {
  if (packing === 'loose') return [[...members]];
  const read = readMembersOf(members);
  const damaged = members.filter(({ state }) => state !== 'read');
  const standalones = read.filter(isStandalone);
  const others = read.filter((member) => !isStandalone(member));
  if (standalones.length > 0 && (level < SPLITS_SINCE || others.length === 0))
    return standalonesFor(variantsFor(standalones, level), abis).map((standalone) => [...damaged, standalone]);
  const splits = groupsOf(others, ({ app }) => app.split).map((variants) => variantsFor(variants, level));
  if (packing === 'archive') return [[...damaged, ...splits.flat()]];
  // bundletool's variants may differ in more than their level, and a module may be only for later levels.
  const isGiven = ({ app }: ReadMember): boolean =>
    app.split === null || app.minSdkVersion <= Math.max(level, SPLITS_SINCE);
  const given = splits.filter((variants) => variants.every(isGiven));
  return Array.from({ length: Math.max(1, ...given.map(({ length }) => length)) }, (_, choice) => [
    ...damaged,
    ...given.map((variants) => (variants[choice] ?? variants[0]) as ReadMember),
  ]);
}

/** Of one split for one minimum. Each costs a trial of the whole app. */
export function mostVariantsIn(members: readonly Member[]): number {
  const splits = readMembersOf(members).filter((member) => !isStandalone(member));
  const groups = groupsOf(splits, ({ app }) => `${app.minSdkVersion} ${app.split ?? ''}`);
  return Math.max(0, ...groups.map(({ length }) => length));
}

function groupsOf(members: readonly ReadMember[], keyOf: (member: ReadMember) => unknown): ReadMember[][] {
  const groups = new Map<unknown, ReadMember[]>();
  for (const member of members) groups.set(keyOf(member), [...(groups.get(keyOf(member)) ?? []), member]);
  return [...groups.values()];
}

/** Those with the highest minimum that the level meets, or else with the lowest. */
function variantsFor(variants: readonly ReadMember[], level: number): ReadMember[] {
  const minimums = variants.map(({ app }) => app.minSdkVersion);
  const best = Math.max(Math.min(...minimums), ...minimums.filter((minimum) => minimum <= level));
  return variants.filter(({ app }) => app.minSdkVersion === best);
}

/** Each standalone APK is the whole app, for one ABI and screen. One with no native code may go to any device. */
function standalonesFor(standalones: readonly ReadMember[], abis: readonly string[]): readonly ReadMember[] {
  const hasUnder = ({ entries }: ReadMember, folder: string): boolean =>
    entries.some(({ name }) => name.startsWith(folder));
  const best = abis.find((abi) => standalones.some((standalone) => hasUnder(standalone, `lib/${abi}/`)));
  if (best === undefined) return standalones;
  return standalones.filter((standalone) => hasUnder(standalone, `lib/${best}/`) || !hasUnder(standalone, 'lib/'));
}
