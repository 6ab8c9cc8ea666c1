import { refuseOptions } from '../../android/apk-options.js';
import { ANDROID_MANIFEST, RESOURCE_TABLE } from '../../android/entries.js';
import { openedAs, readPackageOrLaunched } from '../../android/open-package.js';
import { kindOrArtifact } from '../../android/package-kind.js';
import { algorithmFor } from '../../android/rules/v1/algorithms.js';
import type { Finding } from '../../base/finding.js';
import type { Platform } from '../../crypto/platform.js';
import { OTA_CERTIFICATE } from '../../schemes/ota/whole-file.js';
import { isJavaSignatureFile } from '../../schemes/v1/java-names.js';
import type { Archive } from '../../zip/archive.js';
import { isDeflated } from '../../zip/entry.js';
import { signApk } from '../apk/sign-apk.js';
import { signJar } from '../jar/sign-jar.js';
import { signOta } from '../ota/sign-ota.js';
import type { SignRequest } from '../settings.js';
import type { OpenOutput, Signed, Signing } from '../signed.js';
import { arrangedLikeSignapk } from './signapk-order.js';

interface SignapkSettings {
  wholeFile: boolean;
  /** For stored entries, in bytes. */
  alignment: number;
}

/** Signs with signapk's names, times and order of entries. */
export function signapkSigning({ wholeFile, alignment }: SignapkSettings): Signing {
  return async (platform, { source, file }, asked, open) => {
    const original = await readPackageOrLaunched(platform, source, file);
    if (wholeFile) {
      const isOld = (key: string): boolean => key === OTA_CERTIFICATE || isJavaSignatureFile(key);
      const keys = asked.signers.map(({ signer }) => signer);
      return signOta(platform, await arrangedLikeSignapk(original, 0, isOld), keys, {}, open);
    }
    const signers = asked.signers.map((each, index, all) => ({
      ...each,
      v1Name: all.length > 1 ? `CERT${index + 1}` : 'CERT',
    }));
    const request = { ...asked, signers, createdBy: '1.0 (Android SignApk)' };
    const archive = await arrangedLikeSignapk(original, alignment, () => false);

    if (!archive.byKey.has(ANDROID_MANIFEST)) return signAsJar(platform, archive, file, request, open);
    const signed = await signApk(platform, openedAs('apk', platform, archive, file), request, open);
    // Arranging moves every entry, so a note that one was off its boundary would be about that, not about the input.
    const table = original.byKey.get(RESOURCE_TABLE);
    const isOwnDoing = ({ code }: Finding): boolean => code === 'resource-table' && !(table && isDeflated(table));
    return { ...signed, findings: signed.findings.filter((finding) => !isOwnDoing(finding)) };
  };
}

async function signAsJar(
  platform: Platform,
  archive: Archive,
  file: string | null,
  request: SignRequest,
  open: OpenOutput,
): Promise<Signed> {
  const { minSdkVersion, v1, alignFileSize } = request;
  const signers = request.signers.map(({ signer, v1Name }) => {
    const { type } = signer.key;
    const hash = minSdkVersion === undefined || type === 'ML-DSA' ? 'SHA-256' : algorithmFor(type, minSdkVersion).hash;
    return { signer, v1Name, hash, pss: false };
  });
  const digest = signers.some(({ hash }) => hash === 'SHA-256') ? 'SHA-256' : 'SHA-1';
  const kind = (await kindOrArtifact(platform, archive, null)) === 'aab' ? 'aab' : 'jar';
  refuseOptions(file, kind, { v1, alignFileSize: alignFileSize || undefined });
  return signJar(platform, archive, { kind, signers, digest, keepsSigners: false }, open);
}
