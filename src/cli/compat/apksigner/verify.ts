import type { BlockScheme, Scheme } from '../../../android/rules/schemes.js';
import { examineLikeApksigner } from '../../../api/drop-ins/apksigner.js';
import { usageError } from '../../../base/errors.js';
import { isError } from '../../../base/finding.js';
import { isSignatureRelated, META_INF } from '../../../schemes/v1/names.js';
import type { SignerEvidence } from '../../../verify/apk/evidence/blocks.js';
import { blocksReadAt } from '../../../verify/apk/evidence/read-at.js';
import type { Verification } from '../../../verify/apk/verify-apk.js';
import { isFolder, nameOf } from '../../../zip/entry.js';
import { LEVEL_OPTIONS, levelsOf } from '../../options/levels.js';
import { type Arguments, BOOLEAN } from '../../options/parse.js';
import { print, printError } from '../../print/output.js';
import type { Program } from '../../process/command.js';
import { certificateLines, certificateOf, PRINT_OPTIONS, printsCertificates } from './certificate-lines.js';
import { onlyInput } from './sign.js';
import { apksignerProgram } from './spelling.js';

const STAMP_ONLY = '"apkseal verify --json" reports on the source stamp.';

/** The warnings that apksigner has too. Any other would make -Werr fail a build that it passed before. */
const SHARED_WARNINGS = ['bad-source-stamp', 'repeated-block-pair'];

export const run: Program = apksignerProgram({
  usage: ['apksigner verify [options] APK'],
  about: 'Exits with 0 if APK verifies on every Android version that it is for, and otherwise with 1.',
  options: [
    ...PRINT_OPTIONS,
    ...LEVEL_OPTIONS,
    { name: '--v4-signature-file', value: 'FILE', help: 'Also check this .idsig file' },
    { name: '-Werr', aliases: ['--Werr'], value: BOOLEAN, help: 'Fail on a warning' },
    { name: '--in', value: 'FILE', help: 'The APK, where it is not given as an operand' },
    { name: '--verify-source-stamp', value: BOOLEAN, help: 'Refused, unless it is false' },
    { name: '--stamp-cert-digest', help: '', refused: STAMP_ONLY },
  ],
  async run(args) {
    if (args.boolean('--verify-source-stamp'))
      throw usageError(`--verify-source-stamp is not supported: ${STAMP_ONLY}`);
    const examined = await examineLikeApksigner(onlyInput(args), {
      ...levelsOf(args),
      v4SignatureFile: args.text('--v4-signature-file'),
    });
    const { verified, findings } = examined.report;
    if (!verified || !('evidence' in examined)) {
      const errors = findings.filter(isError);
      printError('DOES NOT VERIFY', ...errors.map(({ message }) => `ERROR: ${message}`));
      return 1;
    }
    if (args.boolean('--verbose')) print(...summaryLines(examined));
    if (printsCertificates(args)) print(...signerLines(args, examined), ...stampLines(args, examined));
    const warnings = warningsOf(examined).map((message) => `WARNING: ${message}`);
    (args.boolean('-Werr') ? printError : print)(...warnings);
    return args.boolean('-Werr') && warnings.length > 0 ? 1 : 0;
  },
});

/** apksigner counts a scheme as verified when it read it, which it does with v3 and v3.1 whichever a level uses. */
function wasRead({ verdicts, evidence: { schemes } }: Verification, scheme: Scheme): boolean {
  if (scheme === 'v1') return verdicts.some((verdict) => verdict.scheme === 'v1');
  return schemes[scheme] !== undefined && verdicts.some(({ min }) => blocksReadAt(schemes, min).includes(scheme));
}

function summaryLines(verification: Verification): string[] {
  const { report, verdicts } = verification;
  const line = (scheme: string, isVerified: boolean): string =>
    `Verified using ${scheme} scheme (${scheme === 'v1' ? 'JAR signing' : `APK Signature Scheme ${scheme}`}): ${isVerified}`;
  // The line for v3.2 is newer than most scripts, so only a file that has it gets it.
  const schemes: Scheme[] = ['v1', 'v2', 'v3', 'v3.1', ...(wasRead(verification, 'v3.2') ? ['v3.2' as const] : [])];
  return [
    'Verifies',
    ...schemes.map((scheme) => line(scheme, wasRead(verification, scheme))),
    line('v4', report.v4?.verified ?? false),
    `Verified for SourceStamp: ${report.sourceStamp?.verified ?? false}`,
    `Number of signers: ${verdicts.at(-1)?.identity?.signers.length}`,
  ];
}

function signerLines(args: Arguments, verification: Verification): string[] {
  const signersOf = (scheme: BlockScheme): SignerEvidence[] =>
    (wasRead(verification, scheme) && verification.evidence.schemes[scheme]?.signers) || [];
  const withRange = (label: string, { certificate, stored: { range }, attributes }: SignerEvidence): string[] => {
    const preview = attributes.isForPreview ? ' (dev release=true)' : '';
    return certificateLines(
      args,
      `${label} (minSdkVersion=${range?.min}${preview}, maxSdkVersion=${range?.max})`,
      certificate,
    );
  };
  const hybrid = signersOf('v3.2').flatMap((signer) =>
    withRange(`V3.2 Hybrid ${signer.certificate.publicKey.type === 'ML-DSA' ? 'PQC' : 'Classical'} Signer:`, signer),
  );
  if (signersOf('v3.1').length > 0)
    return [...hybrid, ...[...signersOf('v3.1'), ...signersOf('v3')].flatMap((signer) => withRange('Signer', signer))];
  const newest = verification.verdicts.findLast(({ scheme }) => scheme !== 'v3.2')?.identity?.signers ?? [];
  return [
    ...hybrid,
    ...newest.flatMap((certificate, index) => certificateLines(args, `Signer #${index + 1}`, certificate)),
  ];
}

function stampLines(args: Arguments, { report: { sourceStamp } }: Verification): string[] {
  if (!sourceStamp?.signer) return [];
  return [
    ...certificateLines(args, 'Source Stamp Signer', certificateOf(sourceStamp.signer)),
    `Source Stamp Timestamp: ${sourceStamp.timestamp ?? 0}`,
  ];
}

function warningsOf(verification: Verification): string[] {
  const entries = wasRead(verification, 'v1') ? verification.evidence.archive.entries : [];
  return [
    ...verification.report.findings.filter(({ code }) => SHARED_WARNINGS.includes(code)).map(({ message }) => message),
    ...entries
      .filter((entry) => entry.key.startsWith(META_INF) && !isFolder(entry) && !isSignatureRelated(entry.key))
      .map((entry) => `${nameOf(entry)} not protected by signature. Under v1, Android checks nothing in ${META_INF}.`),
  ];
}
