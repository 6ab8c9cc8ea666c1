import { parse } from 'node:path';
import { formWarnings } from '../../../android/rules/keys/key-warnings.js';
import { savePair } from '../../../api/keys/commands.js';
import { generateKey } from '../../../api/keys/create.js';
import { detailsOf } from '../../../api/keys/list.js';
import { usageError } from '../../../base/errors.js';
import { listed, printable } from '../../../base/printable.js';
import type { KeyType } from '../../../crypto/algorithms.js';
import { defaultTypeAt, isKeystoreFormat } from '../../../keys/convert/destination.js';
import { quoteNameValue } from '../../../x509/name-text.js';
import { KEYSTORE_PASSWORD } from '../../options/keys/key.js';
import { DESTINATION_OPTIONS, destinationOf, reportSaved, withPasswords } from '../../options/keys/key-destination.js';
import type { Arguments } from '../../options/parse.js';
import { PasswordTries } from '../../options/secrets/tries.js';
import { warnOfUnused } from '../../options/unused.js';
import { certificateLines } from '../../print/certificate.js';
import { type Program, program } from '../../process/command.js';

const TYPES = ['RSA', 'EC', 'DSA', 'ML-DSA', 'ML-DSA-65', 'ML-DSA-87'] as const;
const PASSWORDS = { store: '--ks-pass', key: '--key-pass' };
const DAYS_IN_25_YEARS = 9132;

export const run: Program = program({
  usage: ['key new --out FILE [options]'],
  about:
    'Makes a key and a self-signed certificate. Back up the file and its password: an app can be updated only with the key that signed it.',
  examples: ['key new --out release.p12 --subject "CN=Example, O=Example Ltd"'],
  common: ['--out', '--alias', '--ks-pass', '--subject', '--type', '--validity', '--json'],
  options: [
    { name: '--out', aliases: ['-o', '--ks'], value: 'FILE', help: 'The keystore, or the key file, to write' },
    {
      name: '--format',
      value: 'pkcs12|jks|bks|pk8|pem',
      help: 'By default pkcs12, or bks, pk8 or pem for a file so named',
    },
    {
      name: '--alias',
      aliases: ['--ks-key-alias'],
      value: 'ALIAS',
      help: "By default the file's name up to its first dot",
    },
    KEYSTORE_PASSWORD,
    {
      name: '--key-pass',
      value: 'SECRET',
      help: 'Encrypts a pk8 or pem key, or gives a key in JKS or BKS a password of its own',
    },
    ...DESTINATION_OPTIONS,
    { name: '--json', help: 'Print the result as JSON' },
    {
      section: 'The key',
      name: '--type',
      value: 'TYPE',
      choices: TYPES,
      help: 'RSA (the default), EC, DSA, ML-DSA-65 or ML-DSA-87',
    },
    { name: '--size', value: 'BITS', help: 'By default 2048 for RSA and DSA, and 256 for EC' },
    { name: '--subject', aliases: ['--dname'], value: 'NAME', help: 'A distinguished name. By default CN=ALIAS' },
    { name: '--validity', value: 'DAYS', help: 'By default 10958, which is 30 years' },
  ],
  async run(args) {
    if (args.operands.length > 0) throw usageError('Name the file with --out, and quote a subject that has spaces.');
    const { base, ext } = parse(args.text('--out') ?? '');
    const formats = ['pkcs12', 'jks', 'bks', 'pk8', 'pem'] as const;
    const format =
      args.choice('--format', formats) ??
      (['pk8', 'pem'] as const).find((name) => ext.toLowerCase() === `.${name}`) ??
      (defaultTypeAt(ext) === 'BKS' ? 'bks' : 'pkcs12');
    const to = destinationOf(args, format, PASSWORDS);
    if (!isKeystoreFormat(format) && args.has('--subject'))
      warnOfUnused(args, ['--alias'], 'on a key file that has a --subject');
    const alias = args.text('--alias') ?? (base.split('.')[0] || 'key');
    const validityDays = args.integer('--validity', 1);
    const subject = args.text('--subject') ?? `CN=${quoteNameValue(alias)}`;
    const key = await generateKey({ ...keyKind(args), subject, validityDays });
    const tries = new PasswordTries(args);
    const saved = await tries.repeat(async () =>
      savePair({ ...key, name: alias }, await withPasswords(tries, to, PASSWORDS)),
    );
    const { files, form, alias: stored = null } = saved;
    const certificate = detailsOf(key.certificates[0] as Uint8Array);
    const warnings = [...saved.warnings, ...formWarnings(key.certificates[0] as Uint8Array)];
    if (validityDays !== undefined && validityDays < DAYS_IN_25_YEARS)
      warnings.push('App stores ask for a certificate that lasts 25 years or more.');
    return reportSaved(args, { files, alias: stored, certificate }, warnings, [
      `Wrote ${listed(files)} (${form}${stored === null ? '' : `, alias "${stored}"`})`,
      ...certificateLines(certificate),
    ]);
  },
});

function keyKind(args: Arguments): { type: KeyType | undefined; size: number | undefined } {
  const type = args.choice('--type', TYPES);
  const size = args.integer('--size', 1);
  if (type !== 'ML-DSA-65' && type !== 'ML-DSA-87') return { type, size };
  if (size !== undefined) throw usageError(`${printable(type)} has one size, so --size does not go with it.`);
  return { type: 'ML-DSA', size: Number(type.slice(-2)) };
}
