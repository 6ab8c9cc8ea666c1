import { selfSignCertificate } from '../../../api/keys/holders.js';
import { detailsOf } from '../../../api/keys/list.js';
import { usageError } from '../../../base/errors.js';
import type { SelfSignOptions } from '../../../keys/pair/self-sign.js';
import { refuseOptionFile } from '../../options/files/targets.js';
import { SIGNATURE_HASH_OPTION, signatureHashOf } from '../../options/keys/key.js';
import { reportSaved } from '../../options/keys/key-destination.js';
import { keyInProgram, keyInToken, SIGNER_OPTIONS } from '../../options/keys/signer.js';
import type { Arguments } from '../../options/parse.js';
import { PASSWORD_FORMS } from '../../options/secrets/passwords.js';
import { oneOf, refuseUnused } from '../../options/unused.js';
import { certificateLines } from '../../print/certificate.js';
import { printError } from '../../print/output.js';
import { type Program, program } from '../../process/command.js';

const KEEP =
  'Keep this certificate, and sign every release with it. Android knows a signer by its bytes, so another one for the same key cannot update the app.';

export const run: Program = program({
  usage: ['key self-sign --public-key FILE --subject NAME --out FILE --signer-program PROGRAM|--pkcs11-module LIBRARY'],
  about: `Makes the certificate that a key in a KMS or a token lacks. ${KEEP}`,
  examples: ['key self-sign --public-key key.pem --subject CN=Example --out cert.pem --signer-program ./kms-sign'],
  common: ['--public-key', '--subject', '--out', '--signer-program', '--pkcs11-module'],
  options: [
    { name: '--public-key', value: 'FILE', help: "The key's public half, in PEM, base64 or DER" },
    { name: '--subject', aliases: ['--dname'], value: 'NAME', help: 'A distinguished name, such as "CN=Example"' },
    { name: '--out', aliases: ['-o'], value: 'FILE', help: 'The certificate to write, in PEM' },
    { name: '--validity', value: 'DAYS', help: 'By default 10958, which is 30 years' },
    SIGNATURE_HASH_OPTION,
    { name: '--force', help: 'Let --out replace a file' },
    { name: '--json', help: 'Print the result as JSON' },
    { name: '--ks-key-alias', aliases: ['--alias'], value: 'ALIAS', help: "The key's label in the token" },
    { name: '--ks-pass', value: 'SECRET', help: `The token's PIN: ${PASSWORD_FORMS}. By default it is asked for` },
    ...SIGNER_OPTIONS.filter(({ name }) => /^--(pkcs11|signer)-/.test(name)).map((option) => ({
      ...option,
      help: option.help.replace('. Needs --cert', ''),
    })),
  ],
  async run(args) {
    if (args.operands.length > 0) throw usageError('Name the files with options, and quote a subject that has spaces.');
    const [publicKey, subject, output] = ['--public-key', '--subject', '--out'].map((name) => args.text(name));
    if (publicKey === undefined || subject === undefined || output === undefined)
      throw usageError('--public-key, --subject and --out are all needed. --help shows the usage.');
    refuseOptionFile(args, output);
    const made = await selfSignCertificate({
      publicKey,
      subject,
      output,
      overwrite: args.has('--force'),
      validityDays: args.integer('--validity', 1),
      signatureHash: signatureHashOf(args),
      holder: await holderOf(args),
    });
    const certificate = detailsOf(made.certificate);
    const { warnings } = made;
    const lines = [`Wrote ${output} (certificate)`, ...certificateLines(certificate)];
    const exit = reportSaved(args, { files: [output], certificate, warnings }, warnings, lines);
    printError({ text: KEEP, tone: 'note' });
    return exit;
  },
});

async function holderOf(args: Arguments): Promise<SelfSignOptions['holder']> {
  const holder = oneOf(args, ['--signer-program', '--pkcs11-module']);
  if (!holder) throw usageError('Say what holds the private key, with --signer-program or --pkcs11-module.');
  if (holder === '--pkcs11-module') {
    refuseUnused(args, ['--signer-arg', '--signer-input'], `does not go with ${holder}`);
    return keyInToken(args, 'the certificate');
  }
  refuseUnused(args, ['--pkcs11-token', '--pkcs11-id', '--ks-key-alias', '--ks-pass'], `does not go with ${holder}`);
  return keyInProgram(args);
}
