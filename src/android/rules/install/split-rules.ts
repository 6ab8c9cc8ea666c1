// The rules on how a base and its splits fit together.

import { CURES } from '../../../base/cures.js';
import { type Finding, fault, type Remedy } from '../../../base/finding.js';
import { NameMap, NameSet } from '../../../base/name-maps/name-map.js';
import { listed, printable } from '../../../base/printable.js';
import type { AppInfo } from '../../manifest.js';
import { manifestFaults, repeatFaults } from '../../split-set/in-step.js';
import { Since } from '../since.js';
import { type Apk, INVALID_APK, inFile, manifestFault, type Rule } from './rule.js';

const LONG_VERSION_CODES_SINCE = 28;
const SPLIT_TYPES_SINCE = 33;

const SESSION = 'PackageInstallerSession';

export const KNOWS_SPLITS: Rule = {
  name: 'knows-splits',
  since: 1,
  until: Since.splits - 1,
  error: null,
  source: SESSION,
  check: ({ apks }) =>
    apks.length > 1 || apks.some(({ app }) => app.split !== null)
      ? [
          fault('bad-split-set', 'Android installs splits from API 21.', {
            cure: 'rebuild',
            advice: 'Build a universal APK.',
          }),
        ]
      : [],
};

/** Earlier levels do not read the upper half of the version code. */
export function appAt({ app }: Apk, level: number): AppInfo {
  return level >= LONG_VERSION_CODES_SINCE ? app : { ...app, versionCodeMajor: 0 };
}

export const IN_STEP: Rule = {
  name: 'in-step',
  since: Since.splits,
  error: INVALID_APK,
  source: SESSION,
  check({ apks, level }) {
    const members = apks.map((apk) => ({ file: apk.file, app: appAt(apk, level) }));
    return [...repeatFaults(members), ...manifestFaults(members)];
  },
};

export const REQUIRED_SPLITS: Rule = {
  name: 'required-splits',
  since: 29,
  error: 'INSTALL_FAILED_MISSING_SPLIT',
  source: SESSION,
  check(attempt) {
    const { base, apks, level } = attempt;
    const typesOf = ({ declared }: Apk): string[] => (level >= SPLIT_TYPES_SINCE ? declared.requiredSplitTypes : []);
    // What a split requires counts only if the base requires something.
    if (!base || (!base.declared.isSplitRequired && typesOf(base).length === 0)) return [];
    const present = new NameSet(apks.flatMap((apk) => apk.declared.splitTypes));
    const remedy = apks.length > 1 ? ({ cure: 'give-splits' } as const) : remedyForLone(base);
    const faults = apks.flatMap((apk) => {
      const missing = [...new NameSet(typesOf(apk))].filter((type) => !present.has(type));
      if (missing.length === 0) return [];
      const message = `No split has the type ${printable(listed(missing, 10))}, which android:requiredSplitTypes asks for.`;
      return inFile(attempt, apk, fault('missing-split', message, remedy));
    });
    if (faults.length > 0 || apks.length > 1) return faults;
    const message = 'The base APK requires splits (android:isSplitRequired), and none was given.';
    return [inFile(attempt, base, fault('missing-split', message, remedy))];
  },
};

/** A tool that merges splits into one APK may leave the base's demands in it. Only native code gives that away. */
function remedyForLone({ declared, entries }: Apk): Remedy {
  const drop = 'remove android:requiredSplitTypes and android:isSplitRequired from its manifest';
  const isMerged =
    declared.requiredSplitTypes.includes('base__abi') && entries.some(({ name }) => name.startsWith('lib/'));
  if (isMerged) {
    const cause = 'It holds the native code that it asks for, so it was merged from splits.';
    return { cure: 'edit-manifest', cause, advice: `Merge it again, or ${drop}.` };
  }
  return { cure: 'give-splits', advice: `${CURES['give-splits']} If it was merged from splits, ${drop}.` };
}

export const SPLIT_DEPENDENCIES: Rule = {
  name: 'split-dependencies',
  since: 26,
  error: 'INSTALL_PARSE_FAILED_BAD_MANIFEST',
  source: 'SplitDependencyLoader',
  check(attempt) {
    if (!attempt.base?.declared.hasIsolatedSplits) return [];
    const splits = new NameMap(
      attempt.apks.flatMap((apk) => (apk.app.split === null ? [] : [[apk.app.split, apk] as const])),
    );
    return [...splits.values()].flatMap((apk) =>
      dependencyFaults(apk, splits).map((finding) => inFile(attempt, apk, finding)),
    );
  },
};

function dependencyFaults(apk: Apk, splits: NameMap<string, Apk>): Finding[] {
  const { isFeatureSplit, usesSplit, configForSplit } = apk.declared;
  const needed = isFeatureSplit ? usesSplit : configForSplit;
  if (needed === undefined) return [];
  const says = (clause: string): string => printable(`The split ${apk.app.split} depends on ${needed}, ${clause}.`);
  const parent = splits.get(needed);
  if (!parent)
    return [
      fault('missing-split', says('which is missing'), { cure: 'give-splits', advice: 'Install that split with it.' }),
    ];
  if (!isFeatureSplit && !parent.declared.isFeatureSplit)
    return [manifestFault('bad-split-set', says('which is no feature split'), 'Mend its configForSplit.')];
  let next: Apk | undefined = parent;
  for (let steps = 0; next?.declared.isFeatureSplit && steps < splits.size; steps++) {
    if (next === apk)
      return [manifestFault('bad-split-set', says('and so on itself'), 'Remove one <uses-split> of the cycle.')];
    next = splits.get(next.declared.usesSplit ?? '');
  }
  return [];
}
