import { ApksealError, usageError } from '../../../base/errors.js';
import { type Arguments, type Option, parseArguments } from '../../options/parse.js';
import { warnOfUnused } from '../../options/unused.js';
import { definition, printHelp } from '../../print/help.js';
import { print, printError } from '../../print/output.js';
import { Exit, type Program, reportError } from '../../process/command.js';
import { withJavaWords } from '../java-errors.js';
import { readJavaPolicy } from '../java-security.js';
import { splitJvmOptions } from '../jvm-options.js';
import { checkProviderName, configuredTokens } from '../providers.js';
import { ACTIONS, type Action, OTHER_ACTIONS } from './actions.js';
import { COMMON_OPTIONS } from './options.js';
import { DEFAULT_ALIAS } from './store.js';

const HELP: Option = { name: '-help', aliases: ['--help', '-h', '-?'], help: 'Show this help' };

async function keytool(all: readonly string[]): Promise<void> {
  const { words, securityFile } = splitJvmOptions(all);
  // The policy for JARs changes nothing here. Reading the file refuses whatever else it sets.
  readJavaPolicy(securityFile);
  // The command may stand anywhere, and a password may look like one, so all options are parsed to find it.
  const accepted = ACTIONS.flatMap(({ options }) => options);
  const found = parseArguments(words, [...ACTIONS, ...OTHER_ACTIONS, HELP, ...COMMON_OPTIONS, ...accepted], true);
  const [action, second] = ACTIONS.filter(({ name }) => found.has(name));
  if (second) throw usageError(`Only one command is allowed: both ${action?.name} and ${second.name} were given.`);
  if (!action) {
    if (words.length > 0 && !found.has(HELP.name)) throw usageError('No command was given. -help lists them.');
    return printError(
      'Usage: apkseal keytool -COMMAND [options]',
      '',
      ...ACTIONS.flatMap(({ name, help }) => definition(name, help, 20)),
      '',
      '"-COMMAND -help" describes a command.',
    );
  }
  const options = [...action.options, ...COMMON_OPTIONS];
  if (found.has(HELP.name))
    return printHelp({ usage: [`keytool ${action.name} [options]`], about: action.help, options });
  // keytool takes every option with every command, and passes over those that the command has no use for.
  const args = parseArguments(words, [action, ...options, ...accepted], true);
  if (args.operands.length > 0) throw usageError('A word belongs to no option. Quote a value that has spaces.');
  const isForeign = (name: string): boolean => ![action, ...options].some((option) => option.name === name);
  warnOfUnused(args, args.given.map(({ name }) => name).filter(isForeign), `with ${action.name}`);
  checkProviders(args, action);
  return action.run(args).catch((error) => {
    throw withJavaWords(error, aliasToShow(args));
  });
}

function checkProviders(args: Arguments, { name }: Action): void {
  if (name === '-list' || name === '-exportcert') return;
  configuredTokens(args, '-providerClass', '-providerArg');
  for (const option of ['-providerName', '-srcprovidername']) checkProviderName(args, option);
}

/** A slip in a CI setup can put a password where the alias belongs. */
function aliasToShow(args: Arguments): string {
  const alias = args.text('-alias') ?? args.text('-srcalias') ?? DEFAULT_ALIAS;
  const isPassword = args.given.some(
    ({ name, value }) => /pass(:env)?$/.test(name) && alias === (name.endsWith(':env') ? process.env[value] : value),
  );
  return isPassword ? 'hidden: it is also a password' : alias;
}

/** keytool reports every failure on standard output, and exits with 1. */
export const run: Program = (words) =>
  keytool(words).then(
    () => Exit.yes,
    (error) => {
      if (error instanceof ApksealError) print(...`keytool error: ${error.message}`.split('\n'));
      else reportError(error);
      return Exit.no;
    },
  );
