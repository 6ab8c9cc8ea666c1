import type { Entry } from '../../keys/stores/entry.js';
import { type Certificate, parseCertificate } from '../../x509/certificate.js';
import type { KnownCertificates } from './concerns.js';
import { isSelfSigned } from './trust.js';

type Listed = Pick<Entry, 'alias' | 'kind' | 'certificates'>;

export function knownInKeystore(entries: readonly Listed[], roots: readonly Certificate[]): KnownCertificates {
  const known: KnownCertificates = { byAlias: new Map(), anchors: [...roots] };
  for (const { alias, kind, certificates } of entries) {
    if (!certificates[0]) continue;
    const certificate = parseCertificate(certificates[0]);
    known.byAlias.set(alias, certificate);
    if (kind !== 'key' || isSelfSigned(certificate)) known.anchors.push(certificate);
  }
  return known;
}

/** A certificate is not trusted for merely lying in a token, so only those of its keys count. */
export function knownInToken(entries: readonly Listed[], roots: readonly Certificate[]): KnownCertificates {
  const keys = entries.filter(({ kind }) => kind === 'key');
  return knownInKeystore(keys, roots);
}
