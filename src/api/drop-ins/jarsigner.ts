import { host } from '#host';
import { readPackageOrLaunched } from '../../android/open-package.js';
import { naming } from '../../base/errors.js';
import { expectScan } from '../../scan/scan.js';
import type { JavaPolicy } from '../../schemes/v1/java-policy.js';
import * as concerns from '../../verify/jar/concerns.js';
import { type JarJudgement, judgeJar } from '../../verify/jar/judge-jar.js';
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
    const judgement = await judgeJar(host, archive, {}, policy);
    return { ...judgement, archive, hasPrefix: carriesData(await readPrefix(archive)) };
  }).catch(naming('verify', nameOfInput(input)));
}

export const weigh = concerns.weigh.bind(undefined, host);
export const signingConcerns = concerns.signingConcerns.bind(undefined, host);
