import type { FoundCertificate } from '../../src/explain/certificates.js';
import type { Fingerprints } from '../../src/keys/fingerprints.js';
import { type Child, h } from '../dom.js';
import type { Overview } from '../workers/jobs.js';
import { copyable, facts } from './parts.js';

const FORMS: readonly [label: string, form: keyof Fingerprints, sameAs?: string][] = [
  ['SHA-256', 'sha256'],
  ['SHA-1', 'sha1'],
  ['MD5', 'md5'],
  ['Facebook key hash', 'facebook', 'the SHA-1 in base64'],
  ['WeChat signature', 'wechat', 'the MD5 without colons'],
  ['SMS Retriever hash', 'smsRetriever'],
];

export function certificatesView(overview: Overview): HTMLElement {
  const sections = overview.certificates.map((certificate, index) => {
    const isSigner = overview.signers.some(({ sha256 }) => sha256 === certificate.sha256);
    const fingerprints = overview.fingerprints[index] as Fingerprints;
    return h(
      'section',
      'certificate',
      // A forger can copy any certificate into a file, so each says whether it counts.
      h(
        'h3',
        {},
        certificate.subject,
        ' ',
        h('span', `badge ${isSigner ? 'good' : ''}`, isSigner ? 'accepted signer' : 'not an accepted signer'),
      ),
      facts([...fingerprintRows(fingerprints), ...detailRows(certificate)]),
    );
  });
  const caution = 'Anyone can put any name in a certificate. To know the signer, compare its fingerprint.';
  return h('div', {}, h('p', 'muted', caution), sections);
}

export function fingerprintRows(fingerprints: Fingerprints): [string, Child][] {
  return FORMS.map(([label, form, sameAs]) => [
    label,
    fingerprints[form] && [copyable(label, fingerprints[form]), sameAs && h('small', 'same', sameAs)],
  ]);
}

function detailRows(certificate: FoundCertificate): [string, Child][] {
  const { roles, issuer, serial, notBefore, notAfter, key, weakKey, debugKey, extensions } = certificate;
  return [
    ['Found as', roles.join(', ')],
    ['Issuer', issuer],
    ['Serial', h('code', {}, serial)],
    ['Valid', `${notBefore.slice(0, 10)} to ${notAfter.slice(0, 10)}`],
    ['Key', `${key}${weakKey ? ', weak' : ''}${debugKey ? ', a debug key' : ''}`],
    ['Signed with', certificate.signatureAlgorithm],
    ...extensions.map(({ name, oid, critical, values }): [string, Child] => [
      `${name ?? oid}${critical ? ' (critical)' : ''}`,
      values.join(', '),
    ]),
  ];
}
