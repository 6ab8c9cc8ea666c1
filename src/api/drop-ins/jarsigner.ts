import { host } from '#host';
import { readPackageOrLaunched } from '../../android/open-package.js';
import { naming } from '../../base/errors.js';
import { checkSigner, type Signer } from '../../keys/signer.js';
import { expectScan } from '../../scan/scan.js';
import type { JavaPolicy } from '../../schemes/v1/java-policy.js';
import { type JarJudgement, judgeJar } from '../../verify/jar/judge-jar.js';
import { chainOf } from '../../verify/jar/trust.js';
import type { Certificate } from '../../x509/certificate.js';
import type { Archive } from '../../zip/archive.js';
import { carriesData, readPrefix } from '../../zip/headers/prefix.js';
import { type Input, nameOfInput, withInput } from '../files/input.js';

/** Judges any archive by Java's rules, an APK too. The archive is closed: only its directory is of use. */
export function judgeLikeJarsigner(
  input: Input,
  policy?: JavaPolicy,
): Promise<JarJudgement & { archive: Archive; hasPrefix: boolean }> {
  return withInput(input, async (source) => {
    expectScan(host, source, {});
    const archive = await readPackageOrLaunched(host, source, nameOfInput(input));
    return {
      ...(await judgeJar(host, archive, {}, policy)),
      archive,
      hasPrefix: carriesData(await readPrefix(archive)),
    };
  }).catch(naming('verify', nameOfInput(input)));
}

/** The path from a certificate towards the anchors of a keystore, as it stood at `time`. */
export const trustPath = chainOf.bind(undefined, host);

/** A signer's certificate and all that came with it, for `trustPath`. */
export function certificatesOfSigner(signer: Signer): { certificate: Certificate; bag: Certificate[] } {
  const { certificate, chain } = checkSigner(host, signer);
  return { certificate, bag: chain };
}
