import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { checkedPath, openKeystore, readKeySource } from '../../../api/keys/commands.js';
import { entriesOfToken, tokenSigner } from '../../../api/keys/holders.js';
import { loadSigner } from '../../../api/keys/signers.js';
import { usageError } from '../../../base/errors.js';
import type { KeySource } from '../../../keys/files/source.js';
import type { Signer } from '../../../keys/signer.js';
import { readSmallFile, sameFile } from '../../../platform/node/files/input-file.js';
import type { KnownCertificates } from '../../../verify/jar/concerns.js';
import { knownInKeystore, knownInToken } from '../../../verify/jar/known-certificates.js';
import { refuseOptionFile } from '../../options/files/targets.js';
import type { Arguments } from '../../options/parse.js';
import { askPassword } from '../../options/secrets/passwords.js';
import { givenPassword } from '../java-passwords.js';
import { bundledRoots } from '../java-roots.js';
import { pathOfJavaFile } from '../java-security.js';
import { tokenOfLine, withPin } from '../providers.js';

const DEFAULT_KEYSTORE = join(homedir(), '.keystore');

/** The keystore's name and bytes. It is read once, since it may be a pipe. */
function keystoreOf(args: Arguments): { name: string; bytes: Uint8Array } {
  args.choice('-storetype', ['PKCS12', 'JKS', 'JCEKS', 'BKS']);
  const given = args.text('-keystore') ?? DEFAULT_KEYSTORE;
  if (/^(?!file:)\w{2,}:\/\//i.test(given)) throw usageError('-keystore takes a file, or NONE for a token.');
  const name = pathOfJavaFile(given);
  return { name, bytes: readSmallFile(checkedPath(name, 'keystore'), 'the keystore') };
}

async function certificatesIn(keystore: KeySource, password: string | undefined): Promise<KnownCertificates> {
  const store = await openKeystore(readKeySource(keystore, 'keystore'), { password }, true);
  return knownInKeystore(store.entries, bundledRoots());
}

export async function knownCertificates(args: Arguments): Promise<KnownCertificates> {
  const token = tokenOfLine(args);
  if (token) return knownInToken(await entriesOfToken(withPin(args, token)), bundledRoots());
  if (!args.has('-keystore') && !existsSync(DEFAULT_KEYSTORE)) return knownInKeystore([], bundledRoots());
  return certificatesIn(keystoreOf(args), givenPassword(args, '-storepass')).catch((error) => {
    // Verifying never asks: as in jarsigner, a keystore that stays locked shows no certificates.
    if (error?.code !== 'password-needed') throw error;
    return knownInKeystore([], bundledRoots());
  });
}

export async function openSigner(
  args: Arguments,
  alias: string,
  output: string,
): Promise<KnownCertificates & { signer: Signer }> {
  refuseOptionFile(args, output);
  const [token, certificate] = [tokenOfLine(args), args.text('-certchain')];
  if (token) {
    const signer = await tokenSigner({ ...withPin(args, token), alias, certificate });
    // Signing has logged in, and the PIN is not sent again.
    return { signer, ...knownInToken(await entriesOfToken(token), bundledRoots()) };
  }
  const keystore = keystoreOf(args);
  if (sameFile(keystore.name, output)) throw usageError(`The result would replace ${output}, which holds a key.`);
  const password = givenPassword(args, '-storepass') ?? (await askPassword('keystore password'));
  const signer = await loadSigner({
    keystore,
    alias,
    certificate,
    password,
    keyPassword: givenPassword(args, '-keypass'),
    askPassword: (of, name) => askPassword(`${of} password for ${name}`),
  });
  return { signer, ...(await certificatesIn(keystore, password)) };
}
