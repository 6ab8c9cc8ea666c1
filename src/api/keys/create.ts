import { host } from '#host';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { defaultTypeAt } from '../../keys/convert/destination.js';
import type { KeystoreEditor } from '../../keys/edit/editor.js';
import { existingKeystore, newKeystore } from '../../keys/edit/keystore-file.js';
import type { KeySource } from '../../keys/files/source.js';
import { type GenerateKeyOptions, generatePair } from '../../keys/pair/generate.js';
import type { KeyPair } from '../../keys/pair/key-pair.js';
import { PASSWORD_OPTIONS, type Passwords } from '../../keys/protection/passwords.js';
import type { OutputBytes } from '../files/outputs.js';

const GENERATE_OPTIONS: OptionNames<GenerateKeyOptions> = {
  subject: true,
  type: true,
  size: true,
  validityDays: true,
  notBefore: true,
  hash: true,
};

/**
 * Makes a key and its self-signed certificate, in memory. Keep it with `createKeystore`: an app can be updated only
 * with the key that signed it.
 *
 * @example
 * const key = await generateKey({ subject: 'CN=Example, O=Example Ltd', type: 'EC' });
 * @throws {ApksealError} `usage` for a subject, size, validity or hash that cannot be; `unsupported` for DSA in a
 * browser.
 */
export async function generateKey(options: GenerateKeyOptions): Promise<KeyPair> {
  refuseNearMisses(options, GENERATE_OPTIONS);
  return generatePair(host, options ?? {});
}

/** Options of `createKeystore`. */
export interface CreateKeystoreOptions {
  password: string;
  /** By default the key's name, or else `key`. It is stored in lower case, as Java does, but in BKS as it is. */
  alias?: string | undefined;
  /** By default PKCS12, or BKS for an `output` that ends in `.bks`. */
  type?: 'PKCS12' | 'JKS' | 'BKS' | undefined;
  /** For JKS and BKS only: a password for the key that is not the keystore's. */
  keyPassword?: string | undefined;
  /** Also write it to this path, readable by its owner alone. */
  output?: string | undefined;
  /** Let `output` replace a file. */
  overwrite?: boolean | undefined;
}

const CREATE_OPTIONS: OptionNames<CreateKeystoreOptions> = {
  password: true,
  alias: true,
  type: true,
  keyPassword: true,
  output: true,
  overwrite: true,
};

/**
 * Makes a new keystore that holds one key, and gives its bytes. To add to a keystore, use `editKeystore`.
 *
 * @example
 * await createKeystore(key, { password, alias: 'release', output: 'release.p12' });
 * @throws {ApksealError} `exists` if `output` is taken and `overwrite` is not set; `key-mismatch` if the certificate
 * is another key's; `io`; `usage`.
 */
export async function createKeystore(key: KeyPair, options: CreateKeystoreOptions): Promise<OutputBytes> {
  refuseNearMisses(options, CREATE_OPTIONS);
  const { output, type = defaultTypeAt(output), password, keyPassword, alias, overwrite } = options ?? {};
  const editor = newKeystore(host, output, type, password, overwrite === true);
  await editor.add(key, { alias, keyPassword });
  return (await editor.save()) as OutputBytes;
}

/**
 * Opens a keystore to add, rename or delete keys, or to change passwords. Other entries stay sealed as they are, so
 * their passwords are not needed, and PKCS#12 keeps its algorithms and iteration counts. It holds no lock until `save`,
 * so it need not be closed.
 *
 * @example
 * const keystore = await editKeystore('release.p12', { password });
 * await keystore.add(await generateKey({ subject: 'CN=Upload' }), { alias: 'upload' });
 * await keystore.rename('key', 'release');
 * await keystore.save();
 * @throws {ApksealError} `wrong-store-password` or `password-needed`; `bad-key-file` if it is damaged or no keystore;
 * `io`.
 */
export async function editKeystore(keystore: KeySource, passwords: Passwords = {}): Promise<KeystoreEditor> {
  refuseNearMisses(passwords, PASSWORD_OPTIONS);
  return existingKeystore(host, keystore, passwords);
}
