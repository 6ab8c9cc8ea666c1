import { host } from '#host';
import { openedAs, type openPackage, readPackage } from '../../android/open-package.js';
import { toHex } from '../../bytes/encodings.js';
import type { HashName } from '../../crypto/algorithms.js';
import { checkSigner, type Signer } from '../../keys/signer.js';
import type { Examined } from '../../verify/verify-package.js';
import { certificateId } from '../../x509/certificate.js';
import type { Input } from '../files/input.js';
import { examineInput, type VerifyOptions, verifyQuestionOf } from '../packages/verify.js';

/** Judges a file as an APK whatever it holds, and gives the evidence behind the report if it could be opened. */
export async function examineLikeApksigner(input: Input, options: VerifyOptions): Promise<Examined> {
  const question = await verifyQuestionOf(options);
  const asApk: typeof openPackage = async (platform, source, file) =>
    openedAs('apk', platform, await readPackage(source), file);
  return examineInput(input, question, asApk);
}

export const hexDigest = (hash: HashName, bytes: Uint8Array): string => toHex(host.hash(hash, bytes));

/** The name of a signer in a lineage or a report. */
export const idOfSigner = (signer: Signer): string => certificateId(host, checkSigner(host, signer).certificate);
