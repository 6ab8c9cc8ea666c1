import { usageError } from '../../../base/errors.js';
import type { JavaPolicy } from '../../../schemes/v1/java-policy.js';
import type { Arguments } from '../../options/parse.js';
import { refuseUnused, warnOfUnused } from '../../options/unused.js';
import { type Program, program } from '../../process/command.js';
import { reportPlainFailure } from '../exit-codes.js';
import { withJavaWords } from '../java-errors.js';
import { readJavaPolicy } from '../java-security.js';
import { splitJvmOptions } from '../jvm-options.js';
import { JARSIGNER_OPTIONS } from './options.js';
import { signCommand } from './sign.js';
import { verifyCommand } from './verify.js';

const OTHER_FORMS = ['-internalsf', '-sectionsonly'];
const FOR_SIGNING = ['-signedjar', '-sigfile', '-digestalg', '-sigalg', '-certchain', ...OTHER_FORMS];
const FOR_TIMESTAMPS = ['-tsa', '-tsacert', '-tsapolicyid', '-tsadigestalg'];

async function signOrVerify(args: Arguments, policy: JavaPolicy | undefined): Promise<number> {
  const [file, ...aliases] = args.operands;
  if (!file) throw usageError('No file was given. --help shows the usage.');
  if (args.has('-verify')) {
    warnOfUnused(args, [...FOR_SIGNING, ...FOR_TIMESTAMPS], 'with -verify');
    return verifyCommand(args, file, aliases, policy);
  }
  refuseUnused(args, OTHER_FORMS, 'is not supported: apkseal writes the usual form of signature only');
  warnOfUnused(args, ['-certs'], 'without -verify');
  const [alias, extra] = aliases;
  if (alias === undefined || extra !== undefined)
    throw usageError('Signing takes one file and one alias. --help shows the usage.');
  return signCommand(args, file, alias, policy);
}

async function jarsigner(all: readonly string[]): Promise<number> {
  const { words, securityFile } = splitJvmOptions(all);
  return program({
    usage: ['jarsigner [options] FILE ALIAS', 'jarsigner -verify [options] FILE [ALIAS...]'],
    about:
      "Takes the place of Java's jarsigner. Like it, -verify exits with 0 for an unsigned file unless -strict is given.",
    options: JARSIGNER_OPTIONS,
    ignoreCase: true,
    run: (args) => signOrVerify(args, readJavaPolicy(securityFile)),
  })(words.length === 0 ? ['--help'] : words);
}

export const run: Program = (words) => jarsigner(words).catch((error) => reportPlainFailure(withJavaWords(error)));
