import { signBy } from '../../../api/packages/sign.js';
import type { SignOptions } from '../../../api/packages/sign-options.js';
import { ApksealError, usageError } from '../../../base/errors.js';
import { apksignerSigning } from '../../../sign/drop-ins/apksigner.js';
import { parseCertificate } from '../../../x509/certificate.js';
import { inputsOf, refuseOptionFile } from '../../options/files/targets.js';
import { type Arguments, BOOLEAN } from '../../options/parse.js';
import { SIGN_OPTIONS, signOptionsOf } from '../../options/sign.js';
import { findingLines } from '../../print/findings.js';
import { print, printError } from '../../print/output.js';
import { type Program, reportError } from '../../process/command.js';
import { apksignerProgram } from './spelling.js';

const NO_SIGNER_LOADED = 2;
const DETERMINISTIC_DSA = '--deterministic-dsa-signing';

export const run: Program = apksignerProgram({
  usage: ['apksigner sign [options] APK'],
  about: 'Signs APK in place, and writes APK.idsig beside it.',
  options: [
    { name: '--in', value: 'FILE', help: 'The APK, where it is not given as an operand' },
    { name: '--out', value: 'FILE', help: 'Write here, and leave the input as it is' },
    { name: '--verbose', aliases: ['-v'], value: BOOLEAN, help: 'Say when it is done' },
    { name: DETERMINISTIC_DSA, value: BOOLEAN, help: 'Refused with a DSA key, and has no effect with any other' },
    ...SIGN_OPTIONS.filter(({ name }) => name !== DETERMINISTIC_DSA),
  ],
  async run(args) {
    const input = onlyInput(args);
    const output = args.text('--out') ?? input;
    refuseOptionFile(args, output);
    let options: SignOptions;
    try {
      options = await signOptionsOf(args, () =>
        Promise.reject(usageError('A signer is needed: give --ks, or --key and --cert.')),
      );
    } catch (error) {
      if (!(error instanceof ApksealError) || error.code === 'usage') throw error;
      reportError(error);
      return NO_SIGNER_LOADED;
    }
    if (args.boolean(DETERMINISTIC_DSA) && hasDsaKey(options))
      throw usageError(`${DETERMINISTIC_DSA} is not supported: apkseal's DSA is always randomised.`);
    const { findings } = await signBy(apksignerSigning, input, { ...options, output });
    printError(...findingLines(findings));
    if (args.boolean('--verbose')) print('Signed');
    return 0;
  },
});

function hasDsaKey({ signers, stamp }: SignOptions): boolean {
  return [...signers, ...(stamp ? [stamp] : [])]
    .flatMap((role) => ('signer' in role ? role.signer : role).certificates.slice(0, 1))
    .some((certificate) => parseCertificate(certificate).publicKey.type === 'DSA');
}

export function onlyInput(args: Arguments): string {
  const [input, ...more] = inputsOf(args);
  if (more.length > 0) throw usageError(`One APK is taken, but ${more.length + 1} were given.`);
  return input as string;
}
