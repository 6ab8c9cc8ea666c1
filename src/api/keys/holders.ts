import { holders, host } from '#host';
import { dateWarnings, formWarnings } from '../../android/rules/keys/key-warnings.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import {
  checkToken,
  isToken,
  type ProgramSignerOptions,
  programOf,
  type TokenEntry,
  type TokenSignerOptions,
  type TokenSource,
  tokenKeyOf,
} from '../../keys/holders.js';
import { certifyHeldKey, type SelfSignOptions } from '../../keys/pair/self-sign.js';
import type { AnySigner, Signer } from '../../keys/signer.js';

export const entriesOfToken = (source: TokenSource): Promise<TokenEntry[]> => holders.tokenEntries(checkToken(source));

/**
 * Opens a key in a PKCS#11 token, such as a YubiKey or an HSM. It needs Node and the package `pkcs11js`. A token locks
 * after a few wrong PINs, so do not call it again with a PIN that was refused.
 *
 * @example
 * const signer = await tokenSigner({ module: '/usr/lib/libykcs11.so', pin, alias: 'release' });
 * @throws {ApksealError} `wrong-store-password` for a wrong PIN; `password-needed` for none, an empty one, or on the
 * last try; `unknown-alias` or `alias-needed` for the token or the key; `bad-key-file` if there is no certificate;
 * `signer-failed`; `unsupported` without `pkcs11js`.
 */
export async function tokenSigner(options: TokenSignerOptions): Promise<Signer> {
  return holders.tokenSigner(tokenKeyOf(host, options));
}

/**
 * Makes a signer that runs a program for each signature, such as a script that calls a cloud KMS. It needs Node.
 *
 * @example
 * const args = ['dgst', '-{hash}', '-sign', 'upload.key'];
 * const signer = await programSigner({ program: 'openssl', args, certificate: 'upload.pem' });
 * @throws {ApksealError} `bad-key-file` or `io` for the certificate; `usage`. If the program fails, `sign` throws
 * `signer-failed`.
 */
export async function programSigner(options: ProgramSignerOptions): Promise<Signer> {
  return holders.programSigner(programOf(host, options));
}

/** What `selfSignCertificate` made. */
export interface SelfSignResult {
  /** X.509 in DER. */
  certificate: Uint8Array;
  /** Sentences that the key's owner should see, such as that Play will refuse its dates. */
  warnings: string[];
}

const SELF_SIGN_OPTIONS: OptionNames<SelfSignOptions> = {
  publicKey: true,
  subject: true,
  holder: true,
  validityDays: true,
  signatureHash: true,
  output: true,
  overwrite: true,
};

/**
 * Makes the certificate that a key in a KMS or a token lacks. Make it once and keep it: Android knows a signer by the
 * certificate's bytes, so a second certificate for the same key cannot update the app.
 *
 * @example
 * const holder = { program: './kms-sign', input: 'digest' } as const;
 * await selfSignCertificate({ publicKey: 'public.pem', subject: 'CN=Example', holder, output: 'release.x509.pem' });
 * @throws {ApksealError} `bad-key-file` or `unsupported` for the public key; `key-mismatch` if the holder has another
 * key; `signer-failed`; `exists` if `output` is taken and `overwrite` is not set; what `tokenSigner` throws; `usage`.
 */
export async function selfSignCertificate(options: SelfSignOptions): Promise<SelfSignResult> {
  refuseNearMisses(options, SELF_SIGN_OPTIONS);
  const certificate = await certifyHeldKey(host, options ?? {}, openHolder);
  return { certificate, warnings: [...dateWarnings(certificate), ...formWarnings(certificate)] };
}

async function openHolder(holder: SelfSignOptions['holder'], certificate: Uint8Array): Promise<AnySigner> {
  if ('sign' in holder) return { certificates: [certificate], sign: (data, algorithm) => holder.sign(data, algorithm) };
  return isToken(holder) ? tokenSigner({ ...holder, certificate }) : programSigner({ ...holder, certificate });
}
