import { apiRange, describeRange, joinRanges } from '../../android/api-levels.js';
import { type Finding, isError } from '../../base/finding.js';
import { groupedBy } from '../../base/name-maps/name-map.js';
import { listed } from '../../base/printable.js';
import { hasLevels, headline } from '../../verify/report/headline.js';
import type { LevelReport, VerifyReport } from '../../verify/report/report.js';
import { findingLines } from './findings.js';
import { indented, type Line, problem, verdict } from './line.js';

/** The verdict first, then why, then who. */
export function verifyLines(report: VerifyReport): Line[] {
  const errors = report.findings.filter(isError);
  const accepted = hasLevels(report) ? report.levels.filter(({ verified }) => verified) : [];
  return [
    verdict(report.verified, isOnlyUnexpected(errors) ? mismatchHeadline(report) : headline(report), report.file ?? ''),
    ...errorLines(errors),
    ...(accepted.length > 0 && !report.verified ? ['  It verifies on:'] : []),
    ...accepted.map((level) => `  ${apiRange(level).padEnd(10)} ${level.scheme.padEnd(4)} ${signersOf(report, level)}`),
    ...report.signers.flatMap(({ subject, key, sha256 }) => [`  Signer ${subject} (${key})`, `    SHA-256 ${sha256}`]),
    ...extraLines(report),
    ...findingLines(report.findings.filter(({ severity }) => severity !== 'error')),
  ];
}

const isOnlyUnexpected = (errors: readonly Finding[]): boolean =>
  errors.length > 0 && errors.every(({ code }) => code === 'unexpected-signer');

/** Nothing is broken, so it must not read as if something were. */
function mismatchHeadline({ file, levels }: VerifyReport): string {
  const refusing = levels.filter(({ verified }) => !verified);
  const where = refusing.length < levels.length ? ` on ${listed(joinRanges(refusing).map(describeRange))}` : '';
  return `${file ?? 'The split set'} does not match the expected signer${where}`;
}

/** Errors stand under the levels that found them, unless all found the same. */
function errorLines(errors: readonly Finding[]): Line[] {
  const byLevels = groupedBy(errors, ({ levels }) => listed(levels?.map(apiRange) ?? []));
  if (byLevels.size === 1) return findingLines(errors);
  return [...byLevels].flatMap(([levels, findings]) => [
    problem(`  ${levels}:`),
    ...findingLines(findings).map((line) => indented(line)),
  ]);
}

function signersOf({ signers }: VerifyReport, level: LevelReport): string {
  const name = (id: string): string => `${signers.find(({ sha256 }) => sha256 === id)?.subject} (${id.slice(0, 8)})`;
  return [...(level.classicalSigner ? [level.classicalSigner] : []), ...level.signers].map(name).join(' and ');
}

function extraLines({ sourceStamp, v4, splits, verified }: VerifyReport): string[] {
  const { signer, timestamp } = sourceStamp ?? {};
  const date = new Date((timestamp ?? Number.NaN) * 1000);
  const when = Number.isNaN(date.getTime()) ? '' : ` at ${date.toISOString().replace('.000', '')}`;
  const inStep = verified && splits?.filter((split) => split.verified).map(({ file }) => file);
  return [
    ...(signer ? [`  Source stamp by ${signer.subject}${when}`, `    SHA-256 ${signer.sha256}`] : []),
    ...(inStep ? [`  APKs, all in step: ${listed(inStep, 8)}`] : []),
    ...(v4?.verified ? ['  The v4 signature file fits.'] : []),
  ];
}
