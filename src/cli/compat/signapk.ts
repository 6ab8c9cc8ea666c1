import { loadSigner } from '../../api/keys/signers.js';
import { signBy } from '../../api/packages/sign.js';
import { usageError } from '../../base/errors.js';
import type { Signer } from '../../keys/signer.js';
import { sameFile } from '../../platform/node/files/input-file.js';
import { signapkSigning } from '../../sign/drop-ins/signapk.js';
import { refusing } from '../options/parse.js';
import { askPassword } from '../options/secrets/passwords.js';
import { warnOfUnused } from '../options/unused.js';
import { findingLines } from '../print/findings.js';
import { printError } from '../print/output.js';
import { type Program, program } from '../process/command.js';
import { OK, reportFailure } from './exit-codes.js';
import { afterJvmOptions } from './jvm-options.js';

/** An entry declares its alignment in 16 bits, and it is first made a multiple of 4. */
const MOST_ALIGNMENT = 16384;

const command = program({
  usage: ['signapk [options] CERTIFICATE KEY [CERTIFICATE KEY...] INPUT OUTPUT'],
  about: "Takes the place of Android's signapk.",
  options: [
    { name: '-w', help: 'Sign the whole file, as recovery needs of an OTA package' },
    { name: '-a', value: 'BYTES', help: 'Align stored entries to this. By default 4' },
    { name: '--min-sdk-version', value: 'N', help: "Pick algorithms for this API level, not for the manifest's" },
    { name: '--disable-v2', help: 'Leave out APK Signature Scheme v2' },
    { name: '--disable-v1', help: 'Leave out JAR signing' },
    { name: '--align-file-size', help: 'Pad an APK or APEX to a multiple of 4096 bytes' },
    ...refusing(
      ['-providerClass', '-providerArg', '-loadPrivateKeysFromKeyStore', '-keyStorePin'],
      'it needs a JVM. "apkseal sign" takes keystores and PKCS#11 tokens.',
    ),
    ...refusing(['--lineage', '--rotation-min-sdk-version', '--enable-v4'], 'use "apkseal sign", which can do that.'),
  ],
  outputOperand: (args) => args.operands.at(-1),
  async run(args) {
    const keyFiles = args.operands.slice(0, -2);
    const [input, output] = args.operands.slice(-2);
    if (!input || !output || keyFiles.length === 0 || keyFiles.length % 2 !== 0)
      throw usageError('Wrong number of arguments. --help shows the usage.');
    const [alignment, minSdkVersion] = [args.integer('-a') ?? 4, args.integer('--min-sdk-version', 1)];
    if (alignment > MOST_ALIGNMENT) throw usageError(`-a takes at most ${MOST_ALIGNMENT}.`);
    if (keyFiles.some((path) => sameFile(path, output)))
      throw usageError(`The result would replace ${output}, which holds a key or certificate.`);
    if (args.has('-w')) warnOfUnused(args, ['-a', '--min-sdk-version', '--align-file-size', '--disable-v1'], 'with -w');
    const signers: Signer[] = [];
    for (let at = 0; at < keyFiles.length; at += 2) {
      const [certificate, key] = keyFiles.slice(at);
      signers.push(
        await loadSigner({ certificate, key, askPassword: (_, name) => askPassword(`password for ${name}`) }),
      );
    }
    const { findings } = await signBy(signapkSigning({ wholeFile: args.has('-w'), alignment }), input, {
      signers,
      output,
      minSdkVersion,
      alignFileSize: args.has('--align-file-size'),
      v1: args.has('--disable-v1') ? false : undefined,
      v2: !args.has('--disable-v2'),
    });
    printError(...findingLines(findings));
    return OK;
  },
});

export const run: Program = (words) => afterJvmOptions(words, command).catch(reportFailure);
