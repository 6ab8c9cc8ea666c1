import { Since } from '../android/rules/since.js';
import { ifRead, type Part } from '../base/parsed.js';
import { fromBinaryString } from '../bytes/encodings.js';
import type { Platform } from '../crypto/platform.js';
import type { JarManifest } from '../schemes/v1/manifest-reader.js';
import { MANIFEST } from '../schemes/v1/names.js';
import type { Evidence } from '../verify/apk/evidence/gather.js';
import { SIGNING_LEVEL } from '../zip/content/deflate.js';
import { type Entry, isDeflated, storedLength } from '../zip/entry.js';
import { LOCAL_HEADER } from '../zip/format.js';

/** What the v1 signature adds to a download. */
export interface V1Cost {
  /** The files as stored, with their ZIP headers. */
  bytes: number;
  /** How much of that is entry names: what the files shrink by when packed without them. */
  nameBytes: number;
  /** The app's minimum API level reads v2, so v1 is needed nowhere. */
  canBeDropped: boolean;
}

export async function v1CostOf(
  platform: Platform,
  { archive, manifest: androidManifest, v1, v1Signers }: Evidence,
): Promise<V1Cost | null> {
  const manifest = archive.byKey.get(MANIFEST);
  if (v1.state !== 'read' || !manifest) return null;
  const files = new Set([manifest, ...v1Signers.flatMap(({ signatureFile, block }) => [signatureFile, block])]);
  const sizeOf = (entry: Entry): number =>
    LOCAL_HEADER.size + entry.key.length + storedLength(entry) + entry.recordEnd - entry.recordStart;
  let nameBytes = await namesIn(platform, manifest, v1.value.manifest);
  for (const { entries, signatureFile } of v1.value.signers)
    nameBytes += await namesIn(platform, entries.signatureFile, signatureFile);
  return {
    bytes: [...files].reduce((sum, entry) => sum + sizeOf(entry), 0),
    nameBytes,
    canBeDropped: (ifRead(androidManifest)?.app.minSdkVersion ?? 1) >= Since.v2,
  };
}

async function namesIn(platform: Platform, entry: Entry, part: Part<JarManifest>): Promise<number> {
  const file = ifRead(part);
  if (!file) return 0;
  const nameless = fromBinaryString(file.text.replace(/^Name: .*(?:\r?\n .*)*/gm, 'Name: '));
  const packedSize = async (bytes: Uint8Array): Promise<number> =>
    isDeflated(entry) ? (await platform.deflate(bytes, SIGNING_LEVEL)).length : bytes.length;
  return Math.max(0, (await packedSize(file.bytes)) - (await packedSize(nameless)));
}
