// The rows of play-table.ts on signers, which signing and verifying warn of too.
import { type Finding, type Remedy, warning } from '../../../base/finding.js';
import type { HashName } from '../../../crypto/algorithms.js';
import type { Certificate } from '../../../x509/certificate.js';
import { describeKey } from '../../../x509/public-key.js';
import { dayOf, PLAY } from './play-table.js';

const LASTS = 'It must be valid until after 22 October 2033.';

const refusal = (what: string, remedy: Remedy): Finding =>
  warning('play-refuses', `Google Play refuses ${what}.`, remedy);
const otherKey = (advice: string): Remedy => ({ cure: 'change-key', advice });

function endsTooSoon({ notAfter }: Certificate): boolean {
  return notAfter.getTime() <= Date.parse(`${PLAY.certificate.validPast}T23:59:59.999Z`);
}

/** For the certificate of an APK, or of a key that goes to Play. keytool's default is 90 days. */
export function playDateWarnings(certificate: Certificate, now = Date.now()): Finding[] {
  if (!endsTooSoon(certificate)) return notBegunWarnings(certificate, now);
  const advice = `${LASTS} Devices do not check the dates.`;
  return [refusal(`a certificate that ends on ${dayOf(certificate.notAfter)}`, otherKey(advice))];
}

export function notBegunWarnings({ notBefore }: Certificate, now: number): Finding[] {
  if (notBefore.getTime() <= now) return [];
  const advice = 'Check the clock of this machine, and of the one that made it.';
  return [refusal(`a certificate that is not valid until ${dayOf(notBefore)}`, otherKey(advice))];
}

export function signerCountWarnings(what: 'a bundle' | 'an APK', count: number): Finding[] {
  const remedy = otherKey('Sign it with the upload key alone.');
  return count > 1 ? [refusal(`${what} that has several signers, and this one has ${count}`, remedy)] : [];
}

/** What Google Play refuses in an uploaded bundle. A debug key has a warning of its own. */
export function playWarnings(certificates: readonly Certificate[], hashes: readonly HashName[]): Finding[] {
  const { type, leastBits } = PLAY.uploadKey;
  const signedWith = (what: string, remedy: Remedy): Finding => refusal(`a bundle that is signed with ${what}`, remedy);
  const findings = hashes.includes('SHA-1') ? [signedWith('SHA-1', { cure: 'change-algorithm' })] : [];
  findings.push(...signerCountWarnings('a bundle', certificates.length));
  for (const certificate of certificates) {
    const { publicKey, notAfter } = certificate;
    if (publicKey.type !== type || publicKey.bits < leastBits)
      findings.push(
        signedWith(describeKey(publicKey), otherKey(`An upload key must be ${type}, of ${leastBits} bits or more.`)),
      );
    if (endsTooSoon(certificate))
      findings.push(signedWith(`a certificate that ends on ${dayOf(notAfter)}`, otherKey(LASTS)));
  }
  return findings;
}
