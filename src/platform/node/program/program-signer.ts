import { spawn } from 'node:child_process';
import { ApksealError, usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { fromHex, toBinaryString } from '../../../bytes/encodings.js';
import { MemorySink } from '../../../bytes/sink.js';
import { decodeText } from '../../../bytes/text.js';
import type { SignatureAlgorithm } from '../../../crypto/algorithms.js';
import type { SigningProgram } from '../../../keys/holders.js';
import { soundReading } from '../../../keys/outside-signature.js';
import type { Signer } from '../../../keys/signer.js';
import { parseCertificate } from '../../../x509/certificate.js';
import { fromLooseBase64 } from '../../../x509/pem.js';
import { errnoOf } from '../files/io-error.js';
import { nodePlatform } from '../platform.js';
import { type Invocation, invocationOnWindows } from './batch-file.js';

const MOST_OUTPUT = 1 << 16;

/** Runs the program once for each signature. */
export function programSigner(options: SigningProgram): Signer {
  const { certificates } = options;
  const { publicKey } = parseCertificate(certificates[0] as Uint8Array);
  return {
    certificates,
    async sign(data, algorithm) {
      const { hash } = algorithm;
      if (options.input === 'digest' && !hash) throw usageError('ML-DSA signs the data itself, not a digest.');
      const input = options.input === 'digest' && hash ? nodePlatform.hash(hash, data) : data;
      const signature = decodeSignature(await runProgram(options, algorithm, input));
      // `checkSigner` does this too, but a program that calls `sign` itself also gets DER.
      return (await soundReading(nodePlatform, publicKey, algorithm, data, signature)) ?? signature;
    },
  };
}

/** No real signature consists of printable characters alone, so text must be an encoding of one. */
function decodeSignature(output: Uint8Array): Uint8Array {
  const text = toBinaryString(output).trim();
  return /[^ -~\r\n]/.test(text) ? output : (fromHex(text) ?? fromLooseBase64(text) ?? output);
}

function runProgram(
  { program, args }: SigningProgram,
  { name, hash }: SignatureAlgorithm,
  input: Uint8Array,
): Promise<Uint8Array> {
  const hashName = hash?.replace('-', '').toLowerCase() ?? 'none';
  const filled = args.map((arg) => arg.replaceAll('{algorithm}', name).replaceAll('{hash}', hashName));
  const call: Invocation =
    process.platform === 'win32' ? invocationOnWindows(program, filled) : { program, args: filled };
  return new Promise((resolve, reject) => {
    const [output, complaints] = [new MemorySink(), new MemorySink()];
    const child = spawn(call.program, call.args, {
      env: { ...process.env, ...call.env, APKSEAL_ALGORITHM: name, APKSEAL_HASH: hashName },
      windowsVerbatimArguments: call.windowsVerbatimArguments,
    });
    const fail = (what: string): void => {
      const said = decodeText(complaints.bytes).split('\n').filter(Boolean).slice(-10);
      reject(
        new ApksealError(
          'signer-failed',
          [`The signing program ${program} ${what}.`, ...said].map(printable).join('\n'),
        ),
      );
    };
    child.stdout.on('data', (piece: Uint8Array) => {
      output.write(piece);
      if (output.size <= MOST_OUTPUT) return;
      fail('wrote far more than a signature');
      child.stdout.destroy();
      child.kill();
    });
    child.stderr.on('data', (piece: Uint8Array) => complaints.size < MOST_OUTPUT && complaints.write(piece));
    child.on('error', (error) =>
      fail(
        errnoOf(error) === 'ENOENT'
          ? 'was not found. No shell is used: give each argument with --signer-arg'
          : `could not be started (${errnoOf(error)})`,
      ),
    );
    child.on('close', (status, signal) => {
      if (status !== 0) fail(signal ? `was stopped by ${signal}` : `exited with ${status}`);
      else if (output.size === 0) fail('wrote no signature');
      else resolve(output.bytes);
    });
    // A program that exits without reading breaks the pipe. Its exit code says more than that does.
    child.stdin.on('error', () => {});
    child.stdin.end(input);
  });
}
