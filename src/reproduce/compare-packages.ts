// The way into this folder for `compare`, which takes an APK, a bundle or a set on each side.

import { type OpenedPackage, openPackage } from '../android/open-package.js';
import { KIND_NAMES, type PackageKind, SPLIT_SET_NAME } from '../android/package-kind.js';
import { damageOf } from '../base/errors.js';
import { type Finding, fault } from '../base/finding.js';
import { tryReading } from '../base/parsed.js';
import type { Platform } from '../crypto/platform.js';
import { expectScan } from '../scan/scan.js';
import { damageFault } from '../verify/report/damage.js';
import { heldToPins } from '../verify/report/pinned.js';
import { verifyLooseApks, verifyOpenedSet } from '../verify/split-set/verify-set.js';
import { compareOpened, type Request, unreadable } from './compare.js';
import { readBuild } from './rebuild/rebuild.js';
import { type CompareReport, unanswered } from './report.js';
import { compareSets } from './sets/compare-sets.js';
import { archivedSide, asAppFiles, type Given, looseSide, type Side } from './sets/side.js';

/** One file, or the APKs of one app. */
interface Operand {
  role: string;
  files: readonly Given[];
  /** Undefined for several files. */
  opened: OpenedPackage | undefined;
}

export async function comparePackages(
  platform: Platform,
  signedFiles: readonly Given[],
  rebuiltFiles: readonly Given[],
  request: Request,
): Promise<CompareReport> {
  for (const { source } of signedFiles) expectScan(platform, source, request);
  const rebuilt = await operandOf(platform, rebuiltFiles, 'rebuild');
  if ('code' in rebuilt) return unanswered([rebuilt]);
  const signed = await operandOf(platform, signedFiles, 'signed file');
  if ('code' in signed) return unanswered([signed]);
  if ((kindOf(signed) === 'aab') !== (kindOf(rebuilt) === 'aab')) return unanswered([mismatch(signed, rebuilt)]);
  const compare = [signed, rebuilt].some((one) => kindOf(one) === 'split-set') ? asSets : asFiles;
  return compare(platform, signed, rebuilt, request).catch((error) => unanswered([damageFault(damageOf(error))]));
}

const kindOf = ({ opened }: Operand): PackageKind => opened?.kind ?? 'split-set';

async function operandOf(platform: Platform, files: readonly Given[], role: string): Promise<Operand | Finding> {
  const [first, second] = files;
  if (!first || second) return { role, files, opened: undefined };
  // Only a set may need its name to be known for what it is.
  const opened = await tryReading(
    openPackage(platform, first.source, SPLIT_SET_NAME.test(first.label) ? first.file : null),
  );
  if (opened.state === 'damaged') return unreadable(role, opened.damage);
  const { kind } = opened.value;
  if (kind !== 'jar' && kind !== 'ota') return { role, files, opened: opened.value };
  const message = `The ${role} is ${KIND_NAMES[kind]}, not an APK, an app bundle or a split set.`;
  return fault('not-a-package', message, { authority: 'apkseal' });
}

function mismatch(signed: Operand, rebuilt: Operand): Finding {
  const message = `The signed file is ${KIND_NAMES[kindOf(signed)]}, and the rebuild is ${KIND_NAMES[kindOf(rebuilt)]}.`;
  const advice = 'Give two bundles, or first make APKs of the bundle with "bundletool build-apks".';
  return fault('not-a-package', message, { authority: 'apkseal', cure: 'give-other-files', advice });
}

async function asFiles(
  platform: Platform,
  signed: Operand,
  rebuilt: Operand,
  request: Request,
): Promise<CompareReport> {
  const theirs = await tryReading(readBuild(rebuilt.opened as OpenedPackage));
  if (theirs.state === 'damaged') return unanswered([unreadable(rebuilt.role, theirs.damage)]);
  const ours = await tryReading(readBuild(signed.opened as OpenedPackage));
  if (ours.state === 'damaged') return unanswered([unreadable(signed.role, ours.damage)]);
  return compareOpened(platform, ours.value, theirs.value, request);
}

/** An APK by itself counts as a set of one. */
async function asSets(platform: Platform, signed: Operand, rebuilt: Operand, request: Request): Promise<CompareReport> {
  const sideOf = ({ files, opened }: Operand): Promise<Side> =>
    opened?.kind === 'split-set' ? archivedSide(platform, opened, request.signal) : looseSide(platform, files);
  const theirs = await tryReading(sideOf(rebuilt));
  if (theirs.state === 'damaged') return unanswered([unreadable(rebuilt.role, theirs.damage)]);
  if (theirs.value.damage[0]) return unanswered([unreadable(rebuilt.role, theirs.value.damage[0])]);
  const ours = await tryReading(sideOf(signed));
  if (ours.state === 'damaged') return unanswered([unreadable(signed.role, ours.damage)]);
  const { container } = ours.value;
  const { report, members } = container
    ? await verifyOpenedSet(platform, container, request)
    : await verifyLooseApks(platform, asAppFiles(signed.files), request);
  const verdicts = { report: heldToPins(platform, report, request.pins), members };
  return compareSets(platform, ours.value, verdicts, theirs.value, request);
}
