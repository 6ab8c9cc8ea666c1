// What is said of a set as a whole, beside Android's rules.

import type { Rule } from '../android/rules/install/rule.js';
import { type Finding, fault, note } from '../base/finding.js';
import { printable } from '../base/printable.js';
import type { App } from './app/app.js';
import type { Trial } from './trial.js';

/** bundletool stops before the device is asked, so this has no error of Android's. */
export const IS_SERVED: Rule<Trial> = {
  name: 'is-served',
  since: 1,
  error: null,
  source: 'bundletool',
  check({ unserved, device }) {
    if (!unserved) return [];
    const advice = 'It may have been made for other devices. Build the set again, for all.';
    const details = { authority: 'apkseal', cure: 'rebuild', advice } as const;
    return unserved === 'abi'
      ? [fault('no-matching-abi', `The set has no APKs for ${printable(device.abis.join(' or '))}.`, details)]
      : [fault('bad-split-set', 'The set has no variant for these API levels.', details)];
  },
};

/** A yes for a set is no yes for opening the file on a phone. */
export function setFindings({ set, members }: App, installsSomewhere: boolean): Finding[] {
  const how = 'with a split installer, or with "adb install-multiple"';
  const message =
    set.packing === 'loose'
      ? `These APKs install only together: ${how}.`
      : `This is a split set, which Android cannot open as one file. The APKs in it install ${how}.`;
  const needsInstaller = installsSomewhere && (set.packing !== 'loose' || members.length > 1);
  return [...set.unlistedWarnings(), ...(needsInstaller ? [note('needs-split-installer', message)] : [])];
}
