import { planProof } from '../../api/packages/ownership.js';
import { usageError } from '../../base/errors.js';
import { EXPECT_SIGNER_OPTIONS, expectSignerOf } from '../options/expect-signer.js';
import { refuseOptionFile } from '../options/files/targets.js';
import { SIGNATURE_HASH_OPTION, signatureHashOf } from '../options/keys/key.js';
import { SIGNER_OPTIONS, signerFromArguments } from '../options/keys/signer.js';
import { oneOf } from '../options/unused.js';
import { wrote } from '../process/answer.js';
import { type Program, program } from '../process/command.js';

export const run: Program = program({
  usage: ['prove-ownership --package NAME --token TEXT --out FILE KEY-OPTIONS'],
  about:
    "Writes the small APK that Android's developer verification asks for: the app's package name and your token, signed with the app's key.\n\n" +
    '  apkseal prove-ownership --package com.example.app --token-file token.txt --ks release.p12 --out proof.apk',
  examples: ['prove-ownership --package com.example.app --token-file token.txt --ks release.p12 --out proof.apk'],
  common: ['--package', '--token', '--token-file', '--out', '--ks', '--ks-key-alias', '--ks-pass'],
  options: [
    { name: '--package', value: 'NAME', help: "The app's package name" },
    { name: '--token', value: 'TEXT', help: 'The token that the developer console shows' },
    { name: '--token-file', value: 'FILE', help: 'A file that holds the token' },
    { name: '--out', aliases: ['-o'], value: 'FILE', help: 'The APK to write' },
    { name: '--force', help: 'Let --out replace a file' },
    { name: '--json', help: 'Print the result as JSON' },
    ...EXPECT_SIGNER_OPTIONS,
    SIGNATURE_HASH_OPTION,
    ...SIGNER_OPTIONS,
  ],
  async run(args) {
    if (args.operands.length > 0) throw usageError('It takes no operand: name the result with --out.');
    const [packageName, output] = [args.text('--package'), args.text('--out')];
    if (packageName === undefined || output === undefined || !oneOf(args, ['--token', '--token-file']))
      throw usageError('--package, --out, and --token or --token-file are all needed. --help shows the usage.');
    refuseOptionFile(args, output);
    const prove = await planProof({
      packageName,
      output,
      token: args.text('--token'),
      tokenFile: args.text('--token-file'),
      overwrite: args.has('--force'),
      signatureHash: signatureHashOf(args),
      expectSigner: expectSignerOf(args),
    });
    const { schemes, signers, findings } = await prove([await signerFromArguments(args, 'the proof')]);
    return wrote(args, { output, packageName, schemes, signers, findings }, [
      `Wrote ${output}, the proof for ${packageName}`,
      ...signers.flatMap(({ subject, key, sha256 }) => [`  by ${subject} (${key})`, `     SHA-256 ${sha256}`]),
    ]);
  },
});
