import { convertSource } from '../../../api/keys/commands.js';
import { resultOf } from '../../../api/keys/convert.js';
import { usageError } from '../../../base/errors.js';
import { listed } from '../../../base/printable.js';
import { formatByName, type KeyFormat } from '../../../keys/convert/destination.js';
import { KEY_OPTIONS } from '../../options/keys/key.js';
import { DESTINATION_OPTIONS, destinationOf, reportSaved, withPasswords } from '../../options/keys/key-destination.js';
import { DEBUG_OPTION, keyFilesOf, withKeyOperand } from '../../options/keys/key-operand.js';
import { PasswordTries } from '../../options/secrets/tries.js';
import { warnOfUnused } from '../../options/unused.js';
import { type Program, program } from '../../process/command.js';

const FORMATS = ['pkcs12', 'jks', 'bks', 'pk8', 'pem', 'cert', 'cert-der', 'pepk'] as const;
const PASSWORDS = { store: '--out-pass', key: '--out-key-pass' };

export const run: Program = program({
  usage: ['key convert [options] FILE --out FILE'],
  about:
    'Saves a key in another form, and leaves the source as it is. From keystore to keystore it copies every entry, unless --alias picks one.',
  examples: [
    'key convert old.jks --out release.p12',
    'key convert release.p12 --out release.pk8',
    'key convert release.pk8 --cert release.x509.pem --out release.p12',
    'key convert release.p12 --format cert --out upload.pem',
    'key convert release.p12 --format pepk --encryption-key play.pem --out play.zip',
  ],
  common: ['--out', '--format', '--ks-key-alias', '--ks-pass', '--out-pass'],
  files: keyFilesOf,
  options: [
    { name: '--out', aliases: ['-o'], value: 'FILE', help: 'The file to write' },
    {
      name: '--format',
      aliases: ['--to'],
      value: 'FORMAT',
      choices: FORMATS,
      help: "pkcs12, jks, bks, pk8, pem, pepk for Play App Signing, or for the certificate alone cert or cert-der. By default as --out's name suggests, or else pkcs12",
    },
    { name: '--out-pass', value: 'SECRET', help: "The new keystore's password. By default it is asked for" },
    {
      name: '--out-key-pass',
      value: 'SECRET',
      help: 'Encrypts a pk8 or pem key, or gives keys in JKS or BKS a password of their own',
    },
    { name: '--out-alias', value: 'ALIAS', help: "By default the source's alias or name" },
    { name: '--encryption-key', value: 'FILE', help: 'With pepk, the public key that the Play Console gives' },
    ...DESTINATION_OPTIONS,
    { name: '--json', help: 'Print the result as JSON' },
    {
      name: '--skip-integrity-check',
      help: "Read JKS, JCEKS or BKS whose password is lost, with the key's password alone",
    },
    DEBUG_OPTION,
    ...KEY_OPTIONS,
  ],
  async run(args) {
    const out = args.text('--out') ?? '';
    const encryptionKey = args.text('--encryption-key');
    const format = args.choice('--format', FORMATS) ?? (encryptionKey === undefined ? formatFor(out) : 'pepk');
    const to = { ...destinationOf(args, format, PASSWORDS), alias: args.text('--out-alias'), encryptionKey };
    const skipIntegrityCheck = args.has('--skip-integrity-check');
    const tries = new PasswordTries(args);
    const saved = await withKeyOperand(
      args,
      (source, options) =>
        convertSource(source, { ...options, to, skipIntegrityCheck }, ({ store, keys }) => {
          if (!store)
            warnOfUnused(
              args,
              ['--ks-pass'],
              "on a key file. --key-pass opens one, and --out-pass is the result's password",
            );
          const opensKey = !format.startsWith('cert') && (store !== undefined || keys[0]?.form !== 'plain');
          if (!opensKey)
            warnOfUnused(args, ['--key-pass'], 'where no encrypted key is opened. --out-key-pass encrypts the result');
          return withPasswords(tries, to, PASSWORDS);
        }).then(resultOf),
      tries,
    );
    return reportSaved(args, saved, saved.warnings, [`Wrote ${listed(saved.files)} (${saved.form})`]);
  },
});

function formatFor(out: string): KeyFormat {
  const format = formatByName(out);
  // A guess here could put a private key into a file that is about to be uploaded.
  if (!format && /\.pem$/i.test(out))
    throw usageError('A .pem file may be a key or a certificate. Pass --format pem or --format cert.');
  return format ?? 'pkcs12';
}
