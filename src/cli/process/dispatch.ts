import { usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { withoutSecrets } from '../../base/secrets.js';
import { refusePastedOperand, refuseTypographicDash } from '../options/pasted.js';
import { didYouMean } from '../options/suggest.js';
import { definition } from '../print/help.js';
import { heading } from '../print/line.js';
import { manner } from '../print/manner.js';
import { print, printError } from '../print/output.js';
import { Exit, type Program, type Subcommand } from './command.js';

export const entry = (name: string, summary: string, load: Subcommand['load']): Subcommand => ({ name, summary, load });

/** A program that picks one of `subcommands` by its first word. `name` is what the user typed before it, and `more` ends the help. */
export function dispatcher(name: string, subcommands: readonly Subcommand[], more: readonly string[] = []): Program {
  const run: Program = async ([word, ...rest]) => {
    const chosen = subcommands.find((subcommand) => subcommand.name === word);
    if (chosen) return (await chosen.load()).run(rest);
    if (word === 'help' && rest.length > 0) return run([...rest, '--help']);
    if (word !== undefined && !['help', '--help', '-h'].includes(word)) {
      refuseTypographicDash(word, (plain) => ['--help', '--version'].find((known) => known === plain));
      refusePastedOperand(word);
      const names = subcommands.map((subcommand) => subcommand.name);
      throw usageError(
        `Unknown command "${printable(withoutSecrets(word))}".${didYouMean(word, names)} "${name} --help" lists them.`,
      );
    }

    const column = Math.max(16, ...subcommands.map(({ name }) => name.length + 4));
    (word === undefined ? printError : print)(
      `Usage: ${name} COMMAND [options]`,
      ...subcommands.flatMap(({ name, summary, section }, index) => [
        ...(section ? ['', heading(`${section}:`)] : index === 0 ? [''] : []),
        ...definition(name, summary, column),
      ]),
      '',
      manner().isDropIn
        ? `"${name} COMMAND --help" describes a command.`
        : `"${name} COMMAND -h" shows examples and common options, and --help all.`,
      ...more,
    );
    return word === undefined ? Exit.couldNotAsk : Exit.yes;
  };
  return Object.assign(run, { subcommands });
}
