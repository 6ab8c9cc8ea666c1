import { cached, cachedWeakly } from '../../base/cached.js';
import { checkLimit } from '../../base/limits.js';
import { NameMap } from '../../base/name-maps/name-map.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { isDeflated } from '../../zip/entry.js';
import { RESOURCE_TABLE } from '../entries.js';
import {
  isReference,
  LONGEST_CHAIN,
  type Reference,
  type ResourceValue,
  type Setting,
  type TypedValue,
  ValueType,
} from './format.js';
import { openTable, type Settings } from './table.js';

/** What a reference leads to in the default configuration. It is still a reference for a style, an array or nothing. */
export interface Referent extends TypedValue {
  /** The most that gives it other values, at this level or another. */
  variesBy: 'nothing' | 'level' | 'device';
}

/** The values behind some references. */
export interface Resources {
  /** Follows references, in the default configuration at `level`. One that leads nowhere stays a reference. */
  resolve(value: ResourceValue | undefined, level: number): ResourceValue | undefined;
  /** Whether a device's language, screen or the like may give it another value. */
  dependsOnDevice(value: ResourceValue | undefined, level: number): boolean;
  /** Undefined where the table does not tell: for the system's resources, and where devices get different types. */
  lookUp(reference: Reference, level: number): Referent | undefined;
}

/** Reads the references among `values`. */
export type ResourcesFor = (values: readonly (ResourceValue | undefined)[]) => Promise<Resources>;

/** The table is opened once, when a reference is first asked for. */
export function resourcesIn(platform: Platform, archive: Archive): ResourcesFor {
  const entry = archive.byKey.get(RESOURCE_TABLE);
  if (!entry) return async () => NO_RESOURCES;
  const settingsOf = openTable(platform, archive, entry);
  return async (values) => {
    const wanted = values.filter(isReference);
    if (wanted.length === 0) return NO_RESOURCES;
    if (isDeflated(entry)) checkLimit('resourceTable', entry.size);
    return resourcesOf(await settingsOf(wanted));
  };
}

export const NO_RESOURCES: Resources = resourcesOf(new NameMap());

/** Among more settings the choice is remembered, since thousands of references may lead to one resource. */
const FEW_SETTINGS = 8;

/** The first byte of the IDs of an app's own resources. */
const OWN_PACKAGE = 0x7f;

interface Choice {
  setting: Setting;
  /** No device takes another value. */
  isFixed: boolean;
  /** Every device gets a value, and of this kind. */
  isAlike: boolean;
  variesBy: Referent['variesBy'];
}

function kindOf({ value, type }: Setting): string | number {
  return typeof value === 'object' ? type : typeof value;
}

function choose(settings: readonly Setting[], level: number): Choice | undefined {
  const known = settings.filter(({ since }) => since <= level);
  const plain = known.filter(({ isQualified }) => !isQualified).sort((a, b) => b.since - a.since);
  const setting = plain[0] ?? known[0];
  if (!setting) return undefined;
  const isFixed = plain.length === known.length;
  const isLike = (other: Setting): boolean => kindOf(other) === kindOf(setting) && !isReference(other.value);
  const byLevel = settings.length > 1 ? 'level' : 'nothing';
  return {
    setting,
    isFixed,
    isAlike: isFixed || (plain.length > 0 && known.every(isLike)),
    variesBy: settings.some(({ isQualified }) => isQualified) ? 'device' : byLevel,
  };
}

export function resourcesOf(byId: Settings): Resources {
  const rememberedAt = cached((level: number) => cachedWeakly((settings: Setting[]) => choose(settings, level)));
  const chainOf = (start: ResourceValue | undefined, level: number): Choice[] => {
    const chain: Choice[] = [];
    for (let value = start; chain.length < LONGEST_CHAIN && isReference(value); ) {
      const settings = byId.get(value.resourceId) ?? [];
      const chosen = settings.length > FEW_SETTINGS ? rememberedAt(level)(settings) : choose(settings, level);
      if (!chosen) break;
      chain.push(chosen);
      value = chosen.setting.value;
    }
    return chain;
  };
  return {
    resolve(value, level) {
      const last = chainOf(value, level).at(-1);
      return last ? last.setting.value : value;
    },
    dependsOnDevice: (value, level) => chainOf(value, level).some(({ isFixed }) => !isFixed),
    lookUp(reference, level) {
      const chain = chainOf(reference, level);
      const end: TypedValue = chain.at(-1)?.setting ?? { type: ValueType.reference, value: reference };
      const { value } = end;
      const isElsewhere =
        isReference(value) && (value.resourceId >>> 24 !== OWN_PACKAGE || !byId.has(value.resourceId));
      if (isElsewhere || chain.some(({ isAlike }) => !isAlike)) return undefined;
      const varies = (by: Referent['variesBy']): boolean => chain.some(({ variesBy }) => variesBy === by);
      return { ...end, variesBy: varies('device') ? 'device' : varies('level') ? 'level' : 'nothing' };
    },
  };
}
