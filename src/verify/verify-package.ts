// The way into this folder. Each kind of package has a verifier in the folder of its name, and report/ has what they share.

import { rangeAsked } from '../android/api-levels.js';
import { refuseOptions } from '../android/apk-options.js';
import { type OpenedPackage, openPackage } from '../android/open-package.js';
import type { PackageKind } from '../android/package-kind.js';
import { publishedKeyWarnings } from '../android/rules/keys/published-keys.js';
import type { Authority } from '../base/finding-codes.js';
import { tryReading } from '../base/parsed.js';
import type { ByteSource } from '../bytes/source.js';
import type { Platform } from '../crypto/platform.js';
import { expectScan } from '../scan/scan.js';
import { type Verification, verifyApk } from './apk/verify-apk.js';
import type { Question } from './question.js';
import { damageFault } from './report/damage.js';
import { heldToPins } from './report/pinned.js';
import { refusal, type VerifyReport } from './report/report.js';

/** There is evidence for an APK, a JAR or a bundle that could be opened. Only an APK has `verdicts`. */
export type Examined = Verification | { report: VerifyReport };

/** Verifies a package of any kind, and holds it to the pins. Damage becomes a report. */
export async function examinePackage(
  platform: Platform,
  source: ByteSource,
  file: string | null,
  question: Question,
  open: typeof openPackage = openPackage,
): Promise<Examined> {
  expectScan(platform, source, question);
  const opened = await tryReading(open(platform, source, file));
  if (opened.state === 'damaged') return { report: refusal(file, rangeAsked(question), damageFault(opened.damage)) };
  const { kind } = opened.value;
  const examined = await tryReading(verifyByKind(platform, opened.value, question));
  if (examined.state === 'read')
    return { ...examined.value, report: concluded(platform, examined.value.report, question) };
  const finding = damageFault(examined.damage, kind === 'split-set' ? 'bad-split-set' : undefined, READERS[kind]);
  return { report: refusal(file, rangeAsked(question), finding, kind) };
}

/** Who would refuse a damaged archive of each kind. No device reads the archive around a set. */
const READERS: Readonly<Record<PackageKind, Authority>> = {
  apk: 'android',
  ota: 'android',
  jar: 'java',
  aab: 'java',
  'split-set': 'apkseal',
};

async function verifyByKind(platform: Platform, opened: OpenedPackage, question: Question): Promise<Examined> {
  const { file, kind } = opened;
  if (kind === 'apk') return verifyApk(platform, opened, question);
  const { minSdkVersion, maxSdkVersion, v4Signature: v4SignatureFile } = question;
  refuseOptions(file, kind, { v4SignatureFile, ...(kind !== 'split-set' && { minSdkVersion, maxSdkVersion }) });
  if (kind === 'split-set')
    return { report: await (await import('./split-set/verify-set.js')).verifySplitSet(platform, opened, question) };
  if (kind === 'ota')
    return { report: await (await import('./ota/verify-ota.js')).verifyOta(platform, opened, question) };
  return (await import('./jar/verify-jar.js')).verifyJar(platform, opened, question);
}

/** What is said of the signers, whatever they signed. */
export function concluded(platform: Platform, report: VerifyReport, { pins }: Question): VerifyReport {
  const findings = [...report.findings, ...publishedKeyWarnings(report.signers)];
  return heldToPins(platform, { ...report, findings }, pins);
}

/** With the evidence of every level, and no pins: what a package holds does not depend on whom the caller trusts. */
export function examineThoroughly(
  platform: Platform,
  source: ByteSource,
  file: string | null,
  question: Question,
): Promise<Examined> {
  return examinePackage(platform, source, file, { ...question, pins: undefined, isThorough: true });
}
