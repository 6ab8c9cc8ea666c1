import { existsSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { ApksealError, usageError } from '../../../base/errors.js';
import { warning } from '../../../base/finding.js';
import { printable } from '../../../base/printable.js';
import {
  isKeystoreFormat,
  isPairFormat,
  type KeyDestination,
  type KeyFormat,
} from '../../../keys/convert/destination.js';
import { sameFile } from '../../../platform/node/files/input-file.js';
import { caution } from '../../print/line.js';
import { printError } from '../../print/output.js';
import { answer } from '../../process/answer.js';
import { refuseOptionFile } from '../files/targets.js';
import type { Arguments, Option } from '../parse.js';
import { askNewPassword } from '../secrets/passwords.js';
import type { PasswordTries, Wanted } from '../secrets/tries.js';
import { refuseUnused } from '../unused.js';

export const DESTINATION_OPTIONS: readonly Option[] = [
  { name: '--out-cert', value: 'FILE', help: "With pk8 or pem, the certificate's file. By default NAME.x509.pem" },
  { name: '--add', help: 'Add to the keystore at --out, and keep its other entries' },
  { name: '--force', help: 'Replace the file at --out; with --add, replace only an entry of the same alias' },
];

/** Neither file need exist yet. */
function isOnePlace(a: string, b: string): boolean {
  return sameFile(a, b) || (basename(a) === basename(b) && sameFile(dirname(a), dirname(b)));
}

/** What a command calls the options for the new keystore's password and the key's. */
interface PasswordOptions {
  store: string;
  key: string;
}

/** Where keys go, without its passwords. It raises every refusal that needs no key, before anyone is asked to type. */
export function destinationOf(args: Arguments, format: KeyFormat, passwords: PasswordOptions): KeyDestination {
  const output = args.text('--out');
  if (output === undefined) throw usageError('--out is needed, to say which file to write.');
  const why = `does not go with the format ${format}`;
  if (!isKeystoreFormat(format)) refuseUnused(args, ['--add', '--out-alias', passwords.store], why);
  if (!isPairFormat(format)) refuseUnused(args, ['--out-cert'], why);
  if (!isKeystoreFormat(format) && !isPairFormat(format)) refuseUnused(args, [passwords.key], why);
  if (format !== 'pepk') refuseUnused(args, ['--encryption-key'], why);
  const certificateOutput = isPairFormat(format) ? certificatePathOf(args, output) : undefined;
  const paths = certificateOutput === undefined ? [output] : [output, certificateOutput];
  for (const path of paths) refuseOptionFile(args, path);
  const [add, overwrite] = [args.has('--add'), args.has('--force')];
  const taken = add || overwrite ? undefined : paths.find((path) => existsSync(path));
  if (taken !== undefined) {
    const orAdd = isKeystoreFormat(format) ? '--add puts the key beside those in it. ' : '';
    const loss =
      format.startsWith('cert') || format === 'pepk' ? 'unless it holds a key' : 'and any key in it is then lost';
    throw new ApksealError(
      'exists',
      `${printable(taken)} already exists, and was left as it is.\n${orAdd}--force replaces the file, ${loss}.`,
    );
  }
  // A keystore that is added to keeps its type, whatever its name suggests.
  const keepsType = add && existsSync(output) && !args.has('--format');
  return { output, certificateOutput, format: keepsType ? undefined : format, add, overwrite };
}

function certificatePathOf(args: Arguments, output: string): string {
  const path = args.text('--out-cert') ?? `${output.slice(0, output.length - extname(output).length)}.x509.pem`;
  if (isOnePlace(output, path)) throw usageError('The key and its certificate need a file each.');
  if (args.has('--out-cert') || !existsSync(path) || existsSync(output)) return path;
  const message = `${printable(path)} already exists, perhaps for another key, and was left as it is.`;
  throw new ApksealError('exists', `${message}\nName the certificate's file with --out-cert.`);
}

/** Call it once the source is open: a password file or a pipe gives the source's passwords first. */
export async function withPasswords(
  tries: PasswordTries,
  to: KeyDestination,
  options: PasswordOptions,
): Promise<KeyDestination> {
  const store: Wanted = { of: 'keystore', option: options.store, what: `keystore password for ${to.output}` };
  return {
    ...to,
    password: await tries.given(store),
    keyPassword: await tries.given({ of: 'key', option: options.key, what: `key password for ${to.output}` }),
    askPassword: (isNew) => (isNew ? askNewPassword(`new ${store.what}`, store.option) : tries.ask(store)),
  };
}

/** Says what was written, or prints `result` for --json. Either way the warnings go to standard error. */
export function reportSaved(args: Arguments, result: object, warnings: readonly string[], lines: string[]): number {
  const findings = warnings.map((message) => warning('key-warning', message));
  const exit = answer(args, true, { ...result, findings }, () => lines);
  printError(...warnings.map(caution));
  return exit;
}
