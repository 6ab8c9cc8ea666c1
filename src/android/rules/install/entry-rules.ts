// The rules on entries: that code is there, and that what Android uses in place is stored and aligned.

import { type Details, type Finding, fault } from '../../../base/finding.js';
import { printable } from '../../../base/printable.js';
import { RESOURCE_TABLE } from '../../entries.js';
import { WORD_ALIGNMENT } from '../alignment.js';
import { Since } from '../since.js';
import { INVALID_APK, MOST_OF_A_RULE, ofEachApk, type PlacedEntry, type Rule } from './rule.js';

export const MAIN_CODE = 'classes.dex';

/** `reason` follows "an app that". */
export function placementFaults(entries: readonly PlacedEntry[], boundary: number, reason: string): Finding[] {
  const misplaced = entries.filter(({ isStored, dataOffset = 0 }) => !isStored || dataOffset % boundary !== 0);
  return misplaced.slice(0, MOST_OF_A_RULE + 1).map(({ name, isStored }) => {
    const state = isStored ? `is not on a ${boundary}-byte boundary` : 'is compressed';
    const code = name === RESOURCE_TABLE ? 'resource-table' : isStored ? 'misaligned-entry' : 'compressed-entry';
    const message = `${printable(name)} ${state}, which it may not be in an app that ${reason}.`;
    return fault(code, message, { cure: 'align', entry: name });
  });
}

export function unreadable({ name, contradiction }: PlacedEntry): Finding[] {
  const details: Details = { cure: 'rebuild', entry: name };
  return contradiction ? [fault('unreadable-entry', `Android cannot read an entry: ${contradiction}.`, details)] : [];
}

export const HAS_CODE: Rule = {
  name: 'has-code',
  since: 24,
  error: INVALID_APK,
  source: 'ScanPackageUtils',
  check: ofEachApk(({ declared, entries }) => {
    if (!declared.hasCode) return [];
    const code = entries.find(({ name }) => name === MAIN_CODE);
    const advice = 'Add the code, or set android:hasCode="false" on <application>.';
    return code ? unreadable(code) : [fault('missing-code', `It has no ${MAIN_CODE}.`, { cure: 'rebuild', advice })];
  }),
};

export const EMBEDDED_CODE: Rule = {
  name: 'embedded-code',
  since: 29,
  error: INVALID_APK,
  source: 'DexManager.auditUncompressedDexInApk',
  check: ofEachApk(({ entries }, { base }) => {
    const code = base?.declared.usesEmbeddedDex ? entries.filter(({ name }) => name.endsWith('.dex')) : [];
    return placementFaults(code, WORD_ALIGNMENT, 'has useEmbeddedDex="true"');
  }),
};

export const PLAIN_TABLE: Rule = {
  name: 'plain-table',
  since: Since.targetNeedsPlainTable,
  error: 'INSTALL_PARSE_FAILED_RESOURCES_ARSC_COMPRESSED',
  source: 'ParsingPackageUtils',
  check: ofEachApk((apk, { base, target = 0 }) => {
    // Only the tables that are loaded with the base are looked at. `SplitAssetDependencyLoader`
    const { isFeatureSplit, configForSplit } = apk.declared;
    const isApart = apk !== base && base?.declared.hasIsolatedSplits && (isFeatureSplit || configForSplit);
    if (isApart || target < Since.targetNeedsPlainTable) return [];
    const tables = apk.entries.filter(({ name }) => name === RESOURCE_TABLE);
    return placementFaults(tables, WORD_ALIGNMENT, 'targets API 30 or later');
  }),
};
