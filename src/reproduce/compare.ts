// How the parts fit. `rebuild` cuts an APK into parts, and knows what each signer does to them. `differences` proves
// that all of the signed file but its signature follows from the rebuild, and `extra-data` lists what the signature
// holds that it need not. `folder` stores a signature apart from its APK. Whatever is built from a folder goes
// through `compareBuilds` like any stranger's file, so the folder needs no trust. A bundle is compared as an APK is, and
// `sets` pairs the APKs of two sets.

import { apiRange, joinRanges } from '../android/api-levels.js';
import { refuseOptions } from '../android/apk-options.js';
import { openPackage } from '../android/open-package.js';
import { KIND_NAMES } from '../android/package-kind.js';
import { mappedEntriesOf, mappedWhenWriting } from '../android/rules/alignment.js';
import { Since } from '../android/rules/since.js';
import { type ApksealError, damageOf } from '../base/errors.js';
import { abridged, type Finding, fault, isError, note } from '../base/finding.js';
import { ifRead, tryReading } from '../base/parsed.js';
import { listed } from '../base/printable.js';
import type { ByteSource } from '../bytes/source.js';
import type { Platform } from '../crypto/platform.js';
import { expectScan } from '../scan/scan.js';
import { verifyApk } from '../verify/apk/verify-apk.js';
import type { Question } from '../verify/question.js';
import { damageFault } from '../verify/report/damage.js';
import { heldToPins } from '../verify/report/pinned.js';
import type { VerifyReport } from '../verify/report/report.js';
import { findDifferences } from './differences/differences.js';
import { findCarried, type Verified } from './extra-data/extra-data.js';
import { type Build, readBuild } from './rebuild/rebuild.js';
import { type SignatureEntries, signatureEntriesOf } from './rebuild/signature-entries.js';
import { Streams } from './rebuild/streams.js';
import { type CompareReport, unanswered } from './report.js';

export interface Request extends Question {
  strict?: boolean | undefined;
}

/** A signed file, and what is to be said of its signature. */
export interface SignedBuild {
  build: Build;
  signature: SignatureEntries;
  report: VerifyReport;
  findings: Finding[];
}

export type Opened = { state: 'read'; build: Build } | { state: 'refused'; finding: Finding };

/** For moving a signature, which only an APK can have done. `role` names the file in a message. */
export async function openBuild(platform: Platform, source: ByteSource, role: string): Promise<Opened> {
  try {
    const opened = await openPackage(platform, source, null);
    const { kind } = opened;
    if (kind === 'apk') return { state: 'read', build: await readBuild(opened) };
    const message = `The ${role} is ${KIND_NAMES[kind]}, not an APK. Only an APK's signature can be copied, extracted or attached.`;
    return { state: 'refused', finding: fault('not-a-package', message, { authority: 'apkseal' }) };
  } catch (error) {
    return { state: 'refused', finding: unreadable(role, damageOf(error)) };
  }
}

export function unreadable(role: string, damage: ApksealError): Finding {
  const finding = damageFault(damage);
  return { ...finding, message: `The ${role} cannot be read. ${finding.message}` };
}

export async function compareSources(
  platform: Platform,
  signed: ByteSource,
  rebuilt: ByteSource,
  request: Request,
): Promise<CompareReport> {
  expectScan(platform, signed, request);
  const opened = await openBuild(platform, rebuilt, 'rebuild');
  return opened.state === 'read'
    ? compareBuilds(platform, signed, opened.build, request)
    : unanswered([opened.finding]);
}

export async function compareBuilds(
  platform: Platform,
  source: ByteSource,
  rebuilt: Build,
  request: Request,
): Promise<CompareReport> {
  const opened = await openBuild(platform, source, 'signed file');
  return opened.state === 'read'
    ? compareOpened(platform, opened.build, rebuilt, request)
    : unanswered([opened.finding]);
}

/** Two APKs, or two bundles. `known` is the verdict on `signed` under `request`, if the caller has it. */
export async function compareOpened(
  platform: Platform,
  signed: Build,
  rebuilt: Build,
  request: Request,
  known?: VerifyReport,
): Promise<CompareReport> {
  const streams = new Streams(platform, request.signal);
  try {
    const { signature, report, findings } = await examineSigned(streams, signed, request, rebuilt, known);
    const manifest = await tryReading(rebuilt.manifest());
    const mapped = manifest.state === 'read' ? mappedWhenWriting(manifest.value) : mappedEntriesOf([]);
    const differences = await findDifferences(streams, { signed, rebuilt, mapped }, signature, request.onProgress);
    const { verified, signers } = report;
    const reproducible = verified && differences.length === 0 && !findings.some(isError);
    return { signed: null, rebuilt: null, reproducible, verified, signers, differences, findings };
  } catch (error) {
    return unanswered([damageFault(damageOf(error))]);
  }
}

/** `carried-over` says these more fully. */
export function isSaidAgain({ code }: Finding): boolean {
  return ['unknown-block-pair', 'repeated-block-pair'].includes(code);
}

export function asStrictly(carried: readonly Finding[], { strict }: Request): Finding[] {
  return carried.map((finding) => (strict ? { ...finding, severity: 'error' } : finding));
}

/** Throws for damage that verifying does not report. */
export async function examineSigned(
  streams: Streams,
  build: Build,
  request: Request,
  rebuilt?: Build,
  known?: VerifyReport,
): Promise<SignedBuild> {
  const { platform } = streams;
  const verified: Verified = known ? { report: known } : await verifyBuild(platform, build, request);
  const report = heldToPins(platform, verified.report, request.pins);
  const signature = signatureEntriesOf(build);
  const examined = (findings: Finding[]): SignedBuild => ({ build, signature, report, findings });
  if (!report.verified) return examined([...report.findings, ...acceptedLevels(report)]);
  const own = report.findings.filter((finding) => !isSaidAgain(finding));
  const isV1Read = report.levels.some(({ scheme }) => scheme === 'v1');
  const asV1 = signature.signers.length > 0 && !isV1Read ? await verifyAsV1(platform, build, request) : undefined;
  if (asV1 && !asV1.report.verified) return examined([falseV1Fault(asV1.report), ...own]);
  const carried = await findCarried(streams, build, signature, { report, v1: (asV1 ?? verified).v1 }, rebuilt);
  return examined([...abridged(asStrictly(carried, request)), ...own]);
}

async function verifyBuild(platform: Platform, build: Build, question: Question): Promise<Verified> {
  if (build.kind === 'apk') {
    const { report, evidence } = await verifyApk(platform, build, question);
    return { report, v1: ifRead(evidence.v1) };
  }
  const { minSdkVersion, maxSdkVersion } = question;
  refuseOptions(build.file, build.kind, { minSdkVersion, maxSdkVersion });
  const { report } = await (await import('../verify/jar/verify-jar.js')).verifyJar(platform, build, question);
  return { report };
}

export function acceptedLevels({ levels }: VerifyReport): Finding[] {
  const accepted = joinRanges(levels.filter(({ verified }) => verified)).map(apiRange);
  if (accepted.length === 0) return [];

  return [
    note('levels-rejected', `The signed file verifies only on ${listed(accepted)}.`, { cure: 'ask-other-levels' }),
  ];
}

/** Where no level reads v1, any file could pass for a signature by its name. So the last level that does is asked. */
function verifyAsV1(platform: Platform, build: Build, { signal, threads, onProgress }: Question): Promise<Verified> {
  const level = { minSdkVersion: Since.v2 - 1, maxSdkVersion: Since.v2 - 1 };
  return verifyBuild(platform, build, { ...level, signal, threads, onProgress });
}

function falseV1Fault({ findings }: VerifyReport): Finding {
  const message = `The signed file has entries named like a v1 signature that are not one. ${findings.find(isError)?.message}`;
  return fault('false-signature', message, {
    cure: 'sign-again',
    advice: 'Sign again without v1, or with a v1 signature that holds.',
  });
}
