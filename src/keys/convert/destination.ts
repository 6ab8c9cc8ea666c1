import { usageError } from '../../base/errors.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import type { KeystoreType } from '../files/key-file.js';
import type { KeyHost, KeySource } from '../files/source.js';

/** A keystore, a private key with its certificate beside it, the certificate alone, or an export for Play App Signing. */
export type KeyFormat = 'pkcs12' | 'jks' | 'bks' | 'pk8' | 'pem' | 'cert' | 'cert-der' | 'pepk';

/** Where keys are written, and in which form. */
export interface KeyDestination {
  output: string;
  /** By default `pkcs12`, `bks` for an `output` that ends in `.bks`, or with `add` whatever the keystore is. */
  format?: KeyFormat | undefined;
  /** For `pk8` and `pem`: the path of the key's certificate. */
  certificateOutput?: string | undefined;
  /** For `pepk`: the RSA public key that the Play Console gives. Whoever has its private half can read the export. */
  encryptionKey?: KeySource | undefined;
  /** For a keystore: its password. */
  password?: string | undefined;
  /** Called if a keystore needs its `password` and that is not given. `isNew` says that one is being chosen. */
  askPassword?: ((isNew: boolean) => Promise<string>) | undefined;
  /** Encrypts a `pk8` or `pem` key, or gives keys in JKS or BKS a password of their own. */
  keyPassword?: string | undefined;
  /** For one entry of a keystore: its alias. By default the alias or name that it had. */
  alias?: string | undefined;
  /** Add to the keystore at `output`, if there is one, and keep its other entries. */
  add?: boolean | undefined;
  /**
   * Replace the files, and lose any key in them. With `add`, replace only an entry of the same alias. Only a key ever
   * replaces a key.
   */
  overwrite?: boolean | undefined;
}

const DESTINATION_OPTIONS: OptionNames<KeyDestination> = {
  output: true,
  format: true,
  certificateOutput: true,
  encryptionKey: true,
  password: true,
  askPassword: true,
  keyPassword: true,
  alias: true,
  add: true,
  overwrite: true,
};

/** What was written. */
export interface SavedKeys {
  files: string[];
  /** In words, such as "PKCS12 keystore". */
  form: string;
  /** Sentences that the key's owner should see, such as that the password is empty. */
  warnings: string[];
}

export interface Written extends SavedKeys {
  /** The last entry's alias, as the keystore has it. */
  alias?: string | undefined;
  /** The certificate of a key that was exported for Play. */
  forPlay?: Uint8Array;
}

const KEYSTORE_SETTINGS = ['password', 'keyPassword', 'alias', 'add'] as const;
const PAIR_SETTINGS = ['certificateOutput', 'keyPassword'] as const;
const SETTINGS: Readonly<Record<KeyFormat, readonly (keyof KeyDestination)[]>> = {
  pkcs12: KEYSTORE_SETTINGS,
  jks: KEYSTORE_SETTINGS,
  bks: KEYSTORE_SETTINGS,
  pk8: PAIR_SETTINGS,
  pem: PAIR_SETTINGS,
  cert: [],
  'cert-der': [],
  pepk: ['encryptionKey'],
};
export const STORE_TYPES: Partial<Record<KeyFormat, KeystoreType>> = { pkcs12: 'PKCS12', jks: 'JKS', bks: 'BKS' };

export const isKeystoreFormat = (format: KeyFormat = 'pkcs12'): boolean => format in STORE_TYPES;
export const isPairFormat = (format: KeyFormat | undefined): boolean => format === 'pk8' || format === 'pem';

/** Raises the refusals that need no key, and gives the paths that will be written. */
export function checkDestination(host: KeyHost, to: KeyDestination): string[] {
  refuseNearMisses(to, DESTINATION_OPTIONS);
  if (typeof to?.output !== 'string') throw usageError('An `output` is needed, to say which file to write.');
  const { output, certificateOutput, format = 'pkcs12' } = to;
  if (!Object.hasOwn(SETTINGS, format))
    throw usageError(`The \`format\` is one of ${Object.keys(SETTINGS).join(', ')}.`);
  const stray = [...KEYSTORE_SETTINGS, ...PAIR_SETTINGS, ...SETTINGS.pepk].find(
    (name) => to[name] !== undefined && to[name] !== false && !SETTINGS[format].includes(name),
  );
  if (stray) throw usageError(`\`${stray}\` does not go with the format ${format}.`);
  if (format === 'pepk' && to.encryptionKey === undefined)
    throw usageError("The format pepk needs Play's `encryptionKey`. The command takes it with --encryption-key.");
  if (!isPairFormat(format)) return [output];
  if (certificateOutput === undefined || certificateOutput === output || host.sameFile(output, certificateOutput))
    throw usageError('The key and its certificate need a file each.');
  return [output, certificateOutput];
}

const BY_NAME: readonly [RegExp, KeyFormat][] = [
  [/\.jks$/i, 'jks'],
  [/\.bks$/i, 'bks'],
  [/\.pk8$/i, 'pk8'],
  [/\.(x509\.pem|crt)$/i, 'cert'],
  [/\.(cer|der)$/i, 'cert-der'],
  [/\.key$/i, 'pem'],
];

/** What a file's name says of its format. A .pem file may be a key or a certificate, so it says nothing. */
export function formatByName(path: string): KeyFormat | undefined {
  return BY_NAME.find(([pattern]) => pattern.test(path))?.[1];
}

/** The type of a new keystore for which none was chosen. What takes a `.bks` file takes no other format. */
export const defaultTypeAt = (path = ''): KeystoreType => (formatByName(path) === 'bks' ? 'BKS' : 'PKCS12');
