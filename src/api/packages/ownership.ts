import { host } from '#host';
import { checkPackageName, checkToken, unsignedProof } from '../../android/ownership-proof.js';
import { usageError } from '../../base/errors.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { decodeText } from '../../bytes/text.js';
import { bytesOfKeySource, type KeySource } from '../../keys/files/source.js';
import { checkNewOutput, writeGuarded } from '../../keys/files/write.js';
import { bareText } from '../../keys/pins/text.js';
import type { WithBytes } from '../files/outputs.js';
import { PIN_OPTIONS, type PinOptions } from './pins.js';
import { type SignResult, sign } from './sign.js';
import type { SignOptions } from './sign-options.js';

/** Options of `proveOwnership`. Give one of `token` and `tokenFile`. */
export interface ProveOwnershipOptions
  extends Pick<SignOptions, 'signers' | 'output' | 'signatureHash' | 'signal'>,
    PinOptions {
  /** The app's own, such as `com.example.app`. */
  packageName: string;
  /** As the developer console shows it. */
  token?: string | undefined;
  /** A text file that holds the token alone. */
  tokenFile?: KeySource | undefined;
  /** Lets `output` replace a file, though never a key. */
  overwrite?: boolean | undefined;
}

const PROOF_OPTIONS: OptionNames<ProveOwnershipOptions> = {
  packageName: true,
  token: true,
  tokenFile: true,
  signers: true,
  signatureHash: true,
  ...PIN_OPTIONS,
  output: true,
  overwrite: true,
  signal: true,
};

/**
 * Makes the small signed APK with which Android's developer verification has you show that you hold an app's key. It
 * has the app's package name and the token, and no code. Without `output` the result has `bytes`.
 *
 * @example
 * await proveOwnership({ packageName: 'com.example.app', token, signers: [signer], output: 'proof.apk' });
 * @throws {ApksealError} `usage` for a package name or token that cannot be; `exists` if `output` is taken and
 * `overwrite` is not set; what `sign` throws.
 */
export function proveOwnership(options: ProveOwnershipOptions & { output?: undefined }): Promise<WithBytes<SignResult>>;
/** With `output`, the package is written to that path, and the result has no `bytes`. */
export function proveOwnership(options: ProveOwnershipOptions): Promise<SignResult>;
export async function proveOwnership(options: ProveOwnershipOptions): Promise<SignResult> {
  refuseNearMisses(options, PROOF_OPTIONS);
  return (await planProof(options ?? {}))(options.signers);
}

/** Raises the refusals that need no key, before anyone is asked for a password, and gives the rest as a function. */
export async function planProof(
  options: Omit<ProveOwnershipOptions, 'signers'>,
): Promise<(signers: SignOptions['signers']) => Promise<SignResult>> {
  const { output, tokenFile, signatureHash, expectSigner, expectSha256, signal } = options;
  const packageName = checkPackageName(options.packageName);
  const { text, where } = tokenOf(options);
  const token = bareText(text);
  const warnings = checkToken(token, where);
  const overwrite = options.overwrite === true;
  if (output !== undefined)
    await checkNewOutput(host, output, {
      mayBe: 'package',
      overwrite,
      inputs: [tokenFile, expectSigner, expectSha256].flat(),
    });
  return async (signers) => {
    const unsigned = await unsignedProof(host, packageName, token);
    const { bytes, ...signed } = await sign(unsigned, { signers, signatureHash, expectSigner, expectSha256, signal });
    const result = { ...signed, findings: [...warnings, ...signed.findings] };
    if (output === undefined) return { ...result, bytes };
    await writeGuarded(host, output, bytes, { mayBe: 'package', overwrite });
    return result;
  };
}

function tokenOf({ token, tokenFile }: Pick<ProveOwnershipOptions, 'token' | 'tokenFile'>): {
  text: string;
  where: string;
} {
  if (typeof token === 'string' && tokenFile === undefined) return { text: token, where: 'The token' };
  if (token !== undefined || tokenFile === undefined)
    throw usageError('Give either the token, or a file that holds it.');
  const { bytes, name } = bytesOfKeySource(host, tokenFile, 'token file');
  return { text: decodeText(bytes), where: `The token in ${name}` };
}
