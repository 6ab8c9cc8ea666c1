import { apiRange } from '../../android/api-levels.js';
import { fingerprint } from '../../api/keys/fingerprint.js';
import { usageError } from '../../base/errors.js';
import { listed } from '../../base/printable.js';
import type { FingerprintEntry, FingerprintReport } from '../../explain/fingerprint-report.js';
import { KEYSTORE_OPTIONS } from '../options/keys/key.js';
import { DEBUG_OPTION, keyFilesOf, warnOfUnusedPassword, withKeyOperandOrToken } from '../options/keys/key-operand.js';
import { TOKEN_OPTIONS } from '../options/keys/token.js';
import { oneOf, refuseUnused } from '../options/unused.js';
import { labelled } from '../print/certificate.js';
import { findingLines } from '../print/findings.js';
import { verbatim, verdict } from '../print/line.js';
import { print, printError, printJson } from '../print/output.js';
import { Exit, type Program, program } from '../process/command.js';

const FORMS = {
  md5: 'md5',
  sha1: 'sha1',
  sha256: 'sha256',
  base64url: 'base64url',
  passkey: 'passkeyOrigin',
  facebook: 'facebook',
  wechat: 'wechat',
  sms: 'smsRetriever',
} as const;
const NEEDS_NAME = 'needs the package name: pass --package';

export const run: Program = program({
  usage: ['fingerprint [options] SOURCE', 'fingerprint --pkcs11-module LIBRARY [options]'],
  about:
    'Prints the fingerprints that Firebase, Google Sign-In, Facebook, WeChat, the SMS Retriever, App Links, passkeys and AppVerifier ask for. SOURCE is a keystore, a certificate, a CERT.RSA or a signed package. A package is verified first, and the exit code is 1 if that fails.',
  examples: ['fingerprint release.p12', 'fingerprint --only sha1 --debug', 'fingerprint --assetlinks app.apk'],
  common: ['--only', '--assetlinks', '--debug', '--ks-key-alias', '--json'],
  files: keyFilesOf,
  options: [
    {
      name: '--package',
      value: 'NAME',
      help: "For the SMS Retriever hash, assetlinks.json and AppVerifier's text. By default an APK's own",
    },
    {
      name: '--only',
      value: 'FORM',
      choices: Object.keys(FORMS),
      help: `Print one value for each certificate: ${Object.keys(FORMS).join(', ')}`,
    },
    { name: '--assetlinks', help: 'Print a ready assetlinks.json' },
    { name: '--appverifier', help: "Print AppVerifier's text, which --expect-signer also reads" },
    { name: '--json', help: 'Print everything as JSON' },
    { name: '--allow-sha1', help: 'Accept a JAR that is signed with SHA-1' },
    DEBUG_OPTION,
    ...KEYSTORE_OPTIONS,
    ...TOKEN_OPTIONS,
  ],
  async run(args) {
    const mode = oneOf(args, ['--only', '--assetlinks', '--appverifier', '--json']);
    // A script would capture an empty value.
    if (mode && mode !== '--json')
      refuseUnused(args, ['--quiet'], `does not go with ${mode}, whose value it would hide`);
    const form = args.choice('--only', Object.keys(FORMS) as (keyof typeof FORMS)[]);
    const report = await withKeyOperandOrToken(args, (source, options) =>
      fingerprint(source, { ...options, packageName: args.text('--package'), allowSha1: args.has('--allow-sha1') }),
    );
    if (report.certificates.every(({ alias }) => alias === null)) warnOfUnusedPassword(args);
    const isBad = report.verified === false || report.findings.some(({ code }) => code === 'signers-differ');
    if (mode === '--json') printJson(report);
    else {
      if (report.verified === false)
        printError(
          verdict(
            false,
            `The package does not verify${report.certificates.length > 0 ? ', so do not rely on its fingerprints' : ''}.`,
          ),
        );
      printError(...findingLines(report.findings));
      if (mode === undefined) print(...report.certificates.flatMap(entryLines));
      else if (!isBad)
        print(...(mode === '--appverifier' ? appVerifierLines(report) : bareLines(report, form)).map(verbatim));
    }
    return isBad ? Exit.no : Exit.yes;
  },
});

function appVerifierLines({ appVerifier }: FingerprintReport): string[] {
  if (appVerifier === null) throw usageError(`AppVerifier's text ${NEEDS_NAME}.`);
  return appVerifier.split('\n');
}

function bareLines(
  { packageName, assetlinks, certificates }: FingerprintReport,
  form: keyof typeof FORMS | undefined,
): string[] {
  if (packageName === null && (form ?? 'sms') === 'sms')
    throw usageError(`${form ? 'The SMS Retriever hash' : 'assetlinks.json'} ${NEEDS_NAME}.`);
  return form
    ? certificates.map((entry) => entry[FORMS[form]] as string)
    : JSON.stringify(assetlinks, null, 2).split('\n');
}

function entryLines(entry: FingerprintEntry): string[] {
  const { alias, subject, key, levels } = entry;
  return [
    `${alias === null ? '' : `${alias}: `}${subject} (${key})${levels ? `, ${listed(levels.map(apiRange))}` : ''}`,
    ...labelled([
      ['MD5', entry.md5],
      ['SHA-1', entry.sha1],
      ['SHA-256', entry.sha256],
      ['Base64url', entry.base64url],
      ['Passkey origin', entry.passkeyOrigin],
      ['Facebook', entry.facebook],
      ['WeChat', entry.wechat],
      ['SMS Retriever', entry.smsRetriever ?? `(${NEEDS_NAME})`],
    ]),
  ];
}
