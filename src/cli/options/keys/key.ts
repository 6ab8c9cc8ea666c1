import { existsSync } from 'node:fs';
import { badKeyFile } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { toUtf8 } from '../../../bytes/encodings.js';
import type { KeySource } from '../../../keys/files/source.js';
import type { LoadSignerOptions } from '../../../keys/load.js';
import type { SignatureHash } from '../../../keys/signer.js';
import type { Arguments, Option } from '../parse.js';
import { fromVariable, PASSWORD_FORMS } from '../secrets/passwords.js';
import { PasswordTries, type Wanted } from '../secrets/tries.js';
import { oneOf } from '../unused.js';

export const KEYSTORE_PASSWORD: Option = {
  name: '--ks-pass',
  value: 'SECRET',
  help: `The keystore's password: ${PASSWORD_FORMS}. By default it is asked for`,
};

/** The options that find and open a keystore. */
export const KEYSTORE_OPTIONS: readonly Option[] = [
  { section: 'Key', name: '--ks', value: 'FILE', help: 'A keystore: PKCS#12, JKS, JCEKS or BKS, also as base64' },
  { name: '--ks-env', value: 'NAME', help: 'The keystore, as base64 in this environment variable' },
  { name: '--ks-key-alias', aliases: ['--alias'], value: 'ALIAS', help: 'Which key, where there are several' },
  KEYSTORE_PASSWORD,
  {
    name: '--pass-encoding',
    value: 'CHARSET',
    help: 'Also try non-ASCII passwords as a console in this character set sends them',
  },
  {
    name: '--key-properties',
    value: 'FILE',
    help: 'Take the keystore, alias and passwords from the file of a Gradle, Flutter, Tauri, React Native, Ant, Expo or Cordova project',
  },
];

/** The options for a private key in a file. */
export const KEY_OPTIONS: readonly Option[] = [
  ...KEYSTORE_OPTIONS,
  { name: '--key-pass', value: 'SECRET', help: "The key's password, where it is not the keystore's" },
  { name: '--key', value: 'FILE', help: 'A private key in DER or PEM, such as a .pk8 file' },
  { name: '--key-env', value: 'NAME', help: 'The private key, as PEM or base64 in this environment variable' },
  { name: '--cert', value: 'FILE', help: "The key's certificate or chain, in DER or PEM" },
  { name: '--cert-env', value: 'NAME', help: 'The certificate, as PEM or base64 in this environment variable' },
];

export const SIGNATURE_HASH_OPTION: Option = {
  name: '--signature-hash',
  value: 'sha256|sha512',
  help: 'Make every signature with this hash, for a holder that allows only one',
};

export function signatureHashOf(args: Arguments): SignatureHash | undefined {
  const hash = args.choice(SIGNATURE_HASH_OPTION.name, ['sha256', 'sha512'] as const);
  return hash && (hash === 'sha256' ? 'SHA-256' : 'SHA-512');
}

export const KEY_HOLDERS = ['--ks', '--ks-env', '--key-properties', '--key', '--key-env'];

/** The file that `option` names, or the variable that its -env twin names. */
export function sourceOption(args: Arguments, option: string): KeySource | undefined {
  if (oneOf(args, [option, `${option}-env`]) !== `${option}-env`) return args.text(option);
  const variable = args.text(`${option}-env`) as string;
  return { name: `the variable ${variable}`, bytes: toUtf8(contentOfVariable(variable, option)) };
}

/** Calls `use` with what the key options say, and again after a mistyped password. `label` says in prompts whose key it is. */
export async function withKeyOptions<T>(
  args: Arguments,
  label: string,
  use: (options: LoadSignerOptions) => Promise<T>,
  tries = new PasswordTries(args),
): Promise<T> {
  oneOf(args, KEY_HOLDERS);
  const [path, alias] = [args.text('--key-properties'), args.text('--ks-key-alias')];
  // Like every other holder of a key, a project's file has its reader loaded only once it is chosen.
  const properties =
    path === undefined ? undefined : (await import('../secrets/key-properties.js')).readKeyProperties(path, alias);
  const base = properties?.options ?? {};
  const wanted = (of: Wanted['of'], whose = label): Wanted => ({
    of,
    option: of === 'key' ? '--key-pass' : '--ks-pass',
    what: `${of} password for ${whose}`,
  });
  const attempt = async (): Promise<T> =>
    use({
      keystore: sourceOption(args, '--ks') ?? base.keystore,
      key: sourceOption(args, '--key'),
      certificate: sourceOption(args, '--cert'),
      alias: properties ? base.alias : alias,
      password: (await tries.given(wanted('keystore'))) ?? base.password,
      keyPassword: (await tries.given(wanted('key'))) ?? base.keyPassword,
      passwordEncoding: args.text('--pass-encoding'),
      askPassword: (of, name) => tries.ask(wanted(of, name === label ? label : `${label} (${name})`)),
    });
  return tries.repeat(attempt).catch((error) => {
    throw properties ? properties.explain(error) : error;
  });
}

/** Base64 has no dot, and PEM does not end in an extension. */
const KEY_FILE_NAME = /^[^\n]*\.(jks|keystore|jceks|bks|p12|pfx|pk8|key|pem|crt|cer|der)["']?$/i;

/** The value for the -env twin of `option`. It is never shown, since a slip may have put any secret there. */
function contentOfVariable(name: string, option: string): string {
  const value = fromVariable(name);
  if (!KEY_FILE_NAME.test(value.trim()) && !existsSync(value.trim())) return value;
  throw badKeyFile(
    `The variable ${printable(name)} holds a path, but ${option}-env takes a file's content, as base64.\nGive the path with ${option}.`,
  );
}
