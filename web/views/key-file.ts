import type { KeyFileOverview } from '../../src/api/page/key-file.js';
import type { FingerprintReport } from '../../src/explain/fingerprint-report.js';
import { type Child, fill, h } from '../dom.js';
import { work } from '../workers/work.js';
import { fingerprintRows } from './certificates.js';
import { facts, findingList, form, problemBox } from './parts.js';

/** The card of a keystore or a certificate. */
export function keyFileView(file: File, overview: KeyFileOverview): HTMLElement {
  const heading = h('h2', { tabIndex: -1 }, `Fingerprints of ${file.name}`);
  const body = h('div');
  const onOpened = (report: FingerprintReport): void => {
    fill(body, fingerprintsIn(report));
    heading.focus();
  };
  if (overview.state === 'read') fill(body, fingerprintsIn(overview.report));
  else fill(body, overview.state === 'locked' ? passwordForm(file, onOpened) : problemBox(overview.reason));
  return h('section', 'card key-file', heading, body);
}

function fingerprintsIn({ certificates, findings }: FingerprintReport): Child {
  const sections = certificates.map((certificate) =>
    h(
      'section',
      'certificate',
      h('h3', {}, certificate.subject || 'No name'),
      facts([['Alias', certificate.alias], ...fingerprintRows(certificate), ['Key', certificate.key]]),
    ),
  );
  return [findingList(findings), sections];
}

function passwordForm(file: File, onOpened: (report: FingerprintReport) => void): HTMLElement {
  const password = h('input', { type: 'password', autocomplete: 'off' });
  const submit = async (): Promise<void> => {
    const [overview] = (await work('Opening', 'keyFiles', { files: [file], password: password.value })) ?? [];
    if (overview?.state === 'read') return onOpened(overview.report);
    password.select();
    throw new Error(overview?.state === 'unreadable' ? overview.reason : `${file.name} needs its password.`);
  };
  return form(
    {},
    submit,
    h('p', 'muted', 'This keystore shows its certificates only with its password. No private key is decrypted.'),
    h('label', {}, 'Keystore password', password),
    h('button', 'primary', 'Show the fingerprints'),
  );
}
