import { quoteNameValue } from '../../src/x509/name-text.js';
import { type Child, h } from '../dom.js';
import type { AppFiles, KeyAccess, KeyRequest, Overview, SignedApp } from '../workers/jobs.js';
import { work } from '../workers/work.js';
import { offerKeystore } from './downloads.js';
import { folded, form } from './parts.js';

const NEW_ALIAS = 'key';

type Sign = (access: KeyAccess) => Promise<void>;

/** `onSigned` shows the result in place of these files. */
export function signView(files: AppFiles, { install }: Overview, onSigned: (app: SignedApp) => void): HTMLElement {
  const sign: Sign = async (access) => onSigned(await work('Signing', 'sign', { files, ...access }));
  const way = (id: string, title: string, about: string, action: string, [fields, submit]: Fields): HTMLElement => {
    const head = h('div', {}, h('h3', {}, title), h('span', 'muted', about));
    return form({ id, ariaLabel: title }, submit, head, fields, h('button', 'primary', action));
  };
  const what = files.length > 1 ? 'a copy of each file' : 'a copy';
  const caution = ' A phone that has this app from another key must uninstall it first, which deletes its data.';
  return h(
    'div',
    {},
    h('p', 'muted', `Signs ${what}, in place of any old signature.`, install && caution),
    h(
      'div',
      'columns',
      way('new-key', 'With a new key', 'If you have no key yet.', 'Make the key and sign', newKeyFields(sign)),
      way('own-key', 'With your keystore', 'To update an app that you signed before.', 'Sign', keystoreFields(sign)),
    ),
  );
}

type Fields = [fields: Child, submit: () => Promise<void>];

const labelled = (label: string, field: HTMLElement): HTMLElement => h('label', {}, label, field);

function keystoreFields(sign: Sign): Fields {
  const keystore = h('input', { type: 'file', required: true });
  const password = h('input', { type: 'password', autocomplete: 'off' });
  const alias = h('input', { placeholder: 'Only if it has several keys', spellcheck: false });
  const keyPassword = h('input', { type: 'password', autocomplete: 'off', placeholder: 'Only if it differs' });
  return [
    [
      labelled('Keystore (.jks, .keystore, .p12 or .bks)', keystore),
      labelled('Keystore password', password),
      folded('Alias and key password', [labelled('Alias', alias), labelled('Key password', keyPassword)]),
    ],
    () =>
      sign({
        keystore: keystore.files?.[0] as File,
        password: password.value,
        alias: alias.value || undefined,
        keyPassword: keyPassword.value || undefined,
      }),
  ];
}

function newKeyFields(sign: Sign): Fields {
  const name = h('input', { required: true, placeholder: 'You or your company', spellcheck: false });
  const type = h('select', {}, h('option', { value: 'RSA' }, 'RSA-2048'), h('option', { value: 'EC' }, 'EC P-256'));
  // keytool refuses a shorter password.
  const [password, again] = [0, 1].map(() =>
    h('input', { type: 'password', required: true, minLength: 6, autocomplete: 'new-password' }),
  ) as [HTMLInputElement, HTMLInputElement];
  const submit = async (): Promise<void> => {
    if (password.value !== again.value) throw new Error('The two passwords differ.');
    const subject = `CN=${quoteNameValue(name.value.trim())}`;
    const request: KeyRequest = {
      subject,
      type: type.value as KeyRequest['type'],
      alias: NEW_ALIAS,
      password: password.value,
    };
    const keystore = await work('Making the key', 'newKeystore', request);
    offerKeystore(keystore, NEW_ALIAS);
    await sign({ keystore, password: request.password });
  };
  return [
    [
      labelled('Name', name),
      labelled('New password', password),
      labelled('New password again', again),
      folded('Type of key', labelled('Key type', type)),
    ],
    submit,
  ];
}
