import {
  attachSignature,
  copySignature,
  extractSignature,
  type SignatureOptions,
  type SignatureResult,
} from '../../api/reproduce/signature.js';
import { usageError } from '../../base/errors.js';
import { listed } from '../../base/printable.js';
import { COMPARE_OPTIONS, compareOptionsOf } from '../options/compare.js';
import type { Arguments } from '../options/parse.js';
import { comparisonLines, reservation } from '../print/comparison.js';
import type { Described } from '../print/help.js';
import { withProgress } from '../print/progress.js';
import { answer } from '../process/answer.js';
import { type Program, program } from '../process/command.js';
import { dispatcher, entry } from '../process/dispatch.js';

const COMMON = ['--out', '--expect-signer', '--strict', '--json'];

const copy = mover({
  usage: ['signature copy [options] SIGNED UNSIGNED --out FILE'],
  about:
    'Puts the signature of SIGNED onto UNSIGNED, which gives the exact bytes of SIGNED. Where "apkseal compare" says no, it writes nothing and exits with 1.',
  examples: ['signature copy published.apk rebuilt.apk --out signed.apk'],
  misuse: 'signature copy takes two APKs: the signed one, then the rebuild. --out names the result.',
  move: copySignature,
});

const extract: Program = program({
  usage: ['signature extract [options] SIGNED --out DIR'],
  about:
    "Saves the signature of SIGNED in apksigcopier's folder format, which F-Droid stores. Unless SIGNED verifies, it writes nothing and exits with 1.",
  examples: ['signature extract published.apk --out signature'],
  common: COMMON,
  options: [
    {
      name: '--out',
      aliases: ['-o'],
      value: 'DIR',
      help: 'Write here. The folder is made, and must hold no signature yet',
    },
    ...COMPARE_OPTIONS,
  ],
  async run(args) {
    const [signed, ...more] = args.operands;
    if (signed === undefined || more.length > 0)
      throw usageError('signature extract takes one APK. --out names the folder.');
    const options = { ...compareOptionsOf(args), output: outputOf(args) };
    const result = await withProgress('verifying', (onProgress) =>
      extractSignature(signed, { ...options, onProgress }),
    );
    const files = Object.keys(result.files);
    const headline = result.extracted
      ? `Wrote ${listed(files, 10)} to ${options.output}`
      : `The signature of ${signed} cannot be extracted, and nothing was written`;
    const json = { ...result, files, output: result.extracted ? options.output : null };
    return answer(args, result.extracted, json, () => [headline, ...comparisonLines(result)]);
  },
});

const attach = mover({
  usage: ['signature attach [options] DIR UNSIGNED --out FILE'],
  about:
    'Puts the signature that "apkseal signature extract" or apksigcopier saved in DIR onto UNSIGNED. Unless the result verifies and is UNSIGNED plus a signature, it writes nothing and exits with 1.',
  examples: ['signature attach signature rebuilt.apk --out signed.apk'],
  misuse: 'signature attach takes a folder, then the rebuilt APK. --out names the result.',
  move: attachSignature,
});

function outputOf(args: Arguments): string {
  const output = args.text('--out');
  if (output === undefined) throw usageError('Say where to write the result, with --out.');
  return output;
}

interface Mover extends Omit<Described, 'options'> {
  /** The message for a wrong number of operands. */
  misuse: string;
  move(signature: string, unsigned: string, options: SignatureOptions): Promise<SignatureResult>;
}

function mover({ misuse, move, ...described }: Mover): Program {
  return program({
    ...described,
    common: COMMON,
    options: [{ name: '--out', aliases: ['-o'], value: 'FILE', help: 'Write the signed APK here' }, ...COMPARE_OPTIONS],
    async run(args) {
      const [signature, unsigned, ...more] = args.operands;
      if (signature === undefined || unsigned === undefined || more.length > 0) throw usageError(misuse);
      const options = { ...compareOptionsOf(args), output: outputOf(args) };
      const result = await withProgress('moving the signature', (onProgress) =>
        move(signature, unsigned, { ...options, onProgress }),
      );
      const headline = result.reproducible
        ? `Wrote ${options.output}, which verifies${reservation(result.findings)}`
        : `The signature of ${signature} cannot be put on ${unsigned}, and nothing was written`;
      const json = { ...result, output: result.reproducible ? options.output : null };
      return answer(args, result.reproducible, json, () => [headline, ...comparisonLines(result)]);
    },
  });
}

export const run: Program = dispatcher('apkseal signature', [
  entry('copy', 'Put the signature of an APK onto a rebuild of it', async () => ({ run: copy })),
  entry('extract', 'Save the signature of an APK in a folder', async () => ({ run: extract })),
  entry('attach', 'Put a saved signature onto a rebuild', async () => ({ run: attach })),
]);
