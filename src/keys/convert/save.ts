import { usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { toUtf8 } from '../../bytes/encodings.js';
import { toPem } from '../../x509/pem.js';
import { checkKeyPassword, checkNewPassword } from '../edit/changes.js';
import type { Editor } from '../edit/editor.js';
import { existingKeystore, newKeystore } from '../edit/keystore-file.js';
import type { KeyHost } from '../files/source.js';
import { guarded, type KeyOutput, writeLocked } from '../files/write.js';
import { encryptPkcs8 } from '../protection/encrypted-key.js';
import type { NewEntry } from '../stores/entry.js';
import { storedAlias } from '../stores/keystore.js';
import { defaultTypeAt, isKeystoreFormat, type KeyDestination, STORE_TYPES, type Written } from './destination.js';
import { saveForPlay } from './pepk.js';

const SHORTEST_FOR_KEYTOOL = 6;

export function saveEntries(host: KeyHost, entries: readonly NewEntry[], to: KeyDestination): Promise<Written> {
  if (to.alias !== undefined && entries.length > 1)
    throw usageError(`A new alias names one entry, but there are ${entries.length}. Choose one by its alias.`);
  if (to.format === 'pepk') return saveForPlay(host, entries[0] as NewEntry, to);
  return isKeystoreFormat(to.format)
    ? saveInKeystore(host, entries, to)
    : saveInFiles(host, entries[0] as NewEntry, to);
}

async function openDestination(host: KeyHost, to: KeyDestination): Promise<Editor> {
  const { output, format, password, askPassword, add, overwrite } = to;
  const type = (format && STORE_TYPES[format]) ?? defaultTypeAt(output);
  if (!(host.checkTarget(output) && add)) {
    const chosen = password ?? ((await askPassword?.(true)) as string);
    return newKeystore(host, output, type, chosen, overwrite === true && !add);
  }
  const passwords = { password, askPassword: askPassword && (() => askPassword(false)) };
  const editor = await existingKeystore(host, output, passwords);
  if (format === undefined || editor.type === type) return editor;
  throw usageError(
    `${printable(output)} is a ${editor.type} keystore, and adding to it cannot make it ${type}. Leave the format out.`,
  );
}

async function saveInKeystore(host: KeyHost, entries: readonly NewEntry[], to: KeyDestination): Promise<Written> {
  const editor = await openDestination(host, to);
  // It may have opened the keystore in another spelling than the one given.
  const storePassword = editor.store.password as string;
  const password = to.keyPassword === undefined || to.keyPassword === to.password ? storePassword : to.keyPassword;
  checkKeyPassword(editor.type, storePassword, password);
  // An entry that was there may be replaced, but never one that this call has just added.
  const replaceable = new Set(to.overwrite ? editor.aliases.map((alias) => storedAlias(editor.type, alias)) : []);
  for (const { key, ...entry } of entries) {
    const alias = to.alias ?? entry.alias;
    await editor.addEntry(
      { ...entry, alias, key: key && { ...key, password } },
      replaceable.delete(storedAlias(editor.type, alias)),
    );
  }
  await (to.add ? editor.saveAdding() : editor.save());
  const warnings: string[] = [];
  if (storePassword === '') warnings.push('The password is empty, so anyone who has the file has the key.');
  if (storePassword.length < SHORTEST_FOR_KEYTOOL)
    warnings.push(
      `keytool will not change a keystore whose password has fewer than ${SHORTEST_FOR_KEYTOOL} characters.`,
    );
  if (editor.type === 'PKCS12' && /[^ -~]/.test(storePassword))
    warnings.push('Java 17 cannot open a PKCS#12 keystore whose password is not ASCII.');
  return { files: [to.output], form: `${editor.type} keystore`, warnings, alias: editor.aliases.at(-1) };
}

async function saveInFiles(host: KeyHost, { key, certificates }: NewEntry, to: KeyDestination): Promise<Written> {
  const { output, certificateOutput, format, keyPassword } = to;
  const overwrite = to.overwrite === true;
  const chain = toUtf8(certificates.map((certificate) => toPem('CERTIFICATE', certificate)).join(''));
  const certificateAt = (path: string): KeyOutput =>
    guarded(host, path, format === 'cert-der' ? (certificates[0] as Uint8Array) : chain, {
      mayBe: 'certificate',
      overwrite,
    });
  if (certificateOutput === undefined) {
    await writeLocked(host, certificateAt(output));
    return { files: [output], form: 'certificate', warnings: [] };
  }
  const { pkcs8 } = key as NonNullable<NewEntry['key']>;
  const isPlain = keyPassword === undefined;
  const stored = isPlain ? pkcs8 : await encryptPkcs8(host, pkcs8, checkNewPassword(keyPassword));
  const bytes = format === 'pk8' ? stored : toUtf8(toPem(isPlain ? 'PRIVATE KEY' : 'ENCRYPTED PRIVATE KEY', stored));
  // The key goes last: should both paths turn out to be one file, the key is what stays.
  await writeLocked(
    host,
    { path: output, overwrite, secret: true, content: () => bytes },
    certificateAt(certificateOutput),
  );
  return {
    files: [output, certificateOutput],
    form: `${isPlain ? 'unencrypted' : 'encrypted'} key and its certificate`,
    warnings: [],
  };
}
