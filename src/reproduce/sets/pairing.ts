// Which APK of the rebuild each signed one is held against. Checksums only choose the partner: its bytes then decide.

import { ANDROID_MANIFEST } from '../../android/entries.js';
import type { AppInfo } from '../../android/manifest.js';
import type { Member } from '../../android/split-set/catalog.js';
import type { SplitSet } from '../../android/split-set/split-set.js';
import { groupedBy, type NameMap } from '../../base/name-maps/name-map.js';
import { fromBinaryString } from '../../bytes/encodings.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { type Entry, isFolder } from '../../zip/entry.js';
import { isOldSignature } from '../rebuild/signature-entries.js';

interface Pairable extends Member {
  traits: readonly unknown[];
}

/** What tells the variants of one split apart. Play changes the manifest, and a signer may store an entry. */
export function traitsOf(platform: Platform, archive: Archive, app: AppInfo): unknown[] {
  const entries = archive.entries.filter((entry) => !isFolder(entry) && !isOldSignature(entry.key));
  const rest = entries.filter(({ key }) => key !== ANDROID_MANIFEST);
  const digestOf = (some: readonly Entry[], field: 'crc' | 'method'): string => {
    const lines = some.map((entry) => `${entry.key} ${entry[field]}`).sort();
    return platform.hashToText('SHA-256', fromBinaryString(lines.join('\n')), 'base64');
  };
  return [digestOf(entries, 'crc'), digestOf(rest, 'crc'), digestOf(rest, 'method'), app.minSdkVersion];
}

/** Where all else is even, the file's name decides. */
function likeness(a: Pairable, b: Pairable): number {
  return 2 * a.traits.filter((trait, index) => trait === b.traits[index]).length + Number(a.file === b.file);
}

/** A partner of any likeness counts for more than the likeness of all the others. */
const HAS_PARTNER = 1 << 20;

/**
 * For each signed APK that can be read, its partners: APKs of the same split. Those that are installed together get
 * theirs from one variant of the rebuild, the most alike, so a mixture of variants is no match. An APK has several
 * partners only if it serves several variants, and none if that variant lacks its split.
 */
export function partnersIn<M extends Pairable>(signed: SplitSet<M>, rebuilt: SplitSet<M>): Map<M, Set<M | undefined>> {
  const variants = groupsOf(rebuilt).map((group) => groupedBy(group, ({ app }) => app?.split));
  const found = new Map(signed.members.filter(({ app }) => app).map((apk) => [apk, new Set<M | undefined>()]));
  for (const group of groupsOf(signed)) {
    const scoreOf = (variant: (typeof variants)[number]): number =>
      group.reduce((sum, apk) => {
        const partner = partnerIn(variant, apk);
        return partner ? sum + HAS_PARTNER + likeness(apk, partner) : sum;
      }, 0);
    const variant = best(variants, scoreOf);
    for (const apk of group) found.get(apk)?.add(variant && partnerIn(variant, apk));
  }
  return found;
}

/** No table is signed, so an APK that it leaves out is a group by itself. */
function groupsOf<M extends Pairable>(set: SplitSet<M>): M[][] {
  const groups = set.groups();
  const grouped = new Set(groups.flat());
  return [...groups, ...set.members.filter((apk) => !grouped.has(apk)).map((apk) => [apk])];
}

function partnerIn<M extends Pairable>(variant: NameMap<string | null | undefined, M[]>, apk: M): M | undefined {
  return best(variant.get(apk.app?.split) ?? [], (other) => likeness(apk, other));
}

/** The first of those with the highest score. */
function best<T>(items: readonly T[], scoreOf: (item: T) => number): T | undefined {
  const scores = items.map(scoreOf);
  return items[scores.indexOf(Math.max(...scores))];
}
