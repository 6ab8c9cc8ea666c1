import {
  backupPathOf,
  copyEntries,
  openSource,
  readKeySource,
  replacementKeystore,
} from '../../../api/keys/commands.js';
import { usageError } from '../../../base/errors.js';
import type { Keystore } from '../../../keys/stores/entry.js';
import { sameFile } from '../../../platform/node/files/input-file.js';
import type { Arguments } from '../../options/parse.js';
import { printError } from '../../print/output.js';
import { givenPassword } from '../java-passwords.js';
import { ask, confirm, newPassword } from './dialog.js';
import { openOrCreateStore, passwordsOf, pkcs12KeyPassword, saveStore, storePath, storeType } from './store.js';

export async function importKeystore(args: Arguments): Promise<void> {
  if (!args.has('-srckeystore')) throw usageError('-srckeystore is needed.');
  const alias = args.text('-srcalias');
  if (alias === undefined && args.has('-destalias')) throw usageError('-destalias needs -srcalias.');
  const [from, to] = [storePath(args, 'src'), storePath(args, 'dest')];
  const isInPlace = sameFile(from, to);
  if (isInPlace && alias !== undefined)
    throw usageError('The source is the destination, and -srcalias would drop its other entries. Use -changealias.');
  printError(`Importing keystore ${from} to ${to}...`);
  const opened = isInPlace ? undefined : await openOrCreateStore(args, 'dest');
  const file = readKeySource(from, 'keystore');
  const passwords = passwordsOf(args, 'src');
  const source = await openSource(file, passwords);
  if (!source.isChecked)
    printError('Warning: the integrity of the source keystore has NOT been verified, since no password confirmed it.');
  const backup = backupPathOf(from);
  // In place, this is the migration that keytool itself recommends for JKS.
  const target =
    opened ??
    replacementKeystore({ path: from, file, backup }, storeType(args, 'dest'), await passwordInPlace(args, source));
  const imported = await copyEntries(source, target, {
    alias,
    newAlias: args.text('-destalias'),
    passwords,
    onTaken: (taken) => askWhereTo(args, taken),
    keyPassword: () => newKeyPassword(args, target.store),
  });
  await saveStore(args, target);
  if (isInPlace) printError(`Migrated "${from}" to ${target.type}. The old keystore is kept as "${backup}".`);
  if (alias !== undefined) return;
  printError(
    ...imported.map((name) => `Entry for alias ${name} successfully imported.`),
    `Import command completed:  ${imported.length} entries successfully imported, ${source.entries.length - imported.length} entries failed or cancelled`,
  );
}

async function passwordInPlace(args: Arguments, store: Keystore): Promise<string> {
  const given = givenPassword(args, '-deststorepass');
  if (given === undefined && store.password !== undefined) return store.password;
  return newPassword(given, 'Enter destination keystore password:  ');
}

/** Undefined where the user cancels this entry. */
async function askWhereTo(args: Arguments, alias: string): Promise<{ alias: string; replaces: boolean } | undefined> {
  if (args.has('-noprompt')) printError(`Warning: Overwriting existing alias ${alias} in destination keystore`);
  if (args.has('-noprompt') || (await confirm(`Existing entry alias ${alias} exists, overwrite?`)))
    return { alias, replaces: true };
  const other = await ask('Enter new alias name (RETURN to cancel import for this entry):  ');
  return other === '' ? undefined : { alias: other, replaces: false };
}

async function newKeyPassword(args: Arguments, store: Keystore): Promise<string | undefined> {
  const given = givenPassword(args, '-destkeypass');
  if (store.type === 'PKCS12') return pkcs12KeyPassword(store, given, '-destkeypass');
  return given === undefined ? undefined : newPassword(given, '');
}
