import { algorithmFor, supportedSince, type V1Algorithm } from '../../../android/rules/v1/algorithms.js';
import { certificateObjection } from '../../../android/rules/v1/certificate.js';
import { unsignable } from '../../../base/errors.js';
import type { ClassicalKeyType, HashName } from '../../../crypto/algorithms.js';
import type { CheckedSigner } from '../../../keys/signer.js';
import { signerFiles } from '../../../schemes/v1/names.js';
import { describeKey } from '../../../x509/public-key.js';
import type { RequestedSigner } from '../../settings.js';
import { signerStems } from '../../signer-stems.js';
import { subjectOf } from './succession.js';

export interface V1Plan {
  /** Of the entries, and of the manifest in each .SF file. */
  hash: HashName;
  signers: { signer: CheckedSigner; algorithm: V1Algorithm; files: ReturnType<typeof signerFiles> }[];
  /** The numbers of the later schemes that are written too. */
  laterSchemes: readonly number[];
  createdBy: string;
}

export function planV1(
  requested: readonly RequestedSigner[],
  minSdk: number,
  laterSchemes: readonly number[],
  createdBy = '1.0 (Android)',
): V1Plan {
  const stems = signerStems(requested);
  const signers = requested.map(({ signer }, index) => {
    const algorithm = algorithmFor(signer.key.type as ClassicalKeyType, minSdk);
    const since = supportedSince(algorithm) as number;
    if (since > minSdk) {
      throw unsignable(
        `An ${describeKey(signer.key)} key needs API ${since}, but the app is for API ${minSdk} and up.\nUse an RSA key, raise minSdkVersion, or sign for a minimum SDK version of ${since}.`,
      );
    }
    const objection = certificateObjection(signer.certificate);
    if (objection)
      throw unsignable(`Android refuses a v1 signature by ${subjectOf(signer)}: its certificate ${objection}.`);
    const stem = stems[index] as string;
    return { signer, algorithm, files: signerFiles(stem, algorithm.key) };
  });
  return {
    hash: signers.some(({ algorithm }) => algorithm.hash === 'SHA-256') ? 'SHA-256' : 'SHA-1',
    signers,
    laterSchemes,
    createdBy,
  };
}
