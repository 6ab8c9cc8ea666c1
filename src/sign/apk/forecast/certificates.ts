// What Android will make of the certificates that a plan writes, by the rules that verification uses.

import { holdsLevel } from '../../../android/api-levels.js';
import { certificateWarnings } from '../../../android/rules/plain/certificate.js';
import { certificateRefusal } from '../../../android/rules/readers/boringssl.js';
import { harmonyCertificateRefusal } from '../../../android/rules/readers/harmony.js';
import type { BlockScheme } from '../../../android/rules/schemes.js';
import { Since } from '../../../android/rules/since.js';
import { signerRefusal } from '../../../android/rules/v1/certificate.js';
import type { Finding } from '../../../base/finding.js';
import { printable } from '../../../base/printable.js';
import type { CheckedSigner } from '../../../keys/signer.js';
import { type Certificate, distinctCertificates } from '../../../x509/certificate.js';
import { formatName } from '../../../x509/name.js';
import type { PlannedBlock } from '../plan/planned-runs.js';

function reason(certificate: Certificate, refusal: string | undefined): string | undefined {
  return refusal && `the certificate of ${printable(formatName(certificate.subject))} ${refusal}`;
}

/** Why a level that reads v1 will reject these signers. */
export function v1CertificateReason(signers: readonly CheckedSigner[], level: number): string | undefined {
  const unreadable = signers.map(({ chain }) =>
    chain.map((one) => reason(one, harmonyCertificateRefusal(one))).find(Boolean),
  );
  // A signer that Harmony cannot read is passed over, if another remains.
  if (level < Since.sunPkcs7 && unreadable.every(Boolean)) return unreadable[0];
  return signers
    .flatMap(({ certificate, chain }) => [
      reason(certificate, signerRefusal(certificate, level)),
      ...chain.map((one) => reason(one, certificateRefusal(one, level, false))),
    ])
    .find(Boolean);
}

/** The same for a level that reads the signing block. */
export function blockCertificateReason(
  blocks: readonly PlannedBlock[],
  scheme: BlockScheme,
  level: number,
): string | undefined {
  const signers = blocks.find((block) => block.scheme === scheme)?.signers ?? [];
  return signers
    .filter(({ range }) => !range || holdsLevel(range, level))
    .flatMap(({ signer, history }) => [
      ...signer.chain.map((one, index) => reason(one, certificateRefusal(one, level, index === 0))),
      ...history.map((one) => reason(one, certificateRefusal(one, level, true))),
    ])
    .find(Boolean);
}

/** One for each certificate that is written and is not plain. */
export function unusualCertificateWarnings(
  signers: readonly CheckedSigner[],
  blocks: readonly PlannedBlock[],
): Finding[] {
  const written = [
    ...signers.flatMap(({ chain }) => chain),
    ...blocks.flatMap((block) => block.signers.flatMap(({ history }) => history)),
  ];
  return distinctCertificates(written).flatMap(certificateWarnings);
}
