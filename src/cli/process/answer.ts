import type { Finding } from '../../base/finding.js';
import { expectSignerOf } from '../options/expect-signer.js';
import type { Arguments } from '../options/parse.js';
import { findingLines } from '../print/findings.js';
import { type Line, styled } from '../print/line.js';
import { manner } from '../print/manner.js';
import { printAll, printError, printJson } from '../print/output.js';
import { Exit } from './command.js';

/** For a yes that was asked for with --expect-signer, which no other signer could have got. */
export function withPinConfirmed(lines: readonly Line[], at = 1): Line[] {
  return lines.toSpliced(at, 0, '  The signer is the expected one.');
}

/** Prints `result` for --json, and otherwise `lines`, whose first is the verdict. Gives the exit code. */
export function answer(
  args: Arguments,
  isYes: boolean,
  result: object,
  lines: () => readonly Line[],
  pinAt?: number,
): number {
  if (args.has('--json')) printJson(result);
  else {
    const [first = '', ...rest] = lines();
    const all = [{ tone: isYes ? 'yes' : 'no', ...styled(first) } as const, ...rest];
    printAll(isYes && expectSignerOf(args) ? withPinConfirmed(all, pinAt) : all);
  }
  return isYes ? Exit.yes : Exit.no;
}

/** The same for a command that has written `output`. Its findings go to standard error. */
export function wrote(
  args: Arguments,
  result: { output: string; findings: readonly Finding[]; [field: string]: unknown },
  [first, ...rest]: readonly [string, ...Line[]],
): number {
  const { output, findings } = result;
  // Under --quiet, only this line says whose warnings follow.
  const isKept = manner().isQuiet && findings.some(({ severity }) => severity !== 'info');
  const lines = [{ text: first, tone: isKept ? 'problem' : 'yes', whole: [output] } as const, ...rest];
  // The lines are one sentence, so a pin is confirmed after them.
  answer(args, true, result, () => lines, lines.length);
  if (!args.has('--json')) printError(...findingLines(findings));
  return Exit.yes;
}
