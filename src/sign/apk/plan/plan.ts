import { type LevelRange, rangeAsked } from '../../../android/api-levels.js';
import { ANDROID_MANIFEST } from '../../../android/entries.js';
import type { AppManifest } from '../../../android/manifest.js';
import { weakKeyWarnings } from '../../../android/rules/keys/keys.js';
import { playDateWarnings } from '../../../android/rules/play/play.js';
import { type BlockScheme, MOST_SIGNERS, signerLimitOf } from '../../../android/rules/schemes.js';
import { Since } from '../../../android/rules/since.js';
import { algorithmWith } from '../../../android/rules/v1/algorithms.js';
import { unsignable, usageError } from '../../../base/errors.js';
import { type Finding, note, warning } from '../../../base/finding.js';
import { NO_BYTES } from '../../../bytes/bytes.js';
import { u32 } from '../../../bytes/little-endian.js';
import type { Platform } from '../../../crypto/platform.js';
import { refuseUnexpectedKey } from '../../../keys/pins/pins.js';
import { encodeLineage } from '../../../schemes/lineage/lineage.js';
import { algorithmsFor } from '../../../schemes/signing-block/algorithms.js';
import { AttributeId } from '../../../schemes/signing-block/attributes.js';
import type { Pair } from '../../../schemes/signing-block/block.js';
import type { PlannedStamp } from '../../../schemes/stamp/stamp.js';
import { sameCertificate } from '../../../x509/certificate.js';
import type { RequestedSigner, SignRequest } from '../../settings.js';
import { unusualCertificateWarnings } from '../forecast/certificates.js';
import { planHybrid, plannedPairWarnings } from './hybrid.js';
import { type PlannedBlock, plannedRuns } from './planned-runs.js';
import { lineageUpTo, planSuccession, type Succession, subjectOf, type Tenure } from './succession.js';
import { planV1, type V1Plan } from './v1-plan.js';

/** Every choice of a signing run, settled before a byte is written. */
export interface SignPlan {
  manifest: AppManifest;
  /** The levels that the app is for. */
  levels: LevelRange;
  v1: V1Plan | undefined;
  /** In the order that they are written. */
  blocks: PlannedBlock[];
  stamp: PlannedStamp | undefined;
  v4: boolean;
  findings: Finding[];
}

export function planSigning(request: SignRequest, manifest: AppManifest): SignPlan {
  const { app } = manifest;
  const flaw = manifest.flaw();
  if (flaw) throw unsignable(`${ANDROID_MANIFEST} is damaged: ${flaw}.`);
  if (request.debuggableApkPermitted === false && app.debuggable !== false) {
    throw unsignable(
      app.debuggable
        ? 'The app is debuggable, and that was not permitted.'
        : 'A resource decides whether the app is debuggable, and debuggable apps were not permitted.',
    );
  }
  const minSdk = request.minSdkVersion ?? app.minSdkVersion;
  const pair = planHybrid(request);
  const succession = planSuccession(
    request,
    request.signers.filter(({ hybridRole }) => !hybridRole),
    minSdk,
  );
  const { original } = succession;
  const findings = request.signers.flatMap(({ signer: { certificate } }) => [
    ...weakKeyWarnings(certificate, 'apk'),
    ...playDateWarnings(certificate),
  ]);
  if (request.verity && request.signatureHash === 'SHA-512')
    throw usageError('Verity digests are signed with SHA-256, so they do not go with the signature hash SHA-512.');
  const { v1, v2, v3 } = chooseSchemes(request, original, pair.length > 0, findings);

  const blocks = [...(v2 ? [v2Block(request, original, v3)] : []), ...(v3 ? v3Blocks(request, succession, pair) : [])];
  findings.push(...plannedPairWarnings(pair, ((succession['v3.1'][0] ?? succession.v3[0]) as Tenure).signer));
  findings.push(
    ...unusualCertificateWarnings(
      request.signers.map(({ signer }) => signer),
      blocks,
    ),
  );
  const laterSchemes = [...(v2 ? [2] : []), ...(v3 ? [3] : [])];
  return {
    manifest,
    levels: rangeAsked({ maxSdkVersion: request.maxSdkVersion }, app.minSdkVersion),
    v1: v1 ? withChosenHash(planV1(original, minSdk, laterSchemes, request.createdBy), request) : undefined,
    blocks,
    stamp: planStamp(request, blocks),
    v4: wantsV4(request, blocks, findings),
    findings,
  };
}

/** The levels that cannot verify the hash are lost anyway, so the entries need no SHA-1 either. The forecast names them. */
function withChosenHash(v1: V1Plan, { signatureHash }: SignRequest): V1Plan {
  if (signatureHash === undefined) return v1;
  const signers = v1.signers.map((each) => ({ ...each, algorithm: algorithmWith(each.algorithm.key, signatureHash) }));
  return { ...v1, hash: 'SHA-256', signers };
}

/** Asks about every level of the app, also those past `maxSdkVersion`, which only silences warnings. */
export function refuseUnexpectedSigners(
  platform: Platform,
  { pins, appendSignature }: SignRequest,
  { blocks, v1, levels, manifest }: SignPlan,
): void {
  if (!pins) return;
  for (const { min, signers } of plannedRuns(blocks, v1, { min: levels.min, max: null })) {
    const certificates = signers.map(({ certificate }) => certificate.encoded);
    if (certificates.length > 0)
      refuseUnexpectedKey(platform, pins, {
        certificates,
        packageName: manifest.app.packageName,
        level: min,
        isPartial: appendSignature,
      });
  }
}

function chooseSchemes(
  request: SignRequest,
  original: readonly RequestedSigner[],
  isHybrid: boolean,
  findings: Finding[],
): Record<'v1' | 'v2' | 'v3', boolean> {
  const { signers, v1 = true, v2 = true, v3 = original.length <= 1 && !request.appendSignature } = request;
  if (signers.length === 0) throw usageError('Signing needs a signer.');
  if (original.length > MOST_SIGNERS)
    throw usageError(`${original.length} signers are too many: ${signerLimitOf('v2')}.`);
  const twice = original.find(
    (a, index) => original.findIndex((b) => sameCertificate(a.signer.certificate, b.signer.certificate)) < index,
  );
  if (twice) throw usageError(`The signer ${subjectOf(twice.signer)} was given twice.`);
  if (!v1 && !v2 && !v3) throw usageError('v1, v2 and v3 are all turned off, so nothing would be signed.');
  if (v3 && original.length > 1)
    throw usageError(
      'v3 allows one signer. Turn it off to have several, or give the lineage from the old key to the new.',
    );
  if (!v3 && (isHybrid || request.lineage || signers.some(({ minSdkVersion }) => minSdkVersion !== undefined))) {
    throw usageError('Rotated and hybrid keys need v3, with one signer, which is turned off here.');
  }
  if ((v1 || v2) && original.length === 0) {
    throw usageError(
      `v1 and v2 need the oldest key of the lineage. Add it as a signer, or turn both off if minSdkVersion is ${Since.v3} or more.`,
    );
  }
  if (!v3 && request.v3 === undefined)
    findings.push(note('scheme-left-out', 'v3 was left out, as it allows only one signer.'));
  return { v1, v2, v3 };
}

function v2Block(
  { verity, rsaPss: pss }: SignRequest,
  original: readonly RequestedSigner[],
  withV3: boolean,
): PlannedBlock {
  const attributes = withV3 ? [{ id: AttributeId.laterScheme, value: u32(3) }] : [];
  const signers = original.map(({ signer }) => ({
    signer,
    algorithms: algorithmsFor(signer.key, { verity, pss }),
    range: undefined,
    attributes,
    isForPreview: false,
    history: [],
  }));
  return { scheme: 'v2', signers };
}

/** Each block tells where the later ones begin, so that removing one is noticed. */
function v3Blocks(
  { verity, rsaPss: pss }: SignRequest,
  succession: Succession,
  pair: readonly Tenure[],
): PlannedBlock[] {
  const hybrid = pair[0]?.range;
  const guardHybrid = hybrid
    ? [
        { id: AttributeId.hybridMinSdk, value: u32(hybrid.min) },
        { id: AttributeId.hybridMaxSdk, value: u32(hybrid.max) },
      ]
    : [];
  const rotation = succession['v3.1'].at(-1)?.range;
  const guardRotation = rotation ? [{ id: AttributeId.rotationMinSdk, value: u32(rotation.min) }] : [];
  const block = (scheme: BlockScheme, tenures: readonly Tenure[], guards: Pair[]): PlannedBlock => ({
    scheme,
    signers: tenures.map(({ signer, range, lineage, isForPreview }) => ({
      signer,
      algorithms: algorithmsFor(signer.key, { verity, pss }),
      range,
      isForPreview,
      history: lineage?.map(({ certificate }) => certificate) ?? [],
      attributes: [
        ...(lineage ? [{ id: AttributeId.lineage, value: encodeLineage(lineage) }] : []),
        ...(isForPreview ? [{ id: AttributeId.devRelease, value: NO_BYTES }] : []),
        ...guards,
      ],
    })),
  });
  const blocks = [
    block('v3.2', pair, []),
    block('v3.1', succession['v3.1'], guardHybrid),
    block('v3', succession.v3, [...guardRotation, ...guardHybrid]),
  ];
  const crowded = blocks.find(({ signers }) => signers.length > MOST_SIGNERS);
  if (crowded)
    throw usageError(
      `${crowded.signers.length} signers are too many for ${crowded.scheme}: ${signerLimitOf(crowded.scheme)}.`,
    );
  return blocks.filter(({ signers }) => signers.length > 0);
}

function planStamp({ stamp }: SignRequest, blocks: readonly PlannedBlock[]): PlannedStamp | undefined {
  if (!stamp) return undefined;
  if (blocks.length === 0) throw usageError('A source stamp needs v2 or v3.');
  if (stamp.signer.key.type === 'ML-DSA') throw usageError('A source stamp needs an RSA, EC or DSA key.');
  const lineage = stamp.lineage && lineageUpTo(stamp.lineage, stamp.signer);
  return { signer: stamp.signer, lineage, time: stamp.timestamp ? Math.floor(Date.now() / 1000) : undefined };
}

function wantsV4({ v4, appendSignature }: SignRequest, blocks: readonly PlannedBlock[], findings: Finding[]): boolean {
  if (!v4) return false;
  if (blocks.length === 0) throw usageError('v4 needs v2 or v3.');
  if (appendSignature || blocks.some(({ scheme, signers }) => scheme === 'v2' && signers.length > 1))
    throw usageError('v4 allows only one signer.');
  if (!blocks.some(({ scheme }) => scheme === 'v3.2')) return true;
  findings.push(
    warning(
      'scheme-left-out',
      'No .idsig file was written: it has no room for an ML-DSA signature, and one without would keep the APK from installing.',
    ),
  );
  return false;
}
