// How this folder fits: identify/ says what a file is, and files/ takes it apart without a password, or writes one
// without harm to another. stores/ opens each keystore format, protection/ leads from a password to a cipher, and edit/
// changes a keystore and saves it. This file and list.ts read keys from any of those, and convert/ saves them in another
// form. pair/ makes keys and certificates, and a Signer of a key. holders.ts opens keys that stay in a token or a
// program, signer.ts checks what any Signer returns, and pins/ says whom to trust. keytool/ has the ways of that tool.
import { badKeyFile, usageError } from '../base/errors.js';
import { describeContent, type KeyFile } from './files/key-file.js';
import { type KeyHost, type KeySource, readCertificates, readKeySource } from './files/source.js';
import { checkPair, type KeyPair } from './pair/key-pair.js';

import type { Passwords } from './protection/passwords.js';

/** Where a key is: in a `keystore`, or in `key` with its `certificate`. Formats are told from the content. */
export interface LoadSignerOptions extends Passwords {
  /** PKCS#12, JKS, JCEKS or BKS. */
  keystore?: KeySource | undefined;
  /** Needed where the keystore has several keys. */
  alias?: string | undefined;
  /** PKCS#8 or a traditional OpenSSL key, plain or encrypted. */
  key?: KeySource | undefined;
  /** The key's certificate, then any issuers. Needed with `key`, unless that file holds them too. */
  certificate?: KeySource | undefined;
}

export async function loadPair(host: KeyHost, options: LoadSignerOptions): Promise<KeyPair> {
  const { keystore, key } = options;
  if (keystore !== undefined && key === undefined) {
    const { keyInStoreFile } = await import('./stores/take.js');
    return keyInStoreFile(host, readKeySource(host, keystore, 'keystore'), options);
  }
  if (key !== undefined && keystore === undefined)
    return keyInFile(host, readKeySource(host, key, 'key'), stemOf(key), options);
  throw usageError('Give either a keystore, or a key and its certificate.');
}

/** A key file's name up to its first dot. */
export function stemOf(source: KeySource): string | undefined {
  return typeof source === 'string' ? source.split(/[\\/]/).at(-1)?.split('.')[0] || undefined : undefined;
}

export async function keyInFile(
  host: KeyHost,
  file: KeyFile,
  name: string | undefined,
  options: LoadSignerOptions,
): Promise<KeyPair> {
  const [key, another] = file.keys;
  if (!key) throw badKeyFile(`${file.name} is not a private key but ${describeContent(file)}.`);
  if (another)
    throw badKeyFile(`${file.name} holds several private keys. Keep the one to sign with in a file of its own.`);
  if (options.certificate === undefined && file.certificates.length === 0)
    throw usageError(`The key in ${file.name} needs its certificate too. The command takes it with --cert.`);
  const certificates =
    options.certificate === undefined ? file.certificates : readCertificates(host, options.certificate);
  const privateKey =
    key.form === 'plain'
      ? key.pkcs8
      : await (await import('./protection/encrypted-key.js')).unlockKeyFile(host, file, key, options);
  const pair = { privateKey, certificates, name };
  await checkPair(host, pair, `the one in ${file.name}`);
  return pair;
}
