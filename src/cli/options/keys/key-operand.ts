import { usageError } from '../../../base/errors.js';
import type { KeySource } from '../../../keys/files/source.js';
import type { TokenSource } from '../../../keys/holders.js';
import type { LoadSignerOptions } from '../../../keys/load.js';
import type { Arguments, Option } from '../parse.js';
import type { PasswordTries } from '../secrets/tries.js';
import { refuseUnused, warnOfUnused } from '../unused.js';
import { DEBUG_KEY, debugKeystorePath } from './debug-keystore.js';
import { KEY_HOLDERS, withKeyOptions } from './key.js';
import { tokenFromArguments } from './token.js';

export const DEBUG_OPTION: Option = { name: '--debug', help: 'Read the Android debug keystore' };

export function keyFilesOf(args: Arguments): string[] {
  return [...args.operands, ...args.all('--ks'), ...args.all('--key')].slice(0, 1);
}

/** For commands that read one file, named by an operand or by the key options. */
export async function withKeyOperand<T>(
  args: Arguments,
  use: (source: KeySource, options: LoadSignerOptions) => Promise<T>,
  tries?: PasswordTries,
): Promise<T> {
  const given = args.operands.length + [...KEY_HOLDERS, '--debug'].filter((name) => args.has(name)).length;
  if (given !== 1)
    throw usageError(
      `${given === 0 ? 'No file was' : 'Several files were'} given, and one is needed. --help shows the usage.`,
    );
  if (args.has('--debug')) {
    const useDebugKey = ({
      alias = DEBUG_KEY.alias,
      password = DEBUG_KEY.password,
      ...rest
    }: LoadSignerOptions): Promise<T> => use(debugKeystorePath(), { ...rest, alias, password });
    return withKeyOptions(args, 'the debug keystore', useDebugKey, tries);
  }
  const [operand] = args.operands;
  const useNamed = (options: LoadSignerOptions): Promise<T> =>
    use((operand ?? options.keystore ?? options.key) as KeySource, options);
  return withKeyOptions(args, operand ?? 'the source', useNamed, tries);
}

/** For commands that only read certificates, which may also be in a token. */
export async function withKeyOperandOrToken<T>(
  args: Arguments,
  use: (source: KeySource | TokenSource, options: LoadSignerOptions) => Promise<T>,
): Promise<T> {
  if (!args.has('--pkcs11-module')) {
    refuseUnused(args, ['--pkcs11-token'], 'needs --pkcs11-module');
    return withKeyOperand(args, use);
  }
  if (args.operands.length > 0) throw usageError('A file and a token were given, and one is needed.');
  refuseUnused(args, [...KEY_HOLDERS, '--debug', '--pass-encoding'], 'does not go with --pkcs11-module');
  return use(await tokenFromArguments(args, 'the token'), { alias: args.text('--ks-key-alias') });
}

/** For a source that turned out to need no password. */
export function warnOfUnusedPassword(args: Arguments): void {
  if (!args.has('--pkcs11-module'))
    warnOfUnused(args, ['--ks-pass', '--pass-encoding'], 'on a file that is not a keystore');
}
