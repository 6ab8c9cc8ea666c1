import { resolve } from 'node:path';
import { ApksealError, usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { decodeText } from '../../../bytes/text.js';
import { readSmallFile } from '../../../platform/node/files/input-file.js';
import { failureLines } from '../../print/failure.js';
import { manner } from '../../print/manner.js';
import { printError } from '../../print/output.js';
import { askLine, isInteractive } from './prompt.js';

export const PASSWORD_FORMS = 'pass:TEXT, env:NAME, file:PATH or stdin';

const unreadLines = new Map<string, string[]>();

/** A hidden prompt on a terminal, else the next line of standard input. `what` is like "keystore password for a.jks". */
export async function askPassword(what: string, option?: string): Promise<string> {
  const line = await askLine(`Enter the ${what}: `, { hidden: true });
  if (line !== undefined) return line;
  throw new ApksealError(
    'password-needed',
    `The ${printable(what)} is needed, but no option gives it and standard input has ended.${option ? `\nPass ${option} env:NAME.` : ''}`,
  );
}

export const MOST_TRIES = 3;

/** A script would give the same answer again, and a drop-in asks as often as its tool does. */
export const mayAskAgain = (): boolean => !manner().isDropIn && isInteractive();

/** On a terminal it is asked for twice, since a slip would lock the key away. */
export async function askNewPassword(what: string, option?: string): Promise<string> {
  for (let tries = 1; ; tries++) {
    const password = await askPassword(what, option);
    if (!isInteractive() || password === (await askPassword('same password again'))) return password;
    if (tries === MOST_TRIES || !mayAskAgain()) throw usageError('The two passwords differ. Nothing was written.');
    printError(...failureLines('The two passwords differ.'));
  }
}

export function fromVariable(name: string): string {
  const value = process.env[name];
  if (value !== undefined) return value;
  // "env:$NAME" puts the secret itself where its name belongs.
  const shown = /^[A-Z_][A-Z0-9_]*$/.test(name) && !Object.values(process.env).includes(name) ? name : 'named';
  throw usageError(`The environment variable ${shown} is not set. Give its name, with no $ before it.`);
}

export function linesOfPasswordFile(path: string): string[] {
  const text = decodeText(readSmallFile(path, 'the password file'));
  return text === '' ? [] : text.replace(/\n$/, '').split('\n');
}

/** Resolves one of apksigner's forms. Each use of one file, or of stdin, takes its next line. */
export async function resolvePassword(spec: string, what: string): Promise<string> {
  if (spec === 'stdin') return askPassword(what);
  if (spec.startsWith('pass:')) return spec.slice('pass:'.length);
  if (spec.startsWith('env:')) return fromVariable(spec.slice('env:'.length));
  if (!spec.startsWith('file:')) throw usageError(`Give the ${printable(what)} as ${PASSWORD_FORMS}.`);
  const path = spec.slice('file:'.length);
  const lines = unreadLines.get(resolve(path)) ?? linesOfPasswordFile(path);
  unreadLines.set(resolve(path), lines);
  const line = lines.shift();
  if (line !== undefined) return line;
  throw new ApksealError(
    'password-needed',
    printable(`${path} has no line left for the ${what}. Each use of a password file takes its next line.`),
  );
}
