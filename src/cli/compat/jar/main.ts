// Java's jar, as far as creating an archive goes. line.ts reads its two styles of line, and files.ts finds the entries.

import { createJar } from '../../../api/drop-ins/jar.js';
import { usageError } from '../../../base/errors.js';
import { print } from '../../print/output.js';
import { type Program, program } from '../../process/command.js';
import { reportPlainFailure } from '../exit-codes.js';
import { splitJvmOptions } from '../jvm-options.js';
import { filesOf } from './files.js';
import { JAR_OPTIONS, ONLY_CREATES, withOptionsApart } from './line.js';

const command = program({
  usage: ['jar c[v0M]f ARCHIVE [-C DIR] FILE...', 'jar --create --file ARCHIVE [options] [-C DIR] FILE...'],
  about: "Takes the place of Java's jar in creating an archive. -C DIR takes the one FILE after it from that folder.",
  options: JAR_OPTIONS,
  outputOperand: (args) => args.text('--file'),
  async run(args) {
    const output = args.text('--file');
    if (!args.has('--create')) throw usageError(`c or --create is needed: ${ONLY_CREATES}`);
    if (output === undefined) throw usageError('f or --file is needed: apkseal writes files, not standard output.');
    if (args.operands.length === 0 && !args.has('--manifest'))
      throw usageError('No file was given to put in the archive.');
    const names = await createJar(filesOf(args.operands), {
      output,
      isStored: args.has('--no-compress'),
      manifest: args.has('--no-manifest')
        ? undefined
        : { file: args.text('--manifest'), mainClass: args.text('--main-class') },
    });
    if (args.has('--verbose')) for (const name of names) print(`adding: ${name}`);
    return 0;
  },
});

const jar: Program = async (all) => command(withOptionsApart(splitJvmOptions(all).words));

export const run: Program = (words) => jar(words).catch(reportPlainFailure);
