import { refuseOptions } from '../android/apk-options.js';
import { isAndroidLibrary, pageFindings } from '../android/libraries.js';
import { openPackage } from '../android/open-package.js';
import { usageError } from '../base/errors.js';
import { abridged, asWarning } from '../base/finding.js';
import type { Platform } from '../crypto/platform.js';
import { refuseUnexpectedKey } from '../keys/pins/pins.js';
import { wholeFileAlgorithm } from '../schemes/ota/whole-file.js';
import { signApk } from './apk/sign-apk.js';
import { APK_OPTIONS, type SignRequest } from './settings.js';
import type { Fitting, OpenOutput, Signed, Unopened } from './signed.js';

/** The way into this folder: opens the package, refuses the options that do not apply to the kind, and hands over to the folder of its name. */
export async function signPackage(
  platform: Platform,
  { source, file }: Unopened,
  asked: SignRequest,
  open: OpenOutput,
  fitted: Fitting = async (request) => request,
): Promise<Signed> {
  const opened = await openPackage(platform, source, file);
  const { kind, archive } = opened;
  const request = await fitted(asked, opened);
  if (kind !== 'jar' && kind !== 'aab') refuseOptions(file, kind, { tsa: request.timestamper });
  if (kind === 'apk') return signApk(platform, opened, request, open);
  if (kind === 'split-set') {
    refuseOptions(file, kind, { v4: request.v4 || undefined });
    return (await import('./split-set/sign-set.js')).signSplitSet(platform, archive, request, open);
  }
  const { signers, signal, onProgress, threads, rsaPss, appendSignature } = request;
  refuseOptions(file, kind, {
    ...apkOptionsIn(request),
    ...(kind === 'ota' && {
      v1: request.v1 || undefined,
      v1Name: signers.find(({ v1Name }) => v1Name)?.v1Name,
      rsaPss: rsaPss || undefined,
      appendSignature: appendSignature || undefined,
    }),
  });
  const bundle = await opened.bundle();
  refuseUnexpectedKey(platform, request.pins, {
    certificates: signers.map(({ signer }) => signer.certificate.encoded),
    packageName: bundle?.app?.packageName ?? null,
    level: null,
    isPartial: appendSignature,
  });
  const options = { signal, onProgress, threads };
  if (kind === 'ota') {
    refuseOtherHash(request);
    const keys = signers.map(({ signer }) => signer);
    return (await import('./ota/sign-ota.js')).signOta(platform, archive, keys, options, open);
  }
  const jarSigners = signers.map(({ signer, v1Name }) => ({
    signer,
    v1Name,
    hash: request.signatureHash ?? 'SHA-256',
    pss: Boolean(rsaPss) && signer.key.type === 'RSA',
  }));
  const { signJar } = await import('./jar/sign-jar.js');
  const signed = await signJar(
    platform,
    archive,
    {
      ...options,
      kind,
      bundle,
      timestamper: request.timestamper,
      signers: jarSigners,
      digest: 'SHA-256',
      keepsSigners: appendSignature ?? false,
    },
    open,
  );
  const onPages = bundle || isAndroidLibrary(opened) ? await pageFindings(platform, opened) : [];
  return { ...signed, findings: [...signed.findings, ...abridged(onPages.map(asWarning))] };
}

/** Recovery takes the hash from the certificate's own signature, so there is no choice. */
function refuseOtherHash({ signers, signatureHash }: SignRequest): void {
  for (const { signer } of signatureHash ? signers : []) {
    const algorithm = wholeFileAlgorithm(signer.certificate);
    if (typeof algorithm !== 'string' && algorithm.hash !== signatureHash)
      throw usageError(
        `Recovery checks an OTA package of this certificate with ${algorithm.hash}, not ${signatureHash}.`,
      );
  }
}

/** Turning off what only APKs have asks for nothing, and passes. */
function apkOptionsIn(request: SignRequest): Record<string, unknown> {
  const names = Object.keys(APK_OPTIONS) as (keyof typeof APK_OPTIONS)[];
  const { signers } = request;
  return {
    ...Object.fromEntries(names.map((name) => [name, request[name] || undefined])),
    v1: request.v1 === false || undefined,
    debuggableApkPermitted: request.debuggableApkPermitted === false || undefined,
    hybridRole: signers.find(({ hybridRole }) => hybridRole),
    'signer.minSdkVersion': signers.find(({ minSdkVersion }) => minSdkVersion),
    'signer.lineage': signers.find(({ lineage }) => lineage),
  };
}
