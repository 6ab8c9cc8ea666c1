import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { existingKeystore, newKeystore } from '../../../api/keys/commands.js';
import { usageError } from '../../../base/errors.js';
import type { Editor } from '../../../keys/edit/editor.js';
import type { KeystoreType } from '../../../keys/files/key-file.js';
import type { Passwords } from '../../../keys/protection/passwords.js';
import type { Keystore } from '../../../keys/stores/entry.js';
import type { Arguments } from '../../options/parse.js';
import { warnOfUnused } from '../../options/unused.js';
import { printError } from '../../print/output.js';
import { givenPassword } from '../java-passwords.js';
import { ask, newPassword } from './dialog.js';

export const DEFAULT_ALIAS = 'mykey';
export const aliasOf = (args: Arguments): string => args.text('-alias') ?? DEFAULT_ALIAS;

/** The options of the one keystore, or of one side of -importkeystore. */
type Side = '' | 'src' | 'dest';

const SIDE_NAMES = { '': '', src: 'source ', dest: 'destination ' };

export function storePath(args: Arguments, side: Side = ''): string {
  if (args.text(`-${side}keystore`) === 'NONE')
    throw usageError(`-${side}keystore NONE is supported with -list and -exportcert only, for a PKCS#11 token.`);
  return args.text(`-${side}keystore`) ?? join(homedir(), '.keystore');
}

export function storeType(args: Arguments, side: Side = ''): KeystoreType {
  return args.choice(`-${side}storetype`, ['PKCS12', 'JKS', 'JCEKS', 'BKS'] as const) ?? 'PKCS12';
}

export function passwordsOf(args: Arguments, side: Side = ''): Passwords {
  storeType(args, side);
  return {
    password: givenPassword(args, `-${side}storepass`),
    keyPassword: givenPassword(args, `-${side}keypass`),
    askPassword: (of, name) =>
      ask(of === 'key' ? `Enter key password for <${name}>: ` : `Enter ${SIDE_NAMES[side]}keystore password:  `, true),
  };
}

export function openStore(args: Arguments, side: Side = ''): Promise<Editor> {
  return existingKeystore(storePath(args, side), passwordsOf(args, side));
}

export async function openOrCreateStore(args: Arguments, side: Side = ''): Promise<Editor> {
  const path = storePath(args, side);
  if (existsSync(path)) {
    const editor = await openStore(args, side);
    if (storeType(args, side) !== editor.type)
      warnOfUnused(args, [`-${side}storetype`], `on a keystore that exists: it stays ${editor.type}`);
    return editor;
  }
  const password = await newPassword(
    givenPassword(args, `-${side}storepass`),
    `Enter ${SIDE_NAMES[side]}keystore password:  `,
  );
  return newKeystore(path, storeType(args, side), password);
}

export async function saveStore(args: Arguments, editor: Editor): Promise<void> {
  await editor.saveAdding();
  if (args.has('-v')) printError(`[Storing ${editor.store.name}]`);
}

/** In PKCS#12 keytool gives every key the keystore's password, whatever it is told. */
export function pkcs12KeyPassword({ password }: Keystore, given: string | undefined, option: string): string {
  if (given !== undefined && given !== password)
    printError(`Warning: in a PKCS12 keystore a key has the keystore's password, so ${option} is not used.`);
  return password as string;
}
