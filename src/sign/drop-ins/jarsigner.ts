import { type OpenedPackage, openedAs, readPackageOrLaunched } from '../../android/open-package.js';
import { kindOrArtifact } from '../../android/package-kind.js';
import { certificateWarnings } from '../../android/rules/plain/certificate.js';
import { Since } from '../../android/rules/since.js';
import { damageOf, usageError } from '../../base/errors.js';
import { type Finding, warning } from '../../base/finding.js';
import { ifRead, tryReading } from '../../base/parsed.js';
import type { ClassicalAlgorithm, HashName } from '../../crypto/algorithms.js';
import { readSigningBlock } from '../../schemes/signing-block/block.js';
import type { JavaPolicy } from '../../schemes/v1/java-policy.js';
import type { Timestamper } from '../../schemes/v1/signature-block.js';
import { describeKey } from '../../x509/public-key.js';
import { wrapperWarnings } from '../jar/plan.js';
import { signJar } from '../jar/sign-jar.js';
import type { Signing } from '../signed.js';

interface JarsignerSettings {
  /** Of the signer's two files. */
  name: string;
  digest: HashName;
  /** By default SHA-256 with the signer's type of key. */
  algorithm: ClassicalAlgorithm | undefined;
  timestamper?: Timestamper | undefined;
  policy?: JavaPolicy | undefined;
}

/** JAR-signs any archive, an APK too. It keeps other signers, and replaces one of the same name. */
export function jarsignerSigning({ algorithm, name: v1Name, digest, timestamper, policy }: JarsignerSettings): Signing {
  return async (platform, { source, file }, request, open) => {
    const signers = request.signers.map(({ signer }) => {
      if (algorithm && algorithm.key !== signer.key.type)
        throw usageError(
          `The signature algorithm ${algorithm.name} does not fit the key, which is ${describeKey(signer.key)}.`,
        );
      return { signer, v1Name, hash: algorithm?.hash ?? 'SHA-256', pss: algorithm?.pss ?? false };
    });
    const archive = await readPackageOrLaunched(platform, source, file);
    const found = await kindOrArtifact(platform, archive, null);
    const kind = found === 'aab' ? 'aab' : 'jar';
    const settings = { signers, digest, timestamper, policy, keepsSigners: true, replacesNamesake: true };
    const signed = await signJar(platform, archive, { kind, ...settings }, open);
    const warnings =
      found === 'apk' ? await apkWarnings(openedAs(found, platform, archive, file)) : wrapperWarnings(archive, found);
    const chain = found === 'apk' ? signers.flatMap(({ signer }) => signer.chain) : [];
    return { ...signed, findings: [...signed.findings, ...warnings, ...chain.flatMap(certificateWarnings)] };
  };
}

async function apkWarnings({ archive, manifest }: OpenedPackage): Promise<Finding[]> {
  const lost = 'The APK has lost its v2 and later signatures, and Android may notice.';
  if (await readSigningBlock(archive).catch(damageOf))
    return [warning('signature-removed', lost, { cure: 'add-scheme' })];
  const target = ifRead(await tryReading(manifest()))?.app.targetSdkVersion ?? 1;
  const message = `The APK targets API ${target}, so Android 11 and later need a v2 signature.`;
  return target < Since.targetNeedsV2 ? [] : [warning('levels-rejected', message, { cure: 'add-scheme' })];
}
