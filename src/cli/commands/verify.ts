import { verifyAsAsked, verifyQuestionOf } from '../../api/packages/verify.js';
import { usageError } from '../../base/errors.js';
import { QUESTION_OPTIONS, questionOptionsOf, STRICT } from '../options/levels.js';
import { refusing } from '../options/parse.js';
import { threadOptions, threadsOf } from '../options/threads.js';
import { verifyLines } from '../print/verdict.js';
import { answer } from '../process/answer.js';
import { type Program, program } from '../process/command.js';
import { filesIn } from './batch/file-list.js';
import { verifyAll } from './batch/verify-all.js';

export const run: Program = program({
  usage: ['verify [options] FILE|FOLDER...'],
  about:
    'Says which Android versions accept each file, by which scheme and under which signer, and why the others do not. It also takes JARs, app bundles, split sets and OTA packages. A folder stands for the .apk, .aab, .apks, .xapk, .apkm, .jar, .war and .ear files below it.\n\n' +
    'Exits with 0 if all verify, 1 if one does not, and 2 if one could not be read.',
  examples: ['verify app.apk', 'verify --expect-signer last-release.apk download.apk', 'verify --quiet releases'],
  common: ['--expect-signer', '--android', '--api', '--split-set', '--strict', '--json', '--quiet'],
  // A list may fail after the operands have had their lines.
  files: (args) => (args.has('--files-from') || args.has('--split-set') ? [] : args.operands),
  options: [
    { name: '--json', help: 'Print one line of JSON for each file, in order' },
    ...refusing(
      ['--print-certs', '--verbose', '-v'],
      'the signers are always shown. "apkseal inspect" shows their certificates.',
    ),
    { name: '--split-set', help: 'Judge all the files together, as the base and splits of one app' },
    { name: '--allow-sha1', help: 'Accept a JAR that is signed with SHA-1' },
    STRICT,
    ...QUESTION_OPTIONS,
    { name: '--v4-signature-file', value: 'FILE', help: 'Also check this .idsig file' },
    {
      name: '--files-from',
      value: 'FILE|-',
      help: 'Also verify the paths in this list, one on each line or between NULs',
    },
    ...threadOptions('one for each core, up to 8'),
  ],
  async run(args) {
    const [threads, v4SignatureFile] = [threadsOf(args), args.text('--v4-signature-file')];
    if (v4SignatureFile && (args.operands.length > 1 || args.has('--files-from')))
      throw usageError('--v4-signature-file belongs to one APK.');
    const question = await verifyQuestionOf({
      ...questionOptionsOf(args),
      allowSha1: args.has('--allow-sha1'),
      strict: args.has('--strict'),
      v4SignatureFile,
      threads,
    });
    const files = filesIn(args.operands, args.all('--files-from'));
    if (!args.has('--split-set')) return verifyAll(files, { question, json: args.has('--json') });
    const paths: string[] = [];
    for await (const path of files) paths.push(path);
    const report = await verifyAsAsked(paths, question);
    return answer(args, report.verified, report, () => verifyLines(report));
  },
});
