import { cached } from '../base/cached.js';
import { type Finding, identityOf } from '../base/finding.js';
import { NameMap } from '../base/name-maps/name-map.js';
import { printable } from '../base/printable.js';

/** What a signer states as its maximum when it has none. */
export const NO_MAX_LEVEL = 0x7fffffff;

/** API levels from `min` to `max`. A `max` of null means all later ones. */
export interface LevelRange {
  min: number;
  max: number | null;
}

export const EVERY_LEVEL: LevelRange = { min: 1, max: null };

// biome-ignore format: by API level from 1
export const RELEASES: readonly string[] = [
  '1.0', '1.1', '1.5', '1.6', '2.0', '2.0.1', '2.1', '2.2', '2.3', '2.3.3', '3.0', '3.1', '3.2', '4.0', '4.0.3', '4.1',
  '4.2', '4.3', '4.4', '4.4W', '5.0', '5.1', '6.0', '7.0', '7.1', '8.0', '8.1', '9', '10', '11', '12', '12L', '13', '14',
  '15', '16', '17',
];

/** No rule tells later levels from this one. Only a signer's own range can. */
export const LAST_KNOWN_LEVEL = RELEASES.length;
export const KNOWN_LEVELS: readonly number[] = RELEASES.map((_, index) => index + 1);

/** The API level of a version such as "12", "12L" or "8.1". "8" is 8.0. */
export function levelOfRelease(name: string): number | undefined {
  const plain = (text: string): string => text.toUpperCase().replace(/\.0$/, '');
  return RELEASES.findIndex((release) => plain(release) === plain(name)) + 1 || undefined;
}

/** "API 21", "API 21-23" or "API 24+". */
export function apiRange({ min, max }: LevelRange): string {
  return `API ${min}${max === null ? '+' : max === min ? '' : `-${max}`}`;
}

/** "API 35", or "the preview Baklava" for a level that a manifest states by its code name. */
export function shownLevel(level: number, codename: string | undefined): string {
  return codename === undefined ? `API ${level}` : `the preview ${printable(codename)}`;
}

/** "Android 7.0 and later". Undefined for a level that has no release yet. */
export function releaseRange({ min, max }: LevelRange): string | undefined {
  const [first, last] = [RELEASES[min - 1], max === null ? 'later' : RELEASES[max - 1]];
  if (!first || !last) return undefined;
  return `Android ${max === min ? first : `${first} ${max === null ? 'and' : 'to'} ${last}`}`;
}

/** "Android 7.0 and later (API 24+)". */
export function describeRange(range: LevelRange): string {
  const releases = releaseRange(range);
  return releases ? `${releases} (${apiRange(range)})` : apiRange(range);
}

/** Cuts a range into runs within which no rule changes, given the levels at which signers begin or end. */
export function runsOf({ min, max }: LevelRange, boundaries: readonly number[]): LevelRange[] {
  const starts = [...new Set([min, ...KNOWN_LEVELS, ...boundaries])]
    .filter((level) => level >= min && level <= (max ?? NO_MAX_LEVEL))
    .sort((a, b) => a - b);
  return starts.map((start, index) => ({
    min: start,
    max: index + 1 < starts.length ? (starts[index + 1] as number) - 1 : max,
  }));
}

/** Joins neighbours that `alike` cannot tell apart. */
export function joinRanges<T extends LevelRange>(
  ranges: readonly T[],
  alike: (a: T, b: T) => boolean = () => true,
): T[] {
  const joined: T[] = [];
  for (const range of ranges) {
    const last = joined.at(-1);
    if (last && last.max === range.min - 1 && alike(last, range)) last.max = range.max;
    else joined.push({ ...range });
  }
  return joined;
}

// Each preview's code name begins with a letter later than the last, until the alphabet began again with Baklava.
// biome-ignore format: the release before each letter's first preview
const LEVEL_BEFORE_LETTER: Readonly<Record<string, number>> = {
  C: 2, D: 3, E: 4, F: 7, G: 8, H: 10, I: 13, J: 15, K: 18, L: 20, M: 22, N: 23, O: 25, P: 27, Q: 28, R: 29, S: 30,
  T: 32, U: 33, V: 34,
};
const LEVEL_BEFORE_NAME: Readonly<Record<string, number>> = { Baklava: 35, CinnamonBun: 36 };

/** A preview build reports the level of the release before it. An unknown name gives the safe answer, 1. */
export function levelOfCodename(codename: string): number {
  if (Object.hasOwn(LEVEL_BEFORE_NAME, codename)) return LEVEL_BEFORE_NAME[codename] as number;
  return LEVEL_BEFORE_LETTER[codename.charAt(0)] ?? 1;
}

/** The first and last API level that a caller wants to know about. */
export interface LevelsAsked {
  minSdkVersion?: number | undefined;
  maxSdkVersion?: number | undefined;
}

/** From the manifest's minimum unless told otherwise, but never an empty range, which would pass anything. */
export function rangeAsked({ minSdkVersion, maxSdkVersion }: LevelsAsked, manifestMinimum = 1): LevelRange {
  return {
    min: minSdkVersion ?? Math.min(manifestMinimum, maxSdkVersion ?? manifestMinimum),
    max: maxSdkVersion ?? null,
  };
}

export function holdsLevel({ min, max }: LevelRange, level: number): boolean {
  return min <= level && (max === null || level <= max);
}

/** Each fault once, with the levels that found it. */
export function faultsWithLevels(verdicts: readonly (LevelRange & { faults: readonly Finding[] })[]): Finding[] {
  const found = new NameMap<string, { finding: Finding; levels: LevelRange[] }>();
  for (const { min, max, faults } of verdicts) {
    for (const finding of faults) {
      const { levels } = found.get(identityOf(finding)) ?? { levels: [] as LevelRange[] };
      if (levels.at(-1)?.min !== min) levels.push({ min, max });
      found.set(identityOf(finding), { finding, levels });
    }
  }
  return [...found.values()].map(({ finding, levels }) => ({ ...finding, levels: joinRanges(levels) }));
}

/** Joins neighbours that differ in nothing but their levels. */
export function joinAnswers<T extends LevelRange>(levels: readonly T[]): T[] {
  const answerOf = cached((level: T) => JSON.stringify({ ...level, min: 0, max: 0 }));
  return joinRanges(levels, (a, b) => answerOf(a) === answerOf(b));
}
