import { STAMP_ENTRY } from '../../../android/entries.js';
import { damageOf, malformed } from '../../../base/errors.js';
import { ifRead } from '../../../base/parsed.js';
import { equalBytes } from '../../../bytes/bytes.js';
import { Cursor } from '../../../bytes/cursor.js';
import type { Platform } from '../../../crypto/platform.js';
import { type Lineage, positionIn, readLineage } from '../../../schemes/lineage/lineage.js';
import { algorithmById, DIGEST_KINDS, strongest } from '../../../schemes/signing-block/algorithms.js';
import { type Pair, PairId, pairValue } from '../../../schemes/signing-block/block.js';
import {
  MANIFEST_DIGEST_ID,
  readStamp,
  type SchemeDigests,
  type Stamp,
  StampAttributeId,
  stampMessage,
} from '../../../schemes/stamp/stamp.js';
import { MANIFEST } from '../../../schemes/v1/names.js';
import { type Certificate, parseCertificate } from '../../../x509/certificate.js';
import { signatureHolds } from '../../../x509/signature.js';
import { readEntry } from '../../../zip/content/content.js';
import type { Outline } from './gather.js';

/** A source stamp says who distributed an app. Android installs the app whether it holds or not. */
export interface StampEvidence {
  certificate?: Certificate;
  lineage?: Lineage;
  /** Seconds since 1970. */
  time?: number;
  /** Why it does not hold. */
  problem?: string;
}

/** The stamp signs the digests that the signatures state. Whether those are the file's is for the judge. */
export async function checkStamp(platform: Platform, outline: Outline): Promise<StampEvidence> {
  const entry = outline.archive.byKey.get(STAMP_ENTRY);
  const value = pairValue(ifRead(outline.block), PairId.stamp);
  const found: StampEvidence = {};
  try {
    if (!entry) throw malformed(`the entry ${STAMP_ENTRY} is missing`);
    if (!value)
      throw malformed(`the file has ${STAMP_ENTRY}, but no stamp of the current version in its signing block`);
    const stamp = readStamp(value);
    const certificate = parseCertificate(stamp.certificate);
    const named = await readEntry(platform, outline.archive, entry, 'hintFile');
    if (!equalBytes(named, platform.hash('SHA-256', stamp.certificate)))
      throw malformed(`its certificate is not the one that ${STAMP_ENTRY} names`);
    found.certificate = certificate;
    const schemes = await statedDigests(platform, outline);
    if (schemes.length === 0) throw malformed('the file has no signature for it to cover');
    for (const digests of schemes) {
      await checkSigned(
        platform,
        certificate,
        stampMessage(digests),
        stamp.signaturesByScheme.get(digests.scheme),
        `the v${digests.scheme} signature`,
      );
    }
    return { ...found, ...(await readStampAttributes(platform, stamp, certificate)) };
  } catch (error) {
    return { ...found, problem: damageOf(error).message };
  }
}

async function statedDigests(platform: Platform, { archive, schemes, v1Signers }: Outline): Promise<SchemeDigests[]> {
  const stated: SchemeDigests[] = [];
  const manifest = archive.byKey.get(MANIFEST);
  if (manifest && v1Signers.length > 0) {
    const value = platform.hash('SHA-256', await readEntry(platform, archive, manifest, 'jarManifest'));
    stated.push({ scheme: 1, digests: [{ id: MANIFEST_DIGEST_ID, value }] });
  }
  for (const scheme of [2, 3] as const) {
    const digests = schemes[`v${scheme}`]?.signers
      .flatMap(({ stored }) => stored.digests)
      .flatMap(({ id, value }) => {
        const kind = algorithmById(id)?.digest;
        return kind ? { id: DIGEST_KINDS[kind].stampId, value } : [];
      });
    if (digests) stated.push({ scheme, digests: [...new Map(digests.map((digest) => [digest.id, digest])).values()] });
  }
  return stated;
}

async function checkSigned(
  platform: Platform,
  { publicKey }: Certificate,
  message: Uint8Array,
  signatures: readonly Pair[] | undefined,
  what: string,
): Promise<void> {
  const known = (signatures ?? []).flatMap(({ id, value }) => {
    const algorithm = algorithmById(id);
    return algorithm ? { algorithm, value } : [];
  });
  const best = strongest(known, ({ algorithm }) => algorithm.digest);
  if (!best) throw malformed(`it has no signature of a known kind over ${what}`);
  if (!(await signatureHolds(platform, publicKey, best.algorithm.signature, message, best.value))) {
    throw malformed(`its signature over ${what} does not hold`);
  }
}

async function readStampAttributes(
  platform: Platform,
  { attributes }: Stamp,
  certificate: Certificate,
): Promise<StampEvidence> {
  if (!attributes) return {};
  await checkSigned(platform, certificate, attributes.message, attributes.signatures, 'its attributes');
  const find = (wanted: number): Uint8Array | undefined => attributes.list.find(({ id }) => id === wanted)?.value;
  const [encodedLineage, encodedTime] = [find(StampAttributeId.lineage), find(StampAttributeId.time)];
  const lineage = encodedLineage && (await readLineage(platform, encodedLineage));
  if (lineage && positionIn(lineage, certificate) !== lineage.length - 1)
    throw malformed('its lineage does not end in its own certificate');
  const time = encodedTime && new Cursor(encodedTime, 'its timestamp').i64();
  if (time !== undefined && time <= 0) throw malformed('its timestamp is not after 1970');
  return { lineage, time };
}
