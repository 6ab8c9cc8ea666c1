import { byId, h } from '../dom.js';
import type { SignedApp } from '../workers/jobs.js';

function download(file: File): HTMLAnchorElement {
  const href = URL.createObjectURL(new Blob([file], { type: 'application/octet-stream' }));
  return h('a', { className: 'button primary', href, download: file.name }, `Download ${file.name}`);
}

/** An app whose key is lost can never be updated. So the offer stands above all else, and outlives the result. */
export function offerKeystore(keystore: File, alias: string): void {
  const link = download(keystore);
  const notice = h(
    'div',
    'notice warning unsaved',
    h(
      'p',
      {},
      h('b', {}, 'First, save your new key. '),
      'It exists only in this tab and cannot be made again. Every update of the app needs it and its password. ',
      'Its alias is ',
      h('code', {}, alias),
      '.',
    ),
    link,
  );
  const askFirst = (event: Event): void => {
    event.preventDefault();
    // Chromium does not ask if the listener is gone by the end of the event, as it would be with `once`.
    setTimeout(() => removeEventListener('beforeunload', askFirst));
  };
  addEventListener('beforeunload', askFirst);
  link.addEventListener('click', () => {
    removeEventListener('beforeunload', askFirst);
    notice.classList.remove('unsaved');
    link.classList.remove('primary');
    notice.querySelector('b')?.replaceChildren('Keep your new key safe. ');
  });
  byId('new-keys').append(notice);
  link.focus();
}

export function signedNotice({ files }: SignedApp): HTMLElement {
  const words = files.length > 1 ? 'These are the signed copies. Install them together.' : 'This is the signed copy.';
  return h('div', 'notice signed', h('p', {}, words), files.map(download));
}
