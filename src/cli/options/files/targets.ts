import { existsSync } from 'node:fs';
import { format, parse, resolve } from 'node:path';
import { kindOfInput } from '../../../api/packages/sign.js';
import { ApksealError, usageError } from '../../../base/errors.js';
import { shownWord } from '../../../base/secrets.js';
import { inFolder, makeFolder } from '../../../platform/node/files/folder.js';
import { fileIdOf, sameFile } from '../../../platform/node/files/input-file.js';
import { Exit, reportFailure } from '../../process/command.js';
import type { Arguments, Option } from '../parse.js';
import { oneOf } from '../unused.js';
import { type Target, targetsInFolder } from './out-dir.js';

export function targetOptions(suffix: string): Option[] {
  return [
    {
      name: '--out',
      aliases: ['-o'],
      value: 'FILE',
      help: `Write here. By default NAME-${suffix}.EXT, beside the input`,
    },
    {
      name: '--out-dir',
      value: 'DIR',
      help: "Write each result here, under its input's name. DIR is made, and a folder stands for the packages below it",
    },
    { name: '--in-place', help: 'Replace the input, once the result is complete' },
    { name: '--in', value: 'FILE', help: 'The input, where it is not given as an operand' },
  ];
}

export const namedInputs = (args: Arguments): string[] => [...args.all('--in'), ...args.operands];

export function inputsOf(args: Arguments): string[] {
  const inputs = namedInputs(args);
  if (inputs.length === 0) throw usageError('No file was given. --help shows the usage.');
  return inputs;
}

/** Where each input's result goes. No result may land on another input, or on a file that an option names. */
export function targetsOf(args: Arguments, suffix: string): Target[] {
  const inputs = inputsOf(args);
  const out = args.text('--out');
  oneOf(args, ['--out', '--out-dir', '--in-place']);
  if (out !== undefined && inputs.length > 1)
    throw usageError(`--out names one file, but ${inputs.length} inputs were given. --out-dir takes several.`);
  refuseMistakenInputs(inputs);
  const folder = args.text('--out-dir');
  if (folder !== undefined) {
    const lineages = args.given.filter(({ name }) => name.endsWith('-lineage')).map(({ value }) => value);
    const targets = targetsInFolder(inputs, folder, lineages);
    for (const { output } of targets) refuseOptionFile(args, output);
    return targets;
  }
  const isNamedAfterInput = out === undefined && !args.has('--in-place');
  const inputPlaces = new Set(isNamedAfterInput ? inputs.map(placeOf) : []);
  return inputs.map((input) => {
    const { dir, name, ext } = parse(input);
    const output = out ?? (args.has('--in-place') ? input : format({ dir, name: `${name}-${suffix}`, ext }));
    if (isNamedAfterInput && inputPlaces.has(placeOf(output)))
      throw usageError(`The result for ${input} would replace the input ${output}.`);
    refuseOptionFile(args, output);
    return { input, output };
  });
}

/** The same for all paths to one file, and for all spellings of a path where there is none yet. */
const placeOf = (path: string): string => fileIdOf(path) ?? resolve(path);

/** Other tools take the result or the key as a second operand. That must stop the run before the first is written. */
function refuseMistakenInputs(inputs: readonly string[]): void {
  const key = inputs.find((input) => /\.(jks|keystore|p12|pfx|pk8|pem)$/i.test(input));
  if (key)
    throw usageError(`${shownWord(key)} is named like a key, not a package. To sign with it, use --ks or --key.`);
  const [, second, third] = inputs;
  if (second !== undefined && third === undefined && !existsSync(second))
    throw usageError(`${shownWord(second)} does not exist. To name the result, use --out.`);
}

/** A word that is no package may be a key that lost its option, and the others must not get the debug key for that. */
export async function refuseBadOperands(targets: readonly Target[]): Promise<void> {
  const refuseAll = (error: unknown): never => {
    if (!(error instanceof ApksealError)) throw error;
    const why = 'Nothing was signed: no key was named, and this file may have been meant as one.';
    throw new ApksealError(error.code, `${error.message}\n${why}`, { cause: error });
  };
  if (targets.length > 1) for (const { input } of targets) await kindOfInput(input).catch(refuseAll);
}

const NAMES_A_SECRET_FILE = /^--(ks|key|cert|key-properties|.*-pass)$|:file$|^-(certchain|providerArg)$/;

export function refuseOptionFile(args: Arguments, output: string): void {
  for (const { name, value } of args.given) {
    const path = name.endsWith('-pass') ? /^file:(.+)/.exec(value)?.[1] : value;
    if (path && NAMES_A_SECRET_FILE.test(name) && sameFile(output, path)) {
      throw usageError(`The result would replace ${output}, which ${name} names.`);
    }
  }
}

/** One bad file does not stop the others. Gives the worst exit code. */
export async function forEachFile(
  args: Arguments,
  files: readonly string[],
  work: (file: string, index: number) => Promise<number>,
): Promise<number> {
  let worst: number = Exit.yes;
  for (const [index, file] of files.entries())
    worst = Math.max(worst, await work(file, index).catch((error) => reportFailure(args, [file], error)));
  return worst;
}

/** The folder of --out-dir is made only now, so that a run which is refused leaves none behind. */
export function forEachTarget(
  args: Arguments,
  targets: readonly Target[],
  work: (target: Target) => Promise<number>,
): Promise<number> {
  const folder = args.text('--out-dir');
  if (folder !== undefined) makeFolder(inFolder(folder, '.'));
  const inputs = targets.map(({ input }) => input);
  return forEachFile(args, inputs, (_, index) => work(targets[index] as Target));
}
