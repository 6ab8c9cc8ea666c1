import { host } from '#host';
import { usageError } from '../../base/errors.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { printable } from '../../base/printable.js';
import { RUN_OPTIONS, type RunOptions } from '../../base/run-options.js';
import { asBytes } from '../../bytes/bytes.js';
import { type FingerprintReport, reportOnKeys, reportOnPackage } from '../../explain/fingerprint-report.js';
import type { KeyFile } from '../../keys/files/key-file.js';
import { type KeySource, readKeySource } from '../../keys/files/source.js';
import { fingerprintsOf } from '../../keys/fingerprints.js';
import { isToken, type TokenSource } from '../../keys/holders.js';
import { type ListKeysOptions, listOfFile } from '../../keys/list.js';
import { type Input, isArchive, readWhole } from '../files/input.js';
import { verify } from '../packages/verify.js';
import { LIST_OPTIONS, listToken } from './list.js';

/** Options of `fingerprint`. */
export interface FingerprintOptions extends ListKeysOptions, RunOptions {
  /** For the SMS Retriever hash, assetlinks.json and AppVerifier's text. By default that of an APK or a bundle. */
  packageName?: string | undefined;
  /** Accepts a JAR that is signed with SHA-1, which Java no longer does. */
  allowSha1?: boolean | undefined;
}

const FINGERPRINT_OPTIONS: OptionNames<FingerprintOptions> = {
  ...LIST_OPTIONS,
  ...RUN_OPTIONS,
  packageName: true,
  allowSha1: true,
};

/**
 * The fingerprints of the signing certificates in a keystore, a certificate file, a CERT.RSA, a PKCS#11 token or a
 * signed package, in the form that each service asks for. For a package, check `verified` before you rely on them.
 *
 * @example
 * const { certificates, assetlinks } = await fingerprint('release.p12', { password, packageName: 'com.example.app' });
 * @throws {ApksealError} `wrong-store-password` or `password-needed`; `unknown-alias`; `bad-key-file`; `io`; `usage`;
 * `aborted`.
 */
export async function fingerprint(
  source: Input | KeySource | TokenSource,
  options: FingerprintOptions = {},
): Promise<FingerprintReport> {
  refuseNearMisses(options, FINGERPRINT_OPTIONS);
  if (options.packageName !== undefined && !/^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/.test(options.packageName)) {
    throw usageError(`"${printable(String(options.packageName))}" is not a package name, such as com.example.app.`);
  }
  const { packageName, alias, allowSha1, signal, onProgress, threads } = options;
  if (isToken(source)) return reportOnKeys(host, await listToken(source, options), 'The token', packageName);
  const input = asBytes((source as { bytes?: unknown })?.bytes) ?? (source as Input);
  // The key file is read first, since it may be a pipe. But an archive is a package whatever precedes it.
  const read = async (): Promise<KeyFile> =>
    readKeySource(host, source instanceof Blob ? await readWhole(source, 'keyFile') : source, 'file');
  const file = read();
  await file.catch(() => {});
  if (!(await isArchive(input)))
    return reportOnKeys(host, await listOfFile(host, await file, options), (await file).name, packageName);
  if (alias !== undefined) throw usageError('A package has no aliases.');
  return reportOnPackage(host, await verify(input, { allowSha1, signal, onProgress, threads }), packageName);
}

export const fingerprintsOfCertificate = fingerprintsOf.bind(undefined, host);
