import type { Option } from '../options/parse.js';
import { heading, type Line, verbatim } from './line.js';
import { print } from './output.js';
import { lookOf, STDOUT } from './terminal.js';
import { wrap } from './wrap.js';

export interface Described {
  /** What follows "apkseal" on each usage line. */
  usage: readonly string[];
  /** -h shows its first sentence. */
  about: string;
  /** What follows "apkseal" in each. */
  examples?: readonly string[];
  options: readonly Option[];
  /** The options that -h shows. By default those before the first section. */
  common?: readonly string[];
}

const WIDEST = 100;
const ONE_SCREEN = 80;
const TERM_WIDTH = 34;

/** Help is laid out in a pipe too, since it is read there through a pager. */
const widthUpTo = (most: number): number => Math.min(lookOf(STDOUT).width ?? most, most);

export const firstSentence = (text: string): string => text.split(/\.(?: (?=[A-Z"-])|\n|$)/)[0] as string;

/** A term and its meaning in two columns. */
export function definition(term: string, meaning: string, termWidth = TERM_WIDTH, width = widthUpTo(WIDEST)): string[] {
  const column = Math.min(termWidth, Math.floor(width / 2));
  const [first, ...more] = wrap(meaning, width - column, [], 0);
  const indented = (line: string | undefined): string => `${' '.repeat(column)}${line}`;
  const head = term.length + 4 > column ? [`  ${term}`, indented(first)] : [`  ${term}`.padEnd(column) + first];
  return [...head, ...more.map(indented)];
}

function termOf({ name, aliases = [], value }: Option): string {
  return [name, ...aliases].join(', ') + (value ? ` ${value}` : '');
}

const section = (title: string, lines: readonly Line[]): Line[] =>
  lines.length > 0 ? ['', heading(`${title}:`), ...lines] : [];

function openingLines({ usage, examples = [] }: Described, about: string, width: number): Line[] {
  return [
    ...usage.flatMap((line, index) => wrap(`${index === 0 ? 'Usage:' : '      '} apkseal ${line}`, width, [], 11)),
    '',
    ...about
      .split('\n')
      .flatMap((paragraph) => (paragraph.startsWith(' ') ? paragraph : wrap(paragraph, width, [], 0))),
    ...section(
      'Examples',
      examples.map((example) => verbatim(`  apkseal ${example}`)),
    ),
  ];
}

function optionLines(option: Option, index: number): Line[] {
  const title = option.section ?? (index === 0 ? 'Options' : undefined);
  const lines = definition(termOf(option), option.help);
  return title ? section(title, lines) : lines;
}

export function printHelp(command: Described): void {
  print(
    ...openingLines(command, command.about, widthUpTo(WIDEST)),
    ...command.options.filter((option) => !option.refused).flatMap(optionLines),
  );
}

/** One screen: the first sentence of everything, and only the common options. */
export function printShortHelp(command: Described): void {
  const { about, common } = command;
  const options = command.options.filter(({ refused }) => !refused);
  const firstSection = options.findIndex((option) => option.section);
  const shown = common
    ? common.flatMap((name) => options.filter((option) => option.name === name))
    : options.filter((_, index) => firstSection < 0 || index < firstSection);
  const width = widthUpTo(ONE_SCREEN);
  const termWidth = Math.min(TERM_WIDTH, Math.max(...shown.map((option) => termOf(option).length + 4)));
  print(
    ...openingLines(command, `${firstSentence(about)}.`, width),
    ...section(
      'Common options',
      shown.flatMap((option) => definition(termOf(option), firstSentence(option.help), termWidth, width)),
    ),
    '',
    '--help says more, and lists every option.',
  );
}
