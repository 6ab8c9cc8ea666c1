import { holdsLevel } from '../../android/api-levels.js';
import { inFile, type Rule } from '../../android/rules/install/rule.js';
import { cached } from '../../base/cached.js';
import type { Finding } from '../../base/finding.js';
import type { Platform } from '../../crypto/platform.js';
import { type Pins, pinFaults } from '../../keys/pins/pins.js';
import type { App } from '../app/app.js';
import type { Member } from '../app/member.js';
import type { Trial } from '../trial.js';

/** Holds every APK of `app` to the pins, also those that this device is not given: another installer may pick others. */
export function pinRule(platform: Platform, { members, set }: App, pins: Pins): Rule<Trial> {
  const forOthersAt = cached((level: number) => new Set([...set.forOthersAt(level)].map(({ member }) => member)));
  const faultsOf = (member: Member, trial: Trial, isGiven: boolean): Finding[] => {
    const read = member.state === 'read' ? member : undefined;
    const signersAt = (level: number) => read?.signatures.find((run) => holdsLevel(run, level))?.holdsFor?.signers;
    // One for later levels may have no signature that this level reads. It is asked at the first that it is for.
    const first = Math.max(read?.app.minSdkVersion ?? 1, read?.signatures[0]?.min ?? 1);
    const level = isGiven || signersAt(trial.level) ? trial.level : Math.max(trial.level, first);
    const signers = signersAt(level);
    // Other rules refuse an APK with no signer that the device is given.
    if (!signers && isGiven) return [];
    const certificates = signers?.map(({ encoded }) => encoded) ?? [];
    return pinFaults(platform, pins, {
      certificates,
      packageName: (read ?? trial.base)?.app.packageName ?? null,
      level,
      isForOthers: !isGiven && forOthersAt(level).has(member),
    });
  };
  return {
    name: 'expected-signer',
    since: 1,
    error: null,
    source: 'apkseal',
    check(trial) {
      const given = new Set(trial.members);
      return members.flatMap((member) =>
        faultsOf(member, trial, given.has(member)).map((found) => inFile(trial, member, found)),
      );
    },
  };
}
