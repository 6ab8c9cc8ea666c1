// An option that is taken must have its effect. Where it cannot, and the result would not be what was asked for, the
// run is refused. Where the result is the same without it, as in a script that passes it every time, there is a warning.
import { usageError } from '../../base/errors.js';
import { caution } from '../print/line.js';
import { printError } from '../print/output.js';
import type { Arguments } from './parse.js';

/** `why` completes "OPTION ...". */
export function refuseUnused(args: Arguments, names: readonly string[], why: string): void {
  const name = names.find((each) => args.has(each));
  if (name) throw usageError(`${name} ${why}.`);
}

/** `when` completes "OPTION has no effect ...". */
export function warnOfUnused(args: Arguments, names: readonly string[], when: string): void {
  for (const name of names) if (args.has(name)) printError(caution(`${name} has no effect ${when}.`));
}

/** The one of `options` that was given, if any. */
export function oneOf(args: Arguments, options: readonly string[]): string | undefined {
  const [first, second] = options.filter((name) => args.has(name));
  if (second) throw usageError(`${first} and ${second} exclude each other.`);
  return first;
}
