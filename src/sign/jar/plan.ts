import { packagesIn } from '../../android/artifact.js';
import type { Bundle } from '../../android/bundle/bundle.js';
import type { PackageKind } from '../../android/package-kind.js';
import { weakKeyWarnings } from '../../android/rules/keys/keys.js';
import { MOST_SIGNERS } from '../../android/rules/schemes.js';
import { algorithmWith, type V1Algorithm } from '../../android/rules/v1/algorithms.js';
import { certificateObjection } from '../../android/rules/v1/certificate.js';
import { unsignable, usageError } from '../../base/errors.js';
import { type Finding, warning } from '../../base/finding.js';
import { listed } from '../../base/printable.js';
import type { RunOptions } from '../../base/run-options.js';
import { type ClassicalKeyType, classical, type HashName } from '../../crypto/algorithms.js';
import type { CheckedSigner } from '../../keys/signer.js';
import { disabledPartOf, isDisabledHash, type JavaPolicy } from '../../schemes/v1/java-policy.js';
import { signerFiles } from '../../schemes/v1/names.js';
import type { Timestamper } from '../../schemes/v1/signature-block.js';
import type { Archive } from '../../zip/archive.js';
import { shownName } from '../../zip/entry.js';
import { subjectOf } from '../apk/plan/succession.js';
import { signerStems } from '../signer-stems.js';

export interface JarRequest extends RunOptions {
  kind: 'jar' | 'aab';
  /** With it, signing also warns of what is wrong with the app, and leaves out the entries for folders. */
  bundle?: Bundle | undefined;
  signers: readonly { signer: CheckedSigner; v1Name: string | undefined; hash: HashName; pss: boolean }[];
  /** Of the entries and the manifest. */
  digest: HashName;
  /** Keeps the signers that the file has. */
  keepsSigners: boolean;
  /** With `keepsSigners`, a signer of the same name is replaced, not refused. */
  replacesNamesake?: boolean;
  timestamper?: Timestamper | undefined;
  /** Decides the warnings, and which timestamps count. By default the one that verifying goes by. */
  policy?: JavaPolicy | undefined;
}

export interface PlannedJarSigner {
  signer: CheckedSigner;
  stem: string;
  algorithm: V1Algorithm & { pss: boolean };
  files: ReturnType<typeof signerFiles>;
}

export function planJarSigners({ signers }: JarRequest): PlannedJarSigner[] {
  if (signers.length > MOST_SIGNERS) throw usageError(`apkseal allows ${MOST_SIGNERS} signers, not ${signers.length}.`);
  const stems = signerStems(signers);
  return signers.map(({ signer, hash, pss }, index) => {
    const key = signer.key.type;
    if (key === 'ML-DSA') throw usageError('JAR signing needs an RSA, EC or DSA key.');
    const objection = certificateObjection(signer.certificate);
    if (objection) throw unsignable(`Java refuses a signature by ${subjectOf(signer)}: its certificate ${objection}.`);
    const stem = stems[index] as string;
    // Java reads both styles of OID, so Android's decides.

    return { signer, stem, algorithm: { ...algorithmWith(key, hash), pss }, files: signerFiles(stem, key) };
  });
}

export function jarSignerWarnings({ signers, digest, policy }: JarRequest): Finding[] {
  const own = signers.map(({ signer: { key }, hash, pss }) =>
    isDisabledHash(hash, { policy })
      ? hash
      : disabledPartOf({ key, algorithm: classical(key.type as ClassicalKeyType, hash, pss) }, { policy }),
  );
  const disabled = [...new Set([isDisabledHash(digest, { policy }) ? digest : undefined, ...own])].filter(Boolean);
  return [
    ...disabled.map((name) =>
      warning('disabled-algorithm', `Java has disabled ${name}, and will treat the file as unsigned.`),
    ),
    ...signers.flatMap(({ signer }) => weakKeyWarnings(signer.certificate, 'jar')),
  ];
}

/** For an archive that is signed as a JAR whatever it was `found` to be. */
export function wrapperWarnings(archive: Archive, found: PackageKind | 'artifact'): Finding[] {
  if (found !== 'artifact' && found !== 'split-set') return [];
  const message = `Only the archive was signed, not what it holds: ${listed(packagesIn(archive).map(shownName), 10)}.`;
  return [warning('unprotected-entry', message, { authority: 'apkseal', cure: 'give-other-files' })];
}
