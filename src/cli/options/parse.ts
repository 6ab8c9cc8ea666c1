import { existsSync } from 'node:fs';
import { usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { shownWord, withoutSecrets } from '../../base/secrets.js';
import { refusePastedOperand, refusePastedValue, refuseTypographicDash } from './pasted.js';
import { didYouMean } from './suggest.js';

/** One row of the table that drives parsing, help and completion. */
export interface Option {
  name: string;
  aliases?: readonly string[];
  /** Further aliases, which help leaves out. */
  spellings?: readonly string[];
  /** What help calls the value. Without it the option is a flag; with BOOLEAN, `true` or `false` may follow. */
  value?: string;
  /** The values that completion offers, where `value` does not spell them out as a|b. */
  choices?: readonly string[];
  /** -h shows its first sentence. */
  help: string;
  /** A heading in the help, above this option and those after it. */
  section?: string;
  /** Refuses the option by name, for this reason. */
  refused?: string;
  /** The value may be an empty string. */
  mayBeEmpty?: boolean;
}

export const BOOLEAN = '[true|false]';

export function refusing(names: readonly string[], refused: string): Option[] {
  return names.map((name) => ({ name, help: '', refused }));
}

export interface Given {
  name: string;
  value: string;
}

/** Options in the order given, each under its main name. */
export class Arguments {
  constructor(
    readonly given: readonly Given[],
    readonly operands: readonly string[],
  ) {}

  all(name: string): string[] {
    return this.given.filter((option) => option.name === name).map((option) => option.value);
  }

  has(name: string): boolean {
    return this.all(name).length > 0;
  }

  /** The last value given, as in the Java tools. */
  text(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  boolean(name: string): boolean | undefined {
    return this.has(name) ? this.text(name) === 'true' : undefined;
  }

  integer(name: string, least = 0): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= 0x7fffffff) return Number(text);
    throw usageError(`${name} takes a whole number from ${least} up, not "${shownWord(text)}".`);
  }

  /** Matches without regard to case or hyphens. */
  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const plain = (word: string): string => word.toLowerCase().replaceAll('-', '');
    const chosen = choices.find((choice) => plain(choice) === plain(text));
    if (chosen === undefined) throw usageError(`${name} takes one of ${choices.join(', ')}, not "${shownWord(text)}".`);
    return chosen;
  }

  /** Cuts the options before each of `openers`. The first group is what precedes them all. */
  groups(openers: readonly string[]): Arguments[] {
    const groups: Given[][] = [[]];
    for (const option of this.given) {
      if (openers.includes(option.name)) groups.push([]);
      groups.at(-1)?.push(option);
    }
    return groups.map((group) => new Arguments(group, []));
  }
}

/** Options and operands may mix. `ignoreCase` is for keytool and jarsigner, which ignore hyphens in a name too. */
export function parseArguments(words: readonly string[], table: readonly Option[], ignoreCase = false): Arguments {
  const given: Given[] = [];
  const operands: string[] = [];
  const queue = words.toReversed();
  const knownAs = (name: string): string | undefined => rowOf(name, table, ignoreCase)?.name;
  for (let word = queue.pop(); word !== undefined; word = queue.pop()) {
    if (word === '--') return new Arguments(given, operands.concat(queue.reverse()));
    refuseTypographicDash(word, knownAs);
    if (!word.startsWith('-') || word === '-') {
      refusePastedOperand(word);
      operands.push(word);
      continue;
    }
    const equals = word.startsWith('--') ? word.indexOf('=') : -1;
    const option = findOption(equals < 0 ? word : word.slice(0, equals), table, ignoreCase);
    const value = takeValue(option, equals < 0 ? undefined : word.slice(equals + 1), queue, table);
    given.push({ name: option.name, value });
    if (option.value) refusePastedValue(option.name, option.value, value);
    if (isRestOfPassword(queue.at(-1), option, value, table, operands.length)) {
      refuseTypographicDash(queue.at(-1) as string, knownAs);
      refusePastedOperand(queue.at(-1) as string);
      if (/^(pass:)?[\u2018-\u201f]/.test(value)) refusePastedValue(option.name, 'TEXT', value.replace(/^pass:/, ''));
      throw usageError(
        `The word after the value of ${option.name} is neither a file nor an option. It is not shown, since it may be part of the password: put no space before a password, and quote one that has spaces.`,
      );
    }
  }
  return new Arguments(given, operands);
}

/** A space in or before a password makes its rest the next word, which an error about a missing file would show. */
function isRestOfPassword(
  next: string | undefined,
  option: Option,
  value: string,
  table: readonly Option[],
  operandsSoFar: number,
): boolean {
  // After its file, jarsigner takes aliases. An error never shows those.
  const isLiteral =
    option.value === 'PASSWORD'
      ? operandsSoFar === 0
      : option.value === 'SECRET' && /^(pass:|(pass|env|file):?$)/.test(value);
  if (!isLiteral || next === undefined || next === '--' || existsSync(next)) return false;
  const lacksPassword = option.value === 'SECRET' && /^\w+:?$/.test(value);
  if (!next.startsWith('-')) return !PACKAGE_OR_KEY_NAME.test(next);
  const name = next.split('=')[0] as string;
  return lacksPassword && !rowOf(name, table, false);
}

const PACKAGE_OR_KEY_NAME =
  /\.(apk[sm]?|xapk|aab|[jwea]ar|zip|jks|keystore|bks|jceks|p12|pfx|pk8|pem|key|crt|cer|der)$/i;

function rowOf(name: string, table: readonly Option[], ignoreCase: boolean): Option | undefined {
  const fold = (text: string): string => (ignoreCase ? text.toLowerCase().replaceAll('-', '') : text);
  const wanted = fold(name);
  return table.find((row) =>
    [row.name, ...(row.aliases ?? []), ...(row.spellings ?? [])].some((known) => fold(known) === wanted),
  );
}

function findOption(name: string, table: readonly Option[], ignoreCase: boolean): Option {
  const option = rowOf(name, table, ignoreCase);
  if (option?.refused) throw usageError(`${name} is not supported: ${option.refused}`);
  if (option) return option;
  if (/[\u00a0\u202f]/.test(name))
    throw usageError('An option holds a no-break space, as web pages write it. Type the spaces of the line again.');
  const names = table.filter((row) => !row.refused).map((row) => row.name);
  // What follows a colon or the name of a password option may be a password that was typed without its space.
  const start = printable(withoutSecrets(name.replace(/[:=].*|(?<=pass(?!w|-encoding)|^-new).+/is, '')));
  if (start !== name && names.includes(start))
    throw usageError(`An option begins with ${start}, but goes on. Put a space before its value.`);
  throw usageError(`Unknown option ${start}.${didYouMean(start, names)} --help lists the options.`);
}

function takeValue(option: Option, attached: string | undefined, queue: string[], table: readonly Option[]): string {
  const isBoolean = (text: string | undefined): boolean => text === 'true' || text === 'false';
  if (option.value === undefined) {
    if (attached !== undefined) throw usageError(`${option.name} takes no value.`);
    return 'true';
  }
  if (option.value === BOOLEAN) {
    const meant = attached ?? /^(true|false|yes|no|on|off|0|1)$/i.exec(queue.at(-1) ?? '')?.[0];
    if (meant !== undefined && !isBoolean(meant)) throw usageError(`${option.name} takes true or false.`);
    return attached ?? (isBoolean(queue.at(-1)) ? (queue.pop() as string) : 'true');
  }
  const value = attached ?? queue.pop();
  if (value === undefined) throw usageError(`${option.name} needs a value: ${option.value}.`);
  if (attached === undefined && value.startsWith('--') && table.some(({ name }) => name === value))
    throw usageError(`${option.name} needs a value, but ${value} follows it. Is a variable in the command line unset?`);
  if (value === '' && !option.mayBeEmpty) {
    throw usageError(`${option.name} was given an empty value. Is a variable in the command line unset?`);
  }
  return value;
}
