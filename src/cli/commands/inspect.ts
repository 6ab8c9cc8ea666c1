import { apiRange, shownLevel } from '../../android/api-levels.js';
import type { AppInfo } from '../../android/manifest.js';
import { inspectAsAsked } from '../../api/packages/explain.js';
import { questionOf } from '../../api/packages/question.js';
import { listed } from '../../base/printable.js';
import type { FoundCertificate } from '../../explain/certificates.js';
import type { Inspection, ModuleReport, SchemeStatus } from '../../explain/inspection.js';
import type { V1Cost } from '../../explain/v1-cost.js';
import { forEachFile, inputsOf, namedInputs } from '../options/files/targets.js';
import { capabilityNames } from '../options/keys/lineage.js';
import { QUESTION_OPTIONS, questionOptionsOf } from '../options/levels.js';
import { certificateLines, labelled } from '../print/certificate.js';
import { findingLines } from '../print/findings.js';
import { heading, type Line, problem } from '../print/line.js';
import { withProgress } from '../print/progress.js';
import { verifyLines } from '../print/verdict.js';
import { answer } from '../process/answer.js';
import { type Program, program } from '../process/command.js';

const ENTRIES_SHOWN = 20;

export const run: Program = program({
  usage: ['inspect [options] FILE...'],
  about:
    'Lists all that a package, or a CERT.RSA by itself, holds about its signing. It exits with 1 only for a file that it cannot open: use "verify" for a verdict. With --expect-signer it exits as "verify" does.',
  examples: ['inspect app.apk'],
  common: ['--expect-signer', '--android', '--api', '--json'],
  files: namedInputs,
  options: [{ name: '--json', help: 'Print one line of JSON for each file' }, ...QUESTION_OPTIONS],
  async run(args) {
    const files = inputsOf(args);
    const question = await questionOf(questionOptionsOf(args), {});
    return forEachFile(args, files, async (file) => {
      const found = await withProgress(`reading ${file}`, (onProgress) =>
        inspectAsAsked(file, { ...question, onProgress }),
      );
      const isOpen =
        found.regions.length + found.certificates.length > 0 || found.splits !== undefined || found.kind === 'ota';
      return answer(args, question.pins ? found.verified : isOpen, found, () => inspectionLines(found));
    });
  },
});

function inspectionLines(found: Inspection): Line[] {
  const { app, lineage, signingBlock: block, unprotectedEntries, alignment, v1Cost } = found;
  const section = (title: string, lines: readonly Line[] | null): Line[] =>
    lines?.length ? ['', heading(title), ...lines] : [];
  const subjectOf = (id: string): string | undefined => found.certificates.find(({ sha256 }) => sha256 === id)?.subject;
  return [
    ...verifyLines(found),
    ...section('App', app && appLines(app)),
    ...section('Modules', found.modules?.map(moduleLine) ?? null),
    ...section(
      'Schemes',
      found.schemes.map((status) => schemeLine(status, found.kind === 'apk')),
    ),
    ...found.certificates.flatMap((certificate) =>
      section(`Certificate: ${certificate.roles.join(', ')}`, foundLines(certificate)),
    ),
    ...section(
      'Lineage, oldest first',
      lineage.map(
        ({ sha256, capabilities }, index) =>
          `  ${index + 1}. ${subjectOf(sha256)} (${sha256.slice(0, 8)}): ${capabilityNames(capabilities)}`,
      ),
    ),
    ...section(
      `Signing block: ${block?.size} bytes at ${block?.offset}`,
      block?.pairs.map(({ id, name, size }) => `  ${id} ${`${size}`.padStart(8)} bytes  ${name ?? 'unknown'}`) ?? null,
    ),
    ...section(
      'Entries that v1 does not protect',
      unprotectedEntries.length > 0 ? [`  ${listed(unprotectedEntries, ENTRIES_SHOWN)}`] : null,
    ),
    ...section(
      'Alignment',
      alignment && [
        alignment.aligned ? '  All is aligned.' : problem('  It is not aligned.'),
        ...findingLines(alignment.findings),
      ],
    ),
    ...section('What v1 costs', found.kind === 'apk' ? v1Cost && app && costLines(v1Cost, app) : null),
  ];
}

function appLines(app: AppInfo): string[] {
  const { packageName, split, versionName, versionCode, versionCodeMajor, debuggable } = app;
  const range =
    app.minSdkCodename === undefined
      ? apiRange({ min: app.minSdkVersion, max: app.maxSdkVersion })
      : shownLevel(app.minSdkVersion, app.minSdkCodename);
  return labelled([
    ['Package', `${packageName}${split === null ? '' : `, split ${split}`}${debuggable ? ', debuggable' : ''}`],
    ['Version', `${versionName ?? 'unnamed'} (code ${versionCodeMajor ? `${versionCodeMajor}:` : ''}${versionCode})`],
    ['For', `${range}, targeting ${shownLevel(app.targetSdkVersion, app.targetSdkCodename)}`],
  ]);
}

function moduleLine({ name, type, delivery }: ModuleReport): string {
  return `  ${name.padEnd(20)} ${type === null ? 'cannot be read' : `${type}, ${delivery}`}`;
}

function schemeLine({ scheme, present, valid, usedBy }: SchemeStatus, hasLevels: boolean): string {
  const use = usedBy.length === 0 ? 'not used' : hasLevels ? `used by ${listed(usedBy.map(apiRange))}` : 'used';
  return `  ${scheme.padEnd(5)} ${present ? `present, ${valid ? 'valid' : 'NOT VALID'}, ${use}` : 'absent'}`;
}

function foundLines(certificate: FoundCertificate): string[] {
  const flaws = [...(certificate.weakKey ? ['a weak key'] : []), ...(certificate.debugKey ? ['a debug key'] : [])];
  return [
    ...certificateLines(certificate, true),
    ...(flaws.length > 0 ? labelled([['Warning', `This is ${listed(flaws)}.`]]) : []),
  ];
}

function costLines({ bytes, nameBytes, canBeDropped }: V1Cost, { minSdkVersion }: AppInfo): string[] {
  return [
    `  ${bytes} bytes, of which ${nameBytes} are entry names.`,
    canBeDropped
      ? `  With minSdkVersion ${minSdkVersion} no device needs it: sign with --v1-signing-enabled false.`
      : `  With minSdkVersion ${minSdkVersion} it is needed. From 24 it can be dropped.`,
  ];
}
