import { type Finding, type Remedy, warning } from '../../../base/finding.js';
import { printable } from '../../../base/printable.js';
import type { Certificate } from '../../../x509/certificate.js';
import { formatName } from '../../../x509/name.js';
import { describeKey, isWeakKey } from '../../../x509/public-key.js';
import type { PackageKind } from '../../package-kind.js';

export function isDebugCertificate({ subject }: Certificate): boolean {
  return /(^|, )CN=Android Debug(,|$)/.test(formatName(subject));
}

/** Only an APK's key can be rotated. */
export function weakKeyWarnings({ subject, publicKey }: Certificate, kind: PackageKind): Finding[] {
  if (!isWeakKey(publicKey)) return [];
  const message = `The key of ${printable(formatName(subject))} is ${describeKey(publicKey)}, which is weak.`;
  const remedy: Remedy =
    kind === 'apk' ? { cure: 'rotate-key' } : { cure: 'change-key', advice: 'Sign with a stronger key.' };
  return [warning('weak-key', message, remedy)];
}

export function debugKeyWarnings(certificate: Certificate): Finding[] {
  if (!isDebugCertificate(certificate)) return [];
  const cause = 'Stores refuse such a package.';
  return [warning('debug-key', 'It is signed with an Android debug key.', { cure: 'change-key', cause })];
}

/** What a verifier says of a signer that it accepts. */
export function keyWarnings(certificate: Certificate, kind: PackageKind): Finding[] {
  return [...weakKeyWarnings(certificate, kind), ...debugKeyWarnings(certificate)];
}
