import { type AlignmentReport, align, checkAlignment } from '../../api/packages/align.js';
import {
  forEachFile,
  forEachTarget,
  inputsOf,
  namedInputs,
  targetOptions,
  targetsOf,
} from '../options/files/targets.js';
import type { Arguments } from '../options/parse.js';
import { refuseUnused } from '../options/unused.js';
import { findingLines } from '../print/findings.js';
import { withProgress } from '../print/progress.js';
import { answer, wrote } from '../process/answer.js';
import { type Program, program } from '../process/command.js';

export const run: Program = program({
  usage: ['align [options] FILE...', 'align --check FILE...'],
  about:
    'Puts stored entries on 4-byte boundaries and stored libraries on 16 KB pages, and stores resources.arsc where Android demands it. "apkseal sign" does all this too.',
  examples: ['align --check app.apk', 'align --out aligned.apk app.apk'],
  common: ['--check', '--out', '--out-dir', '--in-place', '--json'],
  files: namedInputs,
  options: [
    { name: '--check', aliases: ['-c'], help: 'Write nothing, and exit with 1 if there is anything to mend' },
    { name: '--strict', help: 'With --check, also exit with 1 if a library cannot run on 16 KB pages' },
    ...targetOptions('aligned'),
    { name: '--force', help: 'Align a file that has a v2 or later signature, which removes that signature' },
    { name: '--lib-page-alignment', value: 'BYTES', help: 'The boundary for stored .so files. By default 16384' },
    { name: '--json', help: 'Print one line of JSON for each file' },
  ],
  run: (args) => (args.has('--check') ? checkAll(args) : alignAll(args)),
});

function checkAll(args: Arguments): Promise<number> {
  refuseUnused(args, ['--out', '--out-dir', '--in-place', '--force'], 'does not go with --check, which writes nothing');
  const libPageAlignment = args.integer('--lib-page-alignment', 1);
  return forEachFile(args, inputsOf(args), async (input) => {
    const report = await checkAlignment(input, { libPageAlignment, strict: args.has('--strict') });
    return answer(args, report.aligned, report, () => [
      `${input} ${verdictOf(report)}`,
      ...findingLines(report.findings),
    ]);
  });
}

function verdictOf({ aligned, findings }: AlignmentReport): string {
  if (!aligned) return 'is not aligned';
  return findings.length > 0 ? 'is aligned, but may not run on 16 KB pages' : 'is aligned';
}

function alignAll(args: Arguments): Promise<number> {
  refuseUnused(args, ['--strict'], 'goes only with --check');
  const options = { force: args.has('--force'), libPageAlignment: args.integer('--lib-page-alignment', 1) };
  return forEachTarget(args, targetsOf(args, 'aligned'), async ({ input, output }) => {
    const { findings } = await withProgress(`aligning ${input}`, (onProgress) =>
      align(input, { ...options, output, onProgress }),
    );
    return wrote(args, { file: input, output, findings }, [`Wrote ${output}, aligned`]);
  });
}
