// What an upload must have in common with the one before it.

import { holdsLevel } from '../android/api-levels.js';
import { versionOf } from '../android/manifest.js';
import { type Finding, fault, isError } from '../base/finding.js';
import { listed, printable } from '../base/printable.js';
import type { Platform } from '../crypto/platform.js';
import { CAPABILITY_FLAGS } from '../schemes/lineage/capabilities.js';
import type { VerifyReport } from '../verify/report/report.js';
import type { Examined } from '../verify/verify-package.js';
import { certificateId } from '../x509/certificate.js';

const authority = 'play';

export function previousFaults(platform: Platform, examined: Examined, previous: VerifyReport | undefined): Finding[] {
  if (!previous) return [];
  const [{ app }, before] = [examined.report, previous.app];
  if (!previous.verified || !before)
    return unfit(previous.findings.find(isError)?.message ?? 'It is no app that can be read.');
  if (versionOf(before) === 0n) return unfit('It has no version code that can be read.');
  if (!app) return [];
  const faults: Finding[] = [];
  if (app.packageName !== before.packageName) {
    const message = printable(`The package is ${app.packageName}, and was ${before.packageName}.`);
    const advice = 'Build both with one applicationId.';
    faults.push(fault('update-other-package', message, { authority, cure: 'edit-manifest', advice }));
  }
  faults.push(...keyFaults(platform, examined, previous).slice(0, 1));
  if (versionOf(app) <= versionOf(before)) {
    const message = `The version code is ${versionOf(app)}, and the previous upload had ${versionOf(before)}.`;
    const advice = 'Raise versionCode: each upload needs a higher one.';
    faults.push(fault('update-downgrade', message, { authority, cure: 'edit-manifest', advice }));
  }
  return faults;
}

function unfit(why: string): Finding[] {
  const message = `The previous upload cannot be compared with. ${why}`;
  const advice = 'Give the file that was really uploaded.';
  return [fault('installed-not-verified', message, { cure: 'give-other-files', advice })];
}

/** Level by level, since an APK with a rotated key has other signers for later ones. */
function keyFaults(platform: Platform, examined: Examined, previous: VerifyReport): Finding[] {
  const names = (signers: string[]): string => listed(signers.map((signer) => signer.slice(0, 16)));
  const starts = [...examined.report.levels, ...previous.levels].map(({ min }) => min);
  return starts.flatMap((level) => {
    const signersOf = ({ levels }: VerifyReport): string[] =>
      levels.find((run) => holdsLevel(run, level))?.signers ?? [];
    const [now, then] = [signersOf(examined.report), signersOf(previous)];
    const kept = [...now, ...formerSigners(platform, examined, level)];
    if (now.length === 0 || then.every((signer) => kept.includes(signer))) return [];
    const message = `It is signed by ${names(now)}, and the previous upload by ${names(then)}.`;
    const advice = 'Sign it with the upload key. If that is lost, have it reset in the Play Console.';
    return fault('update-signer-mismatch', message, { authority, cure: 'use-installed-key', advice });
  });
}

/** Those from which its lineage lets it take over. */
function formerSigners(platform: Platform, examined: Examined, level: number): string[] {
  const verdict = 'verdicts' in examined ? examined.verdicts.find((run) => holdsLevel(run, level)) : undefined;
  return (verdict?.identity?.history ?? [])
    .filter(({ flags }) => flags & CAPABILITY_FLAGS.installedData)
    .map(({ certificate }) => certificateId(platform, certificate));
}
