// The catalog of a set that has no table.

import { checkLimit } from '../../base/limits.js';
import { groupedBy, NameSet } from '../../base/name-maps/name-map.js';
import { EVERY_LEVEL, holdsLevel, type LevelRange } from '../api-levels.js';
import { Since } from '../rules/since.js';
import { ANY_DEVICE, type Catalog, levelsAmong, type Member, type Targeting, type Variant } from './catalog.js';

type Placed = Member & { index: number };

/** Loose APKs have no variants: all go to every device. */
export function looseCatalog(members: readonly Member[]): Catalog {
  return { variants: [variantOf(placed(members), ANY_DEVICE)], packs: [] };
}

/** An archive may hold a split several times, for different minimums. bundletool's folders keep their meaning. */
export function inferredCatalog(members: readonly Member[]): Catalog {
  const folders = groupedBy(placed(members), ({ file }) => /^(standalones|instant)\//.exec(file)?.[1]);
  const [splits, standalones] = [folders.get(undefined) ?? [], folders.get('standalones') ?? []];
  const isShared = splits.length > 0 && standalones.length > 0;
  const variants = [
    ...standaloneVariants(standalones, { min: 1, max: isShared ? Since.splits - 1 : null }),
    ...splitVariants(splits, { min: isShared ? Since.splits : 1, max: null }),
    ...splitVariants(folders.get('instant') ?? [], EVERY_LEVEL).map((variant) => ({ ...variant, isInstant: true })),
  ];
  return { variants, packs: [] };
}

function placed(members: readonly Member[]): Placed[] {
  return members.map((member, index) => ({ ...member, index }));
}

function variantOf(members: readonly Placed[], targeting: Targeting): Variant {
  const apks = members.map(({ index }) => ({ ...ANY_DEVICE, index }));
  const module = { name: 'base', comes: 'at-install', levels: EVERY_LEVEL, needs: [], apks } as const;
  return { ...targeting, isInstant: false, audience: '', modules: [module] };
}

/** Each twin is for the levels from its minimum to the next. The first also takes those below, which nothing suits. */
function levelsOfTwins(twins: readonly Placed[], within: LevelRange): (twin: Placed) => LevelRange {
  const minimums = twins.flatMap(({ app }) => app?.minSdkVersion ?? []);
  const lowest = Math.min(...minimums);
  return ({ app }) => {
    if (!app) return within;
    const { min, max } = levelsAmong(app.minSdkVersion, minimums);
    return {
      min: min === lowest ? within.min : Math.max(min, within.min),
      max: max === null || within.max === null ? (max ?? within.max) : Math.min(max, within.max),
    };
  };
}

/** A variant begins wherever a split gives way to its twin. An APK that cannot be read may belong to any. */
function splitVariants(splits: readonly Placed[], within: LevelRange): Variant[] {
  const groups = [...groupedBy(splits, ({ app }) => app?.split).values()];
  const ranged = groups.flatMap((twins) => {
    const levelsOf = levelsOfTwins(twins, within);
    return twins.map((twin) => ({ ...twin, ...levelsOf(twin) }));
  });
  const starts = [...new NameSet(ranged.map(({ min }) => min))];
  checkLimit('variants', starts.length);
  return starts.map((start) =>
    variantOf(
      ranged.filter((twin) => holdsLevel(twin, start)),
      { levels: levelsAmong(start, starts) },
    ),
  );
}

/** Each is the whole app, for one ABI and screen. One with no native code may go to any device. */
function standaloneVariants(standalones: readonly Placed[], within: LevelRange): Variant[] {
  checkLimit('variants', standalones.length);
  const levelsOf = levelsOfTwins(standalones, within);
  const others = [...new NameSet(standalones.flatMap(({ abis = [] }) => abis))];
  checkLimit('abis', others.length);
  return standalones.map((standalone) => {
    const { abis: own = [] } = standalone;
    return variantOf([standalone], { levels: levelsOf(standalone), abi: own.length > 0 ? { own, others } : undefined });
  });
}
