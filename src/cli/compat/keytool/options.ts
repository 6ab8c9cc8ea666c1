import { type Option, refusing } from '../../options/parse.js';
import { passwordForms } from '../java-passwords.js';
import { PROVIDER_OPTIONS } from '../providers.js';

const PASSWORDS = {
  '-storepass': "The keystore's password",
  '-keypass': "The key's password",
  '-new': 'The new password',
  '-srcstorepass': "The source keystore's password",
  '-deststorepass': "The destination keystore's password",
  '-srckeypass': "The source key's password",
  '-destkeypass': "The destination key's password",
};

type PasswordOption = keyof typeof PASSWORDS;

export function passwordOptions(...names: PasswordOption[]): Option[] {
  return names.flatMap((name) => passwordForms(name, PASSWORDS[name]));
}

export const ALIAS: Option = { name: '-alias', spellings: ['-srcalias'], value: 'ALIAS', help: 'The entry' };
export const RFC: Option = { name: '-rfc', help: 'Print certificates as PEM' };

export const COMMON_OPTIONS: readonly Option[] = [
  { name: '-v', help: 'Say more' },
  { name: '-noprompt', help: 'Ask for no confirmation: -importkeystore then replaces entries of the same alias' },
  { name: '-J-Duser.language=en', help: 'Output is always in English. Options for memory and encoding pass too' },
  { name: '-trustcacerts', help: 'With -importcert, also trust the bundled roots' },
  { name: '-debug', spellings: ['-nowarn'], help: 'Has no effect. APKSEAL_DEBUG=1 gives a stack trace' },
  ...PROVIDER_OPTIONS,
  ...refusing(['-protected', '-srcprotected', '-destprotected', '-cacerts', '-conf'], 'it has a meaning only in Java.'),
];

export const STORE_OPTIONS: readonly Option[] = [
  { name: '-keystore', spellings: ['-destkeystore'], value: 'FILE', help: 'By default ~/.keystore' },
  {
    name: '-storetype',
    aliases: ['-deststoretype'],
    value: 'TYPE',
    help: "For a new keystore: PKCS12 (the default), JKS, JCEKS or BKS. An existing one's is told from its content",
  },
  ...passwordOptions('-storepass').map((option) => ({ ...option, spellings: [option.name.replace('-', '-dest')] })),
];
