import { ApksealError, isAboutContent, usageError } from '../../base/errors.js';
import { jsonLine, printable } from '../../base/printable.js';
import { expandWildcards, refuseWildcard } from '../options/files/wildcards.js';
import { Arguments, type Option, parseArguments } from '../options/parse.js';
import { failureLines, failureOf } from '../print/failure.js';
import { type Described, printHelp, printShortHelp } from '../print/help.js';
import { verbatim } from '../print/line.js';
import { inManner, manner } from '../print/manner.js';
import { printError, printRaw } from '../print/output.js';
import { releaseSignals } from './signals.js';

export const Exit = { yes: 0, no: 1, couldNotAsk: 2 } as const;

/** Takes the words after its own name and gives the exit code. Completion is made from the tables that it carries. */
export interface Program {
  (words: readonly string[]): Promise<number>;
  options?: readonly Option[];
  operandChoices?: readonly string[] | undefined;
  subcommands?: readonly Subcommand[];
}

/** A subcommand, loaded only when it is called. */
export interface Subcommand {
  name: string;
  summary: string;
  /** A heading in the help, above this command and those after it. */
  section?: string;
  load(): Promise<{ run: Program }>;
}

export interface Command extends Described {
  ignoreCase?: boolean;
  /** For a command whose operand is not a file but one of these. */
  operandChoices?: readonly string[];
  /** For a command that takes its output by position. */
  outputOperand?(args: Arguments): string | undefined;
  /** The files that each get a line of JSON if `run` throws. By default the operand, where there is just one. */
  files?(args: Arguments): readonly string[];
  run(args: Arguments): Promise<number>;
}

const DROP_IN_HELP: Option = { name: '--help', aliases: ['-h'], help: 'Show this help' };
const HELP: readonly Option[] = [
  { name: '--help', help: 'Show every option' },
  { name: '-h', help: 'Show the common options' },
];
const QUIET: Option = { name: '--quiet', aliases: ['-q'], help: 'Print only what is wrong' };

/** Gives a command all that apkseal's have in common: both kinds of help, --quiet, and errors in JSON. */
export function program(command: Command): Program {
  const firstSection = command.options.findIndex(({ section }) => section);
  const options = command.options.toSpliced(firstSection < 0 ? command.options.length : firstSection, 0, QUIET);
  const table = [...options, ...HELP];
  const run: Program = async (words) => {
    const { isDropIn } = manner();
    const args = parseArguments(words, isDropIn ? [...command.options, DROP_IN_HELP] : table, command.ignoreCase);
    if (args.has('--help') || args.has('-h')) {
      (args.has('--help') ? printHelp : printShortHelp)(isDropIn ? command : { ...command, options });
      return Exit.yes;
    }
    if (isDropIn) return runChecked(command, args);
    return inManner({ isQuiet: args.has(QUIET.name), paths: pathsIn(args) }, () =>
      runChecked(command, args).catch((error) => {
        const files = command.files?.(args) ?? (args.operands.length === 1 ? args.operands : []);
        return reportFailure(args, files, error);
      }),
    );
  };
  return Object.assign(run, { options: table, operandChoices: command.operandChoices });
}

async function runChecked(command: Command, args: Arguments): Promise<number> {
  const output = command.outputOperand?.(args);
  refuseStandardOutput([output, ...args.all('--out'), ...args.all('--out-dir'), ...args.all('-signedjar')]);
  if (process.platform !== 'win32') return command.run(args);

  refuseWildcard(output ?? '');
  return command.run(new Arguments(args.given, args.operands.flatMap(expandWildcards)));
}

/** Any word with a space may be a path. Without its extension it is also the start of the names made from it. */
function pathsIn({ operands, given }: Arguments): string[] {
  const spaced = [...operands, ...given.map(({ value }) => value)].filter((word) => /\S +\S/.test(word));
  return spaced.map((word) => word.replace(/^file:|\.\w+$/g, ''));
}

/** A package is written out of order and appears only when it is whole, which a pipe does not allow. */
function refuseStandardOutput(paths: readonly (string | undefined)[]): void {
  if (paths.includes('-'))
    throw usageError(
      '"-" cannot be the output: apkseal writes files, not standard output. For a file of that name, give "./-".',
    );
}

/** Prints an error without a stack trace, and gives the exit code of apkseal's own commands for it. */
export function reportError(error: unknown): number {
  const message =
    error instanceof ApksealError
      ? error.message
      : `internal error: ${printable(String(error))}\nSet APKSEAL_DEBUG=1 for a stack trace.`;
  printError(...failureLines(message));
  if (process.env.APKSEAL_DEBUG && error instanceof Error) printError(...(error.stack ?? '').split('\n').map(verbatim));
  return isAboutContent(error) ? Exit.no : Exit.couldNotAsk;
}

/** The same for an error that leaves `files` without an answer. With --json each of them gets a line that says so. */
export async function reportFailure(args: Arguments, files: readonly string[], error: unknown): Promise<number> {
  await releaseSignals();
  if (args.has('--json'))
    for (const file of files.length > 0 ? files : [null]) printRaw(`${jsonLine(failureOf(file, error))}\n`);
  return inManner({ paths: [...manner().paths, ...files] }, async () => reportError(error));
}
