// Whether Google Play takes an upload. The rules' dates and numbers are in android/rules/play. signers.ts holds
// the signature to them, app-rules.ts the manifest, native-code.ts the libraries, and structure.ts a bundle's layout.
// previous.ts compares it with the last upload.

import { baseManifestAmong, isAssetPack } from '../android/bundle/modules.js';
import type { AppInfo, AppManifest } from '../android/manifest.js';
import type { OpenedPackage } from '../android/open-package.js';
import { KIND_NAMES } from '../android/package-kind.js';
import { dayOf, PLAY, PLAY_CHECKED_ON, PLAY_KNOWN_FROM } from '../android/rules/play/play-table.js';
import { usageError } from '../base/errors.js';
import { abridged, asError, type Finding, fault, identityOf, isError, note } from '../base/finding.js';
import { NameMap } from '../base/name-maps/name-map.js';
import { ifRead, tryReading } from '../base/parsed.js';
import { printable } from '../base/printable.js';
import type { Platform } from '../crypto/platform.js';
import { type InstallReport, reportOnVerified } from '../install/install.js';
import { moduleWarnings } from '../sign/jar/module-warnings.js';
import type { Verification } from '../verify/apk/verify-apk.js';
import { damageFault } from '../verify/report/damage.js';
import type { VerifyReport } from '../verify/report/report.js';
import type { Examined } from '../verify/verify-package.js';
import { appFindings, featureFindings, uploadOf } from './app-rules.js';
import { parserFindings } from './base-manifest.js';
import { nativeCodeFindings } from './native-code.js';
import { previousFaults } from './previous.js';
import { signerFindings } from './signers.js';
import { structureFaults } from './structure.js';

/** The answer of `canPublish`. It is plain data, and the command prints it as JSON. */
export interface PublishReport {
  /** The path or name given, if there was one. */
  file: string | null;
  /** True when it breaks none of the rules that are known. Review, policy and account matters are not judged. */
  canPublish: boolean;
  /** The day whose rules were applied, as YYYY-MM-DD. */
  date: string;
  /** The day up to which the rules were checked. Google may have changed them since. */
  rulesCheckedOn: string;
  /** What the manifest says, of a bundle that of its base module. */
  app: AppInfo | null;
  /** Every reason for a no, and then what does not change the answer. */
  findings: Finding[];
}

export interface PublishQuestion {
  day: string;
  /** On the last upload. */
  previous?: VerifyReport | undefined;
  /** For an APK, from a caller that has it already. */
  install?: InstallReport | null;
}

/** By default today, in UTC. */
export function checkedDay(date: string = dayOf(new Date())): string {
  const time = Date.parse(date);
  if (Number.isNaN(time) || dayOf(new Date(time)) !== date)
    throw usageError(`The date must be a day as YYYY-MM-DD, not "${printable(String(date))}".`);
  if (date < PLAY_KNOWN_FROM) throw usageError(`The rules of Google Play are known from ${PLAY_KNOWN_FROM} on.`);
  return date;
}

export async function publishReport(
  platform: Platform,
  examined: Examined,
  question: PublishQuestion,
): Promise<PublishReport> {
  const { file, app } = examined.report;
  const read = await tryReading(findingsOf(platform, examined, question));
  const found = read.state === 'read' ? read.value : [...examined.report.findings, damageFault(read.damage)];
  const distinct = [...new NameMap(found.map((finding) => [identityOf(finding), finding])).values()];
  const errors = abridged(distinct.filter(isError));
  const findings = [...errors, ...abridged(distinct.filter((finding) => !isError(finding)))];
  return { file, canPublish: errors.length === 0, date: question.day, rulesCheckedOn: PLAY_CHECKED_ON, app, findings };
}

async function findingsOf(platform: Platform, examined: Examined, question: PublishQuestion): Promise<Finding[]> {
  const { report } = examined;
  if (report.kind !== 'apk' && report.kind !== 'aab') return [noUpload(`It is ${KIND_NAMES[report.kind]}.`)];
  if (report.app?.split) return [noUpload('It is a split, and no whole app.')];
  const findings = [...signerFindings(report, question.day), ...previousFaults(platform, examined, question.previous)];
  if (!('opened' in examined)) return findings;
  const { opened } = examined;
  const ofKind = report.kind === 'aab' ? bundleFindings(opened) : apkFindings(platform, examined, question);
  findings.push(...(await ofKind));
  const manifest = await baseManifestOf(opened);
  if (!manifest) return findings;
  const upload = await uploadOf(manifest, question.day);
  for (const module of (await opened.bundle())?.modules ?? []) {
    const own = ifRead(module.manifest);
    if (own && own !== manifest && !isAssetPack(module))
      findings.push(...featureFindings(upload, await uploadOf(own, question.day)));
  }
  return [...findings, ...appFindings(upload), ...(await nativeCodeFindings(platform, opened, upload))];
}

function noUpload(message: string): Finding {
  const advice = 'Give the app bundle or the APK that is to be uploaded.';
  return fault('not-a-package', message, { authority: 'apkseal', cure: 'give-other-files', advice });
}

async function baseManifestOf(opened: OpenedPackage): Promise<AppManifest | undefined> {
  const bundle = await opened.bundle();
  if (!bundle) return ifRead(await tryReading(opened.manifest()));
  return baseManifestAmong(bundle.modules);
}

async function bundleFindings(opened: OpenedPackage): Promise<Finding[]> {
  const bundle = await opened.bundle();
  if (!bundle || (bundle.config && bundle.config.type !== 'app'))
    return [noUpload('It is the bundle of no app, and the rules for such a bundle are not known.')];
  const refusals = moduleWarnings(bundle).map(asError);
  const base = baseManifestAmong(bundle.modules);
  const isNew = (finding: Finding): boolean => !isError(finding) || refusals.length === 0;
  return [
    ...structureFaults(opened.archive, bundle),
    ...refusals,
    ...(base ? await parserFindings(base) : []).filter(isNew),
  ];
}

/** Why devices would not take the APK, where the verifier and the rules of Play do not say so. */
async function apkFindings(
  platform: Platform,
  verification: Verification,
  question: PublishQuestion,
): Promise<Finding[]> {
  const { report } = verification;
  const { findings } = question.install ?? (await reportOnVerified(platform, verification, 'The APK'));
  const said = ['test-only', 'device-demand', ...report.findings.filter(isError).map(({ code }) => code)];
  const isNew = (finding: Finding): boolean =>
    !said.includes(finding.code) && (isError(finding) || !report.findings.some(({ code }) => code === finding.code));
  const message = `Google Play takes an APK only for an app from before ${PLAY.bundleForNewApps.since}. A newer one needs a bundle.`;
  return [...findings.filter(isNew), note('play-refuses', message)];
}
