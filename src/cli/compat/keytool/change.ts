import { unlockKey } from '../../../api/keys/commands.js';
import { usageError } from '../../../base/errors.js';
import { findEntry, findKey, quoted } from '../../../keys/stores/keystore.js';
import type { Arguments } from '../../options/parse.js';
import { printError } from '../../print/output.js';
import { givenPassword } from '../java-passwords.js';
import { ask, newPassword } from './dialog.js';
import { aliasOf, openStore, passwordsOf, saveStore } from './store.js';

export async function deleteEntry(args: Arguments): Promise<void> {
  const editor = await openStore(args);
  await editor.delete(args.text('-alias') ?? (await ask('Enter alias name:  ')));
  await saveStore(args, editor);
}

export async function changeAlias(args: Arguments): Promise<void> {
  const editor = await openStore(args);
  const entry = findEntry(editor.store, aliasOf(args));
  const newAlias = args.text('-destalias') ?? (await ask('Enter destination alias name:  '));
  const passwords = passwordsOf(args);
  // The key stays sealed, so its password is only checked where it is given.
  if (entry.kind === 'key' && passwords.keyPassword !== undefined) await unlockKey(editor.store, entry, passwords);
  await editor.rename(entry.alias, newAlias);
  await saveStore(args, editor);
}

export async function changeStorePassword(args: Arguments): Promise<void> {
  const editor = await openStore(args);
  const keysLeft = await editor.changePassword(
    await newPassword(givenPassword(args, '-new'), 'New keystore password: '),
  );
  // In JKS every key keeps its own, as keytool's users expect.
  if (editor.type === 'PKCS12')
    printError(
      ...keysLeft.map((alias) => `Warning: the key ${quoted(alias)} has a password of its own, and keeps it.`),
    );
  await saveStore(args, editor);
}

export async function changeKeyPassword(args: Arguments): Promise<void> {
  const editor = await openStore(args);
  if (editor.type === 'PKCS12')
    throw usageError("In a PKCS12 keystore a key has the keystore's password. Use -storepasswd.");
  const entry = findKey(editor.store, aliasOf(args));
  const { password: keyPassword } = await unlockKey(editor.store, entry, passwordsOf(args));
  const password = await newPassword(givenPassword(args, '-new'), `New key password for <${entry.alias}>: `);
  await editor.changeKeyPassword(entry.alias, password, { keyPassword });
  await saveStore(args, editor);
}
