import { host } from '#host';
import { refuseOptions } from '../../android/apk-options.js';
import { kindOf, type PackageKind } from '../../android/package-kind.js';
import { publishedKeyWarnings } from '../../android/rules/published-keys.js';
import type { Scheme } from '../../android/rules/schemes.js';
import { usageError } from '../../base/errors.js';
import type { Finding } from '../../base/finding.js';
import { refuseNearMisses } from '../../base/near-miss.js';
import type { RunOptions } from '../../base/run-options.js';
import { BlobSink } from '../../bytes/blob-sink.js';
import type { Pins } from '../../keys/pins/pins.js';
import { type AnySigner, checkSigner, withOnlyHash } from '../../keys/signer.js';
import { expectScan } from '../../scan/scan.js';
import type { Lineage } from '../../schemes/lineage/lineage.js';
import type { RequestedSigner, SignRequest } from '../../sign/settings.js';
import { type OpenOutput, type Signed, signOneApk } from '../../sign/signed.js';
import { type SignerReport, signerReport } from '../../verify/report/report.js';
import type { Archive } from '../../zip/archive.js';
import { checkLevels, type Input, nameOfInput, naming, withInput } from '../files/input.js';
import { readPackageOrLaunched } from '../files/launched.js';
import { Outputs } from '../files/outputs.js';
import type { SignerRole, SignOptions } from './sign-options.js';
import { ROLE_OPTIONS, SIGN_OPTIONS, STAMP_OPTIONS } from './sign-options.js';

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
export async function sign(input: Input, options: SignOptions): Promise<SignResult> {
  return signPinned(input, options, await pinsOf(options));
}

/** For a caller that signs many files, and reads `expectSigner` once. */
export async function signPinned(input: Input, options: SignOptions, pins: Pins | undefined): Promise<SignResult> {
  const request = await pinnedRequestOf(input, options, pins);
  return signWith(input, options, (archive, open) => signAnyKind(archive, nameOfInput(input), request, open));
}

export async function pinsOf(options: Pick<SignOptions, 'expectSigner' | keyof RunOptions>): Promise<Pins | undefined> {
  if (options?.expectSigner === undefined) return undefined;
  return (await import('../keys/pins.js')).readPins(options.expectSigner, options);
}

async function pinnedRequestOf(input: Input, options: SignOptions, pins: Pins | undefined): Promise<SignRequest> {
  const checkSigners = pins && (await import('./sign-pins.js')).signerCheck(pins, input, options.output);
  return { ...(await signRequestOf(options)), checkSigners };
}

/** For the web page, where the result may be larger than memory. */
export async function signToBlob(input: Input, options: SignOptions): Promise<SignResult & { blob: Blob }> {
  const request = await pinnedRequestOf(input, options, await pinsOf(options));
  const sink = new BlobSink();
  const result = await signWith(input, options, (archive) =>
    signAnyKind(archive, nameOfInput(input), request, async () => sink),
  );
  return { ...result, blob: sink.blob };
}

async function signAnyKind(
  archive: Archive,
  file: string | null,
  request: SignRequest,
  open: OpenOutput,
): Promise<Signed> {
  const kind = await kindOf(host, archive, file);
  if (kind !== 'jar' && kind !== 'aab') refuseOptions(file, kind, { tsa: request.timestamper });
  if (kind === 'apk') return signOneApk(host, archive, request, open);
  return (await import('../../sign/other-kinds.js')).signOtherKind(host, archive, { file, kind }, request, open);
}

/** Opens the input and the outputs for `write`, and puts them in place once it has succeeded. */
export async function signWith(
  input: Input,
  options: RunOptions & Pick<SignOptions, 'output'>,
  write: (archive: Archive, open: OpenOutput) => Promise<Signed>,
): Promise<SignResult> {
  const { output } = options;
  const outputs = new Outputs({ signal: options.signal });
  const { kind, idsig, schemes, signers, findings } = await outputs.from(input, 'sign', async (source) => {
    expectScan(host, source, options);
    const signed = await write(await readPackageOrLaunched(source, nameOfInput(input)), () =>
      outputs.create(output, source.size + (1 << 16)),
    );
    if (signed.idsig && output !== undefined) (await outputs.create(`${output}.idsig`)).write(signed.idsig, 0);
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

export function kindOfInput(input: Input): Promise<PackageKind> {
  return withInput(input, async (source) =>
    kindOf(host, await readPackageOrLaunched(source, nameOfInput(input)), nameOfInput(input)),
  ).catch(naming('sign', input));
}

export async function signRequestOf(options: SignOptions): Promise<SignRequest> {
  refuseNearMisses(options, SIGN_OPTIONS);
  refuseNearMisses(options?.stamp, STAMP_OPTIONS);
  if (!Array.isArray(options?.signers) || options.signers.length === 0)
    throw usageError('Signing needs `signers`, a list of at least one.');
  checkLevels(options);
  const { signers, lineage, stamp, tsa, expectSigner: _, ...settings } = options;
  return {
    ...settings,
    timestamper:
      tsa === undefined
        ? undefined
        : (await import('./timestamp.js')).timestamperOf({ url: tsa, signal: options.signal }),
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

async function optionalLineage(input: Input | undefined): Promise<Lineage | undefined> {
  return input === undefined ? undefined : (await import('../keys/lineage.js')).loadLineage(input);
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
