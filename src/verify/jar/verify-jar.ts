// A JAR or bundle is judged by Java's rules. judge-jar.ts gathers the evidence, signer.ts checks each signature, and
// coverage.ts says which entries it reaches. This file makes the report of that.

import type { OpenedPackage } from '../../android/open-package.js';
import { playWarnings } from '../../android/rules/play/play.js';
import { malformed } from '../../base/errors.js';
import { abridged, asWarning, type Finding, fault, note, warning } from '../../base/finding.js';
import { ABSENT, asRead } from '../../base/parsed.js';
import { printable } from '../../base/printable.js';
import type { HashName } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import { isJavaSignatureFile } from '../../schemes/v1/java-names.js';
import { POLICY_WITH_SHA1, policyFor } from '../../schemes/v1/java-policy.js';
import { MANIFEST } from '../../schemes/v1/names.js';
import type { Certificate } from '../../x509/certificate.js';
import { formatName } from '../../x509/name.js';
import type { Archive } from '../../zip/archive.js';
import { nameOf, shownName } from '../../zip/entry.js';
import { carriesData, type Prefix, readPrefix } from '../../zip/headers/prefix.js';
import type { Evidence } from '../apk/evidence/gather.js';
import type { Verification } from '../apk/verify-apk.js';
import type { Question } from '../question.js';
import { wholeReport } from '../report/whole-report.js';
import type { Coverage } from './coverage.js';
import { type JarJudgement, judgeJar } from './judge-jar.js';

/** A JAR or bundle verifies when nothing contradicts a signer, and some signer vouches for all of it. */
export async function verifyJar(platform: Platform, opened: OpenedPackage, question: Question): Promise<Verification> {
  const { file, kind, archive } = opened;
  const isBundle = kind === 'aab';
  const policy = question.allowSha1 ? POLICY_WITH_SHA1 : policyFor(isBundle ? 'aab' : 'jar');
  const judgement = await judgeJar(platform, archive, question, policy);
  const { signers, v1 } = judgement;
  const prefix = await readPrefix(archive);
  const bundle = await opened.bundle();
  const whole = signers.filter(({ disabled, gaps }) => !disabled && gaps.length === 0);
  const findings = [
    ...errorsOf(judgement, whole),
    ...(whole.length > 0 ? signers.filter((signer) => !whole.includes(signer)).map(passedOver) : []),
    ...(isBundle ? playWarnings(signers.flatMap(certificatesOf), signers.flatMap(hashesOf)) : whole.flatMap(weakHash)),
    ...whole.flatMap(timestampNotes),
    ...(whole.length > 0 ? unsignedPartWarnings(archive, prefix, signers) : []),
    ...(bundle?.findings ?? []),
  ];
  const evidence: Evidence = {
    archive,
    manifest: { state: 'damaged', damage: malformed('it is not an APK') },
    block: ABSENT,
    schemes: {},
    v1Signers: v1?.signers.map(({ entries }) => entries) ?? [],
    prefix,
    obstacles: [],
    contradictions: [],
    contentDigests: new Map(),
    v1: v1 ? asRead(v1) : ABSENT,
  };
  const report = wholeReport(platform, { file, kind, app: bundle?.app }, whole.flatMap(certificatesOf), findings);
  return { report, opened, evidence, verdicts: [], stamp: undefined };
}

function certificatesOf({ signatures }: Coverage): Certificate[] {
  return signatures.map(({ certificate }) => certificate);
}

function hashesOf({ hashes, signatures }: Coverage): HashName[] {
  return [...hashes, ...signatures.map(({ algorithm }) => algorithm.hash)];
}

function errorsOf({ signers, faults }: JarJudgement, whole: readonly Coverage[]): Finding[] {
  if (whole.length > 0) return faults;
  if (signers.length === 0 && faults.length === 0)
    return [fault('not-signed', 'It is not signed.', { authority: 'java', cure: 'sign' })];
  const [nearest] = signers.filter(({ disabled }) => !disabled).sort((a, b) => a.gaps.length - b.gaps.length);
  return faults.concat(nearest ? nearest.gaps : signers.map(disabledFault));
}

function disabledFault(signer: Coverage): Finding {
  const { entries, disabled } = signer;
  const message = `The signature in ${shownName(entries.block)} rests on ${disabled}, which Java has disabled: it counts as absent.`;
  const cure = hashesOf(signer).includes('SHA-1') ? 'replace-sha1' : 'change-algorithm';
  const cause = 'Java takes SHA-256, with a key of 2048 bits or more.';
  return fault('disabled-algorithm', message, { cure, cause, entry: nameOf(entries.block) });
}

function passedOver(signer: Coverage): Finding {
  if (signer.disabled) return asWarning(disabledFault(signer));
  const { entries, gaps } = signer;
  const message = `${shownName(entries.block)} signs only a part, and is not counted as a signer. ${gaps[0]?.message}`;
  return warning('partial-signer', message, { entry: nameOf(entries.block) });
}

/** What Java leaves unsigned by design. */
function unsignedPartWarnings({ inFileOrder }: Archive, prefix: Prefix, signers: readonly Coverage[]): Finding[] {
  const message = `${prefix.length} bytes stand before the first entry, and no signature covers them.`;
  const advice = 'If they are a launcher script, running the file runs unsigned code.';
  const own = signers.flatMap(({ entries }) => [entries.signatureFile, entries.block]);
  const strays = inFileOrder.filter(
    (entry) => isJavaSignatureFile(entry.key) && entry.key.toUpperCase() !== MANIFEST && !own.includes(entry),
  );
  return abridged([
    ...(carriesData(prefix) ? [warning('prepended-data', message, { cure: 'check', advice })] : []),
    ...strays.map((entry) =>
      warning('unprotected-entry', `${shownName(entry)} is named like a signature file, so no signature covers it.`, {
        entry: nameOf(entry),
      }),
    ),
  ]);
}

function weakHash(signer: Coverage): Finding[] {
  if (!hashesOf(signer).includes('SHA-1')) return [];
  const message = `${shownName(signer.entries.block)} uses SHA-1, which Java accepts only with a timestamp from before 2019.`;
  return [warning('weak-algorithm', message)];
}

function timestampNotes({ entries, signatures }: Coverage): Finding[] {
  return signatures.flatMap(({ timestamp }) => {
    if (!timestamp) return [];
    const [time, authority] = [
      timestamp.time.toISOString().replace('.000', ''),
      formatName(timestamp.certificate.subject),
    ];
    return note('timestamp', `${shownName(entries.block)} was timestamped at ${time} by ${printable(authority)}.`);
  });
}
