import type { Editor } from '../edit/editor.js';
import type { KeyFile } from '../files/key-file.js';
import type { KeyHost } from '../files/source.js';
import type { Passwords } from '../protection/passwords.js';
import type { Keystore } from '../stores/entry.js';
import { findEntry, hasKeysApart, openKeystore, openUnchecked, storedAlias } from '../stores/keystore.js';
import { takeEntry } from '../stores/take.js';

/** keytool takes an empty answer to its question for "I have no password", and goes on where the format allows that. */
export async function openSource(host: KeyHost, file: KeyFile, passwords: Passwords): Promise<Keystore> {
  let answer: string | undefined;
  const askPassword: Passwords['askPassword'] = async (of, name) => {
    answer = ''; // The end of input counts as an empty answer.
    answer = (await passwords.askPassword?.(of, name)) ?? '';
    return answer;
  };
  return openKeystore(host, file, { ...passwords, askPassword }).catch((error) => {
    if (answer !== '' || !file.store || !hasKeysApart(file.store.type)) throw error;
    return openUnchecked(host, file);
  });
}

interface CopySettings {
  /** The one entry to copy. By default all are. */
  alias: string | undefined;
  newAlias: string | undefined;
  /** The source's. */
  passwords: Passwords;
  /** Where an entry goes whose alias is taken. Undefined leaves it out. */
  onTaken(alias: string): Promise<{ alias: string; replaces: boolean } | undefined>;
  /** Undefined lets a key keep the password that it had. */
  keyPassword(): Promise<string | undefined>;
}

/** Gives the aliases of the entries that were copied, as the source has them. */
export async function copyEntries(
  host: KeyHost,
  source: Keystore,
  target: Editor,
  settings: CopySettings,
): Promise<string[]> {
  const copied: string[] = [];
  for (const entry of settings.alias === undefined ? source.entries : [findEntry(source, settings.alias)]) {
    const alias = settings.newAlias ?? entry.alias;
    const place = target.has(alias) ? await settings.onTaken(alias) : { alias, replaces: false };
    if (!place) continue;
    const taken = await takeEntry(host, source, entry.alias, settings.passwords);
    const key = taken.key && { ...taken.key, password: (await settings.keyPassword()) ?? taken.key.password };
    await target.addEntry({ ...taken, alias: place.alias, key }, place.replaces);
    copied.push(storedAlias(source.type, entry.alias));
  }
  return copied;
}

export function backupPathOf(host: KeyHost, path: string): string {
  let backup = `${path}.old`;
  for (let n = 2; host.sameFile(backup, backup); n++) backup = `${path}.old${n}`;
  return backup;
}
