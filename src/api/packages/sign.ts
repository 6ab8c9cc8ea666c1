import { host } from '#host';
import type { PackageKind } from '../../android/package-kind.js';
import { publishedKeyWarnings } from '../../android/rules/keys/published-keys.js';
import type { Scheme } from '../../android/rules/schemes.js';
import { naming, usageError } from '../../base/errors.js';
import type { Finding } from '../../base/finding.js';
import { refuseNearMisses } from '../../base/near-miss.js';
import { printable } from '../../base/printable.js';
import type { ByteSink } from '../../bytes/sink.js';
import type { Pins } from '../../keys/pins/pins.js';
import { type AnySigner, checkSigner, withOnlyHash } from '../../keys/signer.js';
import { expectScan } from '../../scan/scan.js';
import type { RequestedSigner, SignRequest } from '../../sign/settings.js';
import { signPackage } from '../../sign/sign-package.js';
import type { OpenOutput, Signing } from '../../sign/signed.js';
import { type SignerReport, signerReport } from '../../verify/report/report.js';
import { checkLevels, type Input, nameOfInput, withPackage } from '../files/input.js';
import { type OutputBytes, Outputs, type WithBytes } from '../files/outputs.js';
import { optionalLineage } from '../keys/lineage.js';
import { readPins } from './pins.js';
import { ROLE_OPTIONS, SIGN_OPTIONS, type SignerRole, type SignOptions, STAMP_OPTIONS } from './sign-options.js';
import { timestamperOf } from './timestamp.js';

/** What `sign` made. */
export interface SignResult {
  /** What the input was found to be. */
  kind: PackageKind;
  /** The signed package, unless it went to `output`. */
  bytes?: Uint8Array;
  /** The v4 signature, if one was asked for. With `output` it is also written to `<output>.idsig`. */
  idsig?: Uint8Array;
  /** JAR signing is `v1`, and an OTA package has `whole-file`. */
  schemes: (Scheme | 'v4' | 'whole-file')[];
  signers: SignerReport[];
  /** Warnings, such as the API levels that will reject the result, and notes on what was mended. */
  findings: Finding[];
}

/**
 * Signs a package, replacing its old signatures, and aligns it if it is an APK. It tells APKs, JARs, app bundles,
 * split sets and OTA packages apart by content. The output appears whole or not at all. Read the result's `findings`:
 * they name the API levels that will reject it.
 *
 * @example
 * const signer = await loadSigner({ keystore: 'release.p12', password });
 * const { findings } = await sign('app.apk', { signers: [signer], output: 'app-signed.apk' });
 * @throws {ApksealError} `malformed`, `limit` or `unsignable` for the package; `key-mismatch` or `signer-failed` for a
 * signer, the first also for one that `expectSigner` refuses; `bad-key-file` for a pin that cannot be read;
 * `exists` if `output` is a key; `io`; `source-changed`; `usage`; `aborted`.
 */
export function sign(
  input: Input,
  options: SignOptions & { output?: undefined },
): Promise<WithBytes<SignResult> & { idsig?: OutputBytes }>;
/** With `output`, the package is written to that path, and the result has no `bytes`. */
export function sign(input: Input, options: SignOptions): Promise<SignResult>;
export async function sign(input: Input, options: SignOptions): Promise<SignResult> {
  return signBy(signPackage, input, options);
}

/** The same in another tool's way, for its drop-in. */
export async function signBy(signing: Signing, input: Input, options: SignOptions): Promise<SignResult> {
  return signInput(input, await signRequestOf(options), options.output, signing);
}

/** Opens, signs, puts the outputs in place once that has succeeded, and reports. `output` is a path or a sink. */
export async function signInput(
  input: Input,
  request: SignRequest,
  output: string | ByteSink | undefined,
  signing: Signing,
): Promise<SignResult> {
  if (typeof output === 'string') refuseToReplacePin(request.pins, input, output);
  const outputs = new Outputs({ signal: request.signal });
  const { kind, idsig, schemes, signers, findings } = await outputs.from(input, 'sign', async (source) => {
    expectScan(host, source, request);
    const open: OpenOutput = async () =>
      typeof output === 'object' ? output : outputs.create(output, source.size + (1 << 16));
    const signed = await signing(host, { source, file: nameOfInput(input) }, request, open);
    if (signed.idsig && typeof output === 'string') (await outputs.create(`${output}.idsig`)).write(signed.idsig, 0);
    return signed;
  });
  const { bytes } = outputs;
  const reports = signers.map(({ certificate }) => signerReport(host, certificate));
  return {
    kind,
    ...(bytes && { bytes }),
    ...(idsig && { idsig }),
    schemes,
    signers: reports,
    findings: [...findings, ...publishedKeyWarnings(reports)],
  };
}

/** A pin is an input, so only signing it in place may replace it. */
function refuseToReplacePin(pins: Pins | undefined, input: Input, output: string): void {
  const isOutput = (path: Input): boolean => typeof path === 'string' && host.sameFile(path, output);
  if (pins?.paths.some(isOutput) && !isOutput(input))
    throw usageError(`The result would replace ${printable(output)}, which names the expected signer.`);
}

export function kindOfInput(input: Input): Promise<PackageKind> {
  return withPackage(input, async ({ kind }) => kind).catch(naming('sign', nameOfInput(input)));
}

export async function signRequestOf(options: SignOptions): Promise<SignRequest> {
  refuseNearMisses(options, SIGN_OPTIONS);
  refuseNearMisses(options?.stamp, STAMP_OPTIONS);
  if (!Array.isArray(options?.signers) || options.signers.length === 0)
    throw usageError('Signing needs `signers`, a list of at least one.');
  checkLevels(options);
  const { signers, lineage, stamp, tsa, expectSigner: _signer, expectSha256: _sha256, ...settings } = options;
  return {
    ...settings,
    pins: await readPins(options),
    timestamper: tsa === undefined ? undefined : timestamperOf({ url: tsa, signal: options.signal }),
    signers: await Promise.all(signers.map((signer) => requestedSigner(signer, options))),
    lineage: await optionalLineage(lineage),
    stamp: stamp && {
      signer: withOnlyHash(checkSigner(host, stamp.signer, options.signal), options.signatureHash),
      lineage: await optionalLineage(stamp.lineage),
      timestamp: stamp.timestamp ?? true,
      overwrite: stamp.overwrite ?? false,
    },
  };
}

async function requestedSigner(
  given: AnySigner | SignerRole,
  { signal, signatureHash }: SignOptions,
): Promise<RequestedSigner> {
  const role: SignerRole = given && !('sign' in given) && 'signer' in given ? given : { signer: given as AnySigner };
  refuseNearMisses(role, ROLE_OPTIONS);
  const { v1Name, minSdkVersion, hybridRole } = role;
  checkLevels({ minSdkVersion });
  return {
    signer: withOnlyHash(checkSigner(host, role.signer, signal), signatureHash),
    v1Name,
    minSdkVersion,
    hybridRole,
    lineage: await optionalLineage(role.lineage),
  };
}
