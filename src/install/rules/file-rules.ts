// The rules that need the verifier's evidence: that each file opens, and that its signature holds.

import { ANDROID_MANIFEST } from '../../android/entries.js';
import { BASE_SDK } from '../../android/rules/install/manifest-rules.js';
import { INVALID_APK, inFile, ofEachApk, type Rule } from '../../android/rules/install/rule.js';
import { v2NeededFault } from '../../android/rules/schemes.js';
import { Since } from '../../android/rules/since.js';
import { type Finding, fault, withRemedy } from '../../base/finding.js';
import { printable } from '../../base/printable.js';
import { sameSigners } from '../../x509/certificate.js';
import type { Member } from '../app/member.js';
import { signatureDoubts } from '../app/signature.js';
import type { Trial } from '../trial.js';

const NO_CERTIFICATES = 'INSTALL_PARSE_FAILED_NO_CERTIFICATES';
const UNEXPECTED_EXCEPTION = 'INSTALL_PARSE_FAILED_UNEXPECTED_EXCEPTION';

/** Before it, the reader of assets inflates whatever is not stored. From it, only method 8. libandroidfw */
const UNKNOWN_METHOD_IS_STORED_SINCE = 28;

function ofEachFile(check: (member: Member, trial: Trial) => Finding[]): Rule<Trial>['check'] {
  return (trial) =>
    trial.members.flatMap((member) => check(member, trial).map((found) => inFile(trial, member, found)));
}

function damage(member: Member, state: Member['state']): Finding[] {
  return member.state !== 'read' && member.state === state && member.finding.authority === 'android'
    ? [member.finding]
    : [];
}

/** apkseal stopped reading there. A device might go on, so no error of Android's is named. */
export const WITHIN_LIMITS: Rule<Trial> = {
  name: 'within-limits',
  since: 1,
  error: null,
  source: 'apkseal',
  check: (trial) => [
    ...ofEachFile((member) =>
      member.state === 'read' || member.finding.authority === 'android' ? [] : [member.finding],
    )(trial),
    ...ofEachApk<Trial>(({ signature }) => signatureDoubts(signature))(trial),
  ],
};

export const OPENS: Rule<Trial> = {
  name: 'opens',
  since: 1,
  error: 'INSTALL_PARSE_FAILED_NOT_APK',
  source: 'libziparchive',
  check: ofEachFile((member, { level }) =>
    member.state === 'read'
      ? member.obstacles.filter(({ since }) => since <= level).map(({ finding }) => finding)
      : damage(member, 'unopened'),
  ),
};

export const HAS_MANIFEST: Rule<Trial> = {
  name: 'has-manifest',
  since: 1,
  error: UNEXPECTED_EXCEPTION,
  source: 'ApkLiteParseUtils',
  check: ofEachFile((member, { level }) => {
    if (member.state !== 'read') return damage(member, 'no-manifest');
    const takenAs = level >= UNKNOWN_METHOD_IS_STORED_SINCE ? 'stored' : 'deflated';
    if ((member.manifestData ?? takenAs) === takenAs) return [];
    const message = `${ANDROID_MANIFEST} has an unknown compression method, which is taken as ${takenAs}, but its data is ${member.manifestData}.`;
    return [
      fault('bad-android-manifest', message, { cure: 'rebuild', advice: 'Zip it again.', entry: ANDROID_MANIFEST }),
    ];
  }),
};

/** A v1 digest is compared as its entry is read, and a mismatch is thrown from there. `loadCertificates` */
function isThrownInReading({ code }: Finding): boolean {
  return code === 'v1-entry-mismatch';
}

function signatureRule(name: string, error: string, takes: (finding: Finding) => boolean): Rule<Trial> {
  const check = ofEachApk<Trial>(({ signature }) =>
    (signature?.faults ?? [])
      .filter(takes)
      .map((finding) => (finding.cure ? finding : withRemedy(finding, { cure: 'sign-again' }))),
  );
  return { name, since: 1, error, source: 'ApkSignatureVerifier', check };
}

export const SIGNATURE: readonly Rule<Trial>[] = [
  signatureRule('signature', NO_CERTIFICATES, (finding) => !isThrownInReading(finding)),
  signatureRule('entry-digests', UNEXPECTED_EXCEPTION, isThrownInReading),
];

export const NEW_ENOUGH_SCHEME: Rule<Trial> = {
  name: 'new-enough-scheme',
  since: Since.staticLibraryNeedsV2,
  error: NO_CERTIFICATES,
  source: 'ScanPackageUtils, ParsingPackageUtils.getSigningDetails',
  check: ofEachApk<Trial>(({ signature }, { level, base, target = 1 }) => {
    const isByTarget = Math.min(level, target) >= Since.targetNeedsV2;
    if (!signature?.holdsFor || signature.scheme !== 'v1' || !(isByTarget || base?.declared.isStaticLibrary)) return [];
    return [v2NeededFault(isByTarget ? 'targets API 30 or later' : 'is a static library')];
  }),
};

/** All that `verify` asks of a device. */
export const VERIFIES = [OPENS, HAS_MANIFEST, WITHIN_LIMITS, ...SIGNATURE, NEW_ENOUGH_SCHEME];

/** A base is verified from its minimum on. Should no rule refuse it below that, the answer is still not yes. */
export const WAS_VERIFIED: Rule<Trial> = {
  name: 'was-verified',
  since: 1,
  error: null,
  source: 'apkseal',
  check({ base, ...trial }) {
    if (!base || base.signature || BASE_SDK.check({ base, ...trial }).length > 0) return [];
    const message = `${printable(base.file)} is for API ${base.app.minSdkVersion} and later.`;
    return [fault('needs-newer-android', message, { authority: 'apkseal', cure: 'ask-other-levels' })];
  },
};

export const SAME_SIGNERS: Rule<Trial> = {
  name: 'same-signers',
  since: Since.splits,
  error: INVALID_APK,
  source: 'PackageInstallerSession',
  check({ apks, base }) {
    const model = [base, ...apks].find((apk) => apk?.signature?.holdsFor);
    const signers = model?.signature?.holdsFor?.signers ?? [];
    const odd = apks.filter(
      ({ signature }) => signature?.holdsFor && !sameSigners(signature.holdsFor.signers, signers),
    );

    return odd.map(({ file }) =>
      fault('split-out-of-step', printable(`${file} has other signers than ${model?.file}.`), {
        cure: 'sign-set',
        entry: file,
      }),
    );
  },
};

export const HAS_BASE: Rule<Trial> = {
  name: 'has-base',
  since: Since.splits,
  error: INVALID_APK,
  source: 'PackageInstallerSession',
  check({ base, apks, members }) {
    // A file that cannot be read may be the base.
    if (base || apks.length < members.length) return [];
    const advice = 'Give the base APK too, and install them together with "adb install-multiple".';
    return [
      fault('bad-split-set', 'There is no base APK, and a split does not install without one.', {
        cure: 'give-splits',
        advice,
      }),
    ];
  },
};
