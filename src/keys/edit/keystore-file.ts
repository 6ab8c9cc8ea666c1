// An open editor holds no lock, since it may wait for a person or never be saved. Saving takes the lock, reads the file
// again, and holds the lock until the new file has its name.
import { ApksealError, changedMeanwhile } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { copyOf, startsWith } from '../../bytes/bytes.js';
import { type KeyFile, type KeystoreType, readKeyFile } from '../files/key-file.js';
import { refuseToReplace } from '../files/replace-guard.js';
import { type KeyHost, type KeySource, readKeySource } from '../files/source.js';
import { type KeyOutput, writeLocked } from '../files/write.js';
import type { Passwords } from '../protection/passwords.js';
import type { Keystore, NewEntry } from '../stores/entry.js';
import { openKeystore } from '../stores/keystore.js';
import { emptyKeystore, encodeKeystore, withEntry } from './changes.js';
import { Editor, type Write } from './editor.js';

export async function existingKeystore(host: KeyHost, source: KeySource, passwords: Passwords): Promise<Editor> {
  const file = readKeySource(host, source, 'keystore');
  const store = await openKeystore(host, file, passwords);
  return new Editor(host, store, typeof source === 'string' ? writerOf(host, source, file) : undefined);
}

/** Without a path it is only kept in memory. */
export function newKeystore(
  host: KeyHost,
  path: string | undefined,
  type: KeystoreType,
  password: string,
  overwrite = false,
): Editor {
  const store = emptyKeystore(type, printable(path ?? 'the keystore'), password);
  if (path === undefined) return new Editor(host, store);
  return new Editor(host, store, overwrite ? overwriterOf(host, path) : writerOf(host, path));
}

/** An empty keystore that will take the place of `file`. The old one is kept at `backup`. */
export function replacementKeystore(
  host: KeyHost,
  { path, file, backup }: { path: string; file: KeyFile; backup: string },
  type: KeystoreType,
  password: string,
): Editor {
  const kept = { path: backup, overwrite: false, secret: true, content: () => file.store?.bytes as Uint8Array };
  const write = writerOf(host, path, file, kept);
  // Its entries are all that the file is to hold, so they join nothing.
  return new Editor(host, emptyKeystore(type, file.name, password), (mine) => write(mine));
}

/** The keystore now at `path`, if it is one that the password of `like` opens. */
async function reopened(host: KeyHost, path: string, { name, password }: Keystore): Promise<Keystore | undefined> {
  try {
    const file = readKeyFile(host.readSmallFile(path, 'the keystore'), name);
    return file.isText ? undefined : await openKeystore(host, file, { password });
  } catch {
    return undefined;
  }
}

const holdsKeys = ({ entries }: Keystore): boolean => entries.some(({ kind }) => kind !== 'certificate');

function overwriterOf(host: KeyHost, path: string): Write {
  return async (result) => {
    const content = async (): Promise<Uint8Array> => {
      if (holdsKeys(result.store)) return result.bytes;
      const old = await reopened(host, path, result.store);
      if (!old || holdsKeys(old)) await refuseToReplace(host, path, 'certificate');
      return result.bytes;
    };
    await writeLocked(host, { path, overwrite: true, secret: true, content });
    return result;
  };
}

/** Replaces the file that `original` was read from, or without one makes the file. */
function writerOf(host: KeyHost, path: string, original?: KeyFile, backup?: KeyOutput): Write {
  let expected = original?.store?.bytes;
  const write: Write = async (mine, added) => {
    if (original?.isText)
      throw new ApksealError('unsupported', `${original.name} is a keystore in base64. Decode it before changing it.`);
    const isEdit = expected !== undefined || (added !== undefined && host.checkTarget(path));
    let result = mine;
    const content = async (): Promise<Uint8Array> => {
      if (isEdit && !(expected && startsWith(host.readSmallFile(path, 'the keystore'), expected))) {
        const store = await addedAgain(host, path, mine.store, added);
        result = { store, bytes: await encodeKeystore(host, store) };
      }
      return result.bytes;
    };
    try {
      await writeLocked(host, { path, overwrite: isEdit, secret: !isEdit, isEdit, content }, backup);
    } catch (error) {
      const wasMadeMeanwhile = !isEdit && error instanceof ApksealError && error.code === 'exists';
      if (wasMadeMeanwhile && added && host.checkTarget(path)) return write(mine, added);
      throw error;
    }
    expected = copyOf(result.bytes);
    return result;
  };
  return write;
}

/** Additions can be made again in a file that has changed. Any other change might then hit a key that nobody has seen. */
async function addedAgain(
  host: KeyHost,
  path: string,
  mine: Keystore,
  added: readonly NewEntry[] | undefined,
): Promise<Keystore> {
  let store = added && (await reopened(host, path, mine));
  if (!added || store?.type !== mine.type) throw changedMeanwhile(mine.name);
  for (const entry of added) store = await withEntry(host, store, entry);
  return store;
}
