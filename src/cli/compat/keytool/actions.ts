import { type Arguments, type Option, refusing } from '../../options/parse.js';
import { addCertificate, requestCertificate } from './certify.js';
import { changeAlias, changeKeyPassword, changeStorePassword, deleteEntry } from './change.js';
import { generate } from './generate.js';
import { importKeystore } from './import-keystore.js';
import { ALIAS, passwordOptions, RFC, STORE_OPTIONS } from './options.js';
import { exportCertificate, list, printCertificate } from './show.js';

export interface Action extends Option {
  options: readonly Option[];
  run(args: Arguments): Promise<void>;
}

const valued = (name: string, value: string, help: string): Option => ({ name, value, help });
const ENTRY_OPTIONS = [ALIAS, ...STORE_OPTIONS];
const KEY_OPTIONS = [...ENTRY_OPTIONS, ...passwordOptions('-keypass')];
const DESTINATION_ALIAS = { ...valued('-destalias', 'ALIAS', 'The new alias'), spellings: ['-dest'] };
const EXTENSION = valued('-ext', 'EXTENSION', 'Such as san=dns:example.org, bc:critical=ca:true or eku=codeSigning');

export const ACTIONS: readonly Action[] = [
  {
    name: '-genkeypair',
    aliases: ['-genkey'],
    help: 'Make a key and its self-signed certificate',
    run: generate,
    options: [
      valued('-keyalg', 'TYPE', 'RSA, EC, DSA, ML-DSA-65 or ML-DSA-87'),
      valued('-keysize', 'BITS', 'By default 2048, or 256 for EC'),
      valued('-groupname', 'CURVE', 'secp256r1, secp384r1 or secp521r1'),
      valued('-sigalg', 'NAME', "The certificate's own signature, such as SHA256withRSA"),
      valued('-dname', 'NAME', 'The subject. By default it is asked for'),
      valued('-validity', 'DAYS', 'By default 90, which is too short for an app'),
      valued('-startdate', 'DATE', 'yyyy/mm/dd, HH:MM:SS, both, or steps such as -1y+2d'),
      ...KEY_OPTIONS,
      EXTENSION,
      ...refusing(['-signer', '-signerkeypass'], 'apkseal makes self-signed certificates only.'),
    ],
  },
  {
    name: '-certreq',
    help: 'Ask an authority to certify a key',
    run: requestCertificate,
    options: [
      valued('-file', 'FILE', 'By default standard output'),
      valued('-sigalg', 'NAME', "The request's signature, such as SHA256withRSA"),
      valued('-dname', 'NAME', "The subject. By default the certificate's"),
      EXTENSION,
      ...KEY_OPTIONS,
    ],
  },
  {
    name: '-importcert',
    aliases: ['-import'],
    help: "Add a trusted certificate, or install an authority's reply under the alias of its key",
    run: addCertificate,
    options: [valued('-file', 'FILE', 'By default standard input'), ...KEY_OPTIONS],
  },
  { name: '-list', help: 'List a keystore', run: list, options: [RFC, ...KEY_OPTIONS] },
  {
    name: '-printcert',
    help: "Show a certificate, a CERT.RSA, or a package's signers",
    run: printCertificate,
    options: [
      valued('-file', 'FILE', 'By default standard input'),
      valued('-jarfile', 'FILE', 'A signed APK, bundle or JAR'),
      RFC,
      ...refusing(['-sslserver'], 'apkseal connects to nothing but a timestamping authority.'),
    ],
  },
  {
    name: '-exportcert',
    aliases: ['-export'],
    help: "Write an entry's certificate",
    run: exportCertificate,
    options: [valued('-file', 'FILE', 'By default standard output'), RFC, ...KEY_OPTIONS],
  },
  {
    name: '-importkeystore',
    help: 'Copy one entry, or all, into another keystore',
    run: importKeystore,
    options: [
      valued('-srckeystore', 'FILE', 'The source'),
      { ...valued('-destkeystore', 'FILE', 'The destination. By default ~/.keystore'), aliases: ['-keystore'] },
      valued('-srcprovidername', 'NAME', 'Not needed, for BKS either'),
      valued('-srcstoretype', 'TYPE', 'It is told from the content'),
      {
        ...valued('-deststoretype', 'TYPE', 'For a new keystore: PKCS12 (the default), JKS, JCEKS or BKS'),
        aliases: ['-storetype'],
      },
      { ...valued('-srcalias', 'ALIAS', 'Copy this entry alone'), aliases: ['-alias'] },
      DESTINATION_ALIAS,
      ...passwordOptions('-srcstorepass', '-srckeypass', '-destkeypass'),
      ...passwordOptions('-deststorepass').map((option) => ({ ...option, aliases: [option.name.replace('dest', '')] })),
    ],
  },
  {
    name: '-storepasswd',
    help: "Change a keystore's password",
    run: changeStorePassword,
    options: [...passwordOptions('-new'), ...STORE_OPTIONS],
  },
  {
    name: '-keypasswd',
    help: "Change a key's password in JKS, JCEKS or BKS",
    run: changeKeyPassword,
    options: [...passwordOptions('-new'), ...KEY_OPTIONS],
  },
  { name: '-changealias', help: 'Rename an entry', run: changeAlias, options: [DESTINATION_ALIAS, ...KEY_OPTIONS] },
  { name: '-delete', help: 'Remove an entry', run: deleteEntry, options: [...ENTRY_OPTIONS] },
];

export const OTHER_ACTIONS = refusing(
  [
    '-gencert',
    '-gencrl',
    '-genseckey',
    '-identitydb',
    '-importpass',
    '-keyclone',
    '-printcertreq',
    '-printcrl',
    '-selfcert',
    '-showinfo',
  ],
  'signing an app does not need it. "apkseal keytool -help" lists the commands.',
);
