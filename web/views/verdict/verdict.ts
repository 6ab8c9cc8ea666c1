import { asWarning, identityOf, isError } from '../../../src/base/finding.js';
import { listed } from '../../../src/base/printable.js';
import type { Finding, InstallReport, VerifyReport } from '../../../src/index.js';
import { headline } from '../../../src/verify/report/headline.js';
import { type Child, fill, h } from '../../dom.js';
import { type Reason, reasonsOf, unique } from '../../reasons.js';
import type { AppFiles, Overview, SignedApp } from '../../workers/jobs.js';
import { signedNotice } from '../downloads.js';
import { appName, button, folded, stateOf, verdictHeading } from '../parts.js';
import { devicePicker } from './device.js';
import { publishRow } from './publish.js';
import { reasonList, remarks } from './reasons.js';
import { type Answer, answerOf, releasesOf, strips } from './strips.js';

interface Shown {
  files: AppFiles;
  overview: Overview;
  signed: SignedApp | undefined;
  canSign: boolean;
  goTo(tab: string): void;
}

/** The card that answers first: will it install, why not, and what to do. */
export function verdictView(shown: Shown): HTMLElement {
  const { files, overview, goTo } = shown;
  const answer = h('div', {}, answerFor(shown, overview.install));
  const hasNativeCode = overview.kind === 'split-set' || overview.entries.some(({ name }) => name.startsWith('lib/'));
  const picker =
    overview.install &&
    overview.app &&
    hasNativeCode &&
    devicePicker(files, (install, device) => fill(answer, answerFor(shown, install, device)));
  const installsSomewhere = overview.install?.levels.some(({ canInstall }) => canInstall);
  return h(
    'section',
    { className: 'card', id: 'verdict' },
    answer,
    picker,
    installsSomewhere && otherCauses(goTo),
    overview.publish && publishRow(overview.publish),
  );
}

function answerFor(shown: Shown, install: InstallReport | null, device = ''): Child {
  const { files, overview, signed } = shown;
  const findings = findingsOf(overview, install);
  const reasons = reasonsOf(findings);
  const refusing = install?.levels.filter(({ canInstall }) => !canInstall) ?? [];
  // What signing says of installing, the verdict says already.
  const ofSigning = signed?.findings.filter(({ code }) => code !== 'will-not-install') ?? [];
  const verdict = install ? installHeadline(appName(files, overview), install, device) : headline(overview);
  return [
    verdictHeading('h2', stateOf(install ? install.canInstall : overview.verified), verdict),
    about(overview),
    signed && signedNotice(signed),
    install?.app && strips({ Install: installAnswers(install), Signature: signatureAnswers(overview) }),
    reasonList(reasons, refusing),
    shown.canSign && offerToSign(reasons, shown.goTo),
    remarks([...ofSigning, ...findings.filter(({ severity }) => severity !== 'error')]),
  ];
}

function installHeadline(name: string, { canInstall, levels, app }: InstallReport, device: string): string {
  const named = levels.filter((level) => level.canInstall === canInstall);
  if (!canInstall && (!app || (named.length === levels.length && !named.some(({ abis }) => abis))))
    return `${name} will not install${device && ` on ${device}`}`;
  const some = named.every(({ abis }) => abis) ? 'some devices with ' : device && `${device} with `;
  return `${name} ${canInstall ? 'will' : 'will not'} install on ${some}${releasesOf(named)}`;
}

/** Installing covers the signature. What the verifier alone objects to stops no device, and is a warning. */
function findingsOf(report: VerifyReport, install: InstallReport | null): Finding[] {
  if (!install) return report.findings;
  // Of a file that is no APK, the verifier can say what it is instead.
  if (!install.app && !report.app && report.kind === 'apk') {
    const { cure, advice } = install.findings[0] ?? {};
    return report.findings.map((finding) => ({ ...(cure && advice && { cure, advice }), ...finding }));
  }
  // A no has its reasons already, so one more of their kind adds nothing. Beside a yes, only a repeat is left out.
  const keyOf = (finding: Finding): string => (install.canInstall ? identityOf(finding) : finding.code);
  const said = install.findings.map(keyOf);
  const isNew = (finding: Finding): boolean => !said.includes(keyOf(finding));
  const lowered = (finding: Finding): Finding => (isError(finding) ? asWarning(finding) : finding);
  return [...install.findings, ...report.findings.filter(isNew).map(lowered)];
}

function about({ app, modules, signers, sourceStamp }: Overview): Child {
  const moduleNames = modules?.map(({ name }) => name) ?? [];
  const parts = [
    app && (app.packageName ?? 'No package name'),
    app && `version ${app.versionName === null ? app.versionCode : `${app.versionName} (${app.versionCode})`}`,
    app && `targets API ${app.targetSdkVersion}`,
    moduleNames.length > 1 && `modules ${listed(moduleNames, 10)}`,
    signers.length > 0 && `signed by ${listed(unique(signers.map(({ subject }) => subject)))}`,
    sourceStamp?.signer && `source stamp by ${sourceStamp.signer.subject}`,
  ].filter(Boolean);
  return parts.length > 0 && h('p', 'muted', parts.join(' · '));
}

function installAnswers({ levels }: InstallReport): Answer[] {
  return levels.map((level) => {
    const abis = level.abis?.filter(({ canInstall }) => canInstall).map(({ abi }) => abi);
    return answerOf(level, level.canInstall, abis);
  });
}

/** Signers are named here only where Android versions see different ones. */
function signatureAnswers({ levels, signers, findings }: VerifyReport): Answer[] {
  const differ = unique(levels.filter(({ verified }) => verified).map((level) => level.signers.join())).length > 1;
  const no = findings.some(({ code }) => code === 'not-signed') ? 'Missing' : 'Rejected';
  return levels.map((level) => {
    const named = signers.filter(({ sha256 }) => level.signers.includes(sha256) || sha256 === level.classicalSigner);
    const names = named.map(({ subject, sha256 }) => `${subject} (${sha256.slice(0, 8)})`);
    const answer = answerOf(level, level.verified, [], [`Valid (${level.scheme})`, no]);
    return { ...answer, note: differ ? names.join(', ') : undefined };
  });
}

function offerToSign(reasons: readonly Reason[], goTo: Shown['goTo']): Child {
  const mended = reasons.filter(({ signingMends }) => signingMends);
  // A signature on a damaged file would only hide the damage.
  if (mended.length === 0 || reasons.some(({ isDamage, signingMends }) => isDamage && !signingMends)) return false;
  const rest = reasons.length - mended.length;
  const outlook =
    rest === 0
      ? 'It happens in this browser, on a copy.'
      : `That leaves ${rest === 1 ? 'one reason' : `${rest} reasons`} that signing cannot fix.`;
  // Nobody should be urged to sign a file that someone else has changed.
  const [label, look] = mended.some(({ isDamage }) => isDamage)
    ? ['I changed it: sign it again', '']
    : [rest === 0 ? 'Fix it by signing' : 'Fix part of it by signing', 'primary'];
  return h(
    'div',
    'action',
    button(label, () => goTo('Sign'), look),
    h('span', 'muted', outlook),
  );
}

function otherCauses(goTo: Shown['goTo']): HTMLElement {
  return folded('Your phone still says “App not installed”?', [
    h('p', {}, 'The file alone cannot show these causes:'),
    h(
      'ul',
      {},
      h(
        'li',
        {},
        'The phone has this app already, from another signer or in a newer version, perhaps for another user. ',
        button('Check it against that APK', () => goTo('Update'), 'small'),
      ),
      h('li', {}, 'The phone is short of space, or lacks a feature or library that the app needs.'),
      h('li', {}, 'Play Protect or a work policy blocks it, or the app that opens the file may not install apps.'),
    ),
  ]);
}
