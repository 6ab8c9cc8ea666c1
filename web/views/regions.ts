import { listed } from '../../src/base/printable.js';
import type { FileRegion } from '../../src/explain/regions.js';
import { type Child, h } from '../dom.js';
import type { Overview } from '../workers/jobs.js';
import { bytesText, facts, findingList, stateOf } from './parts.js';

const TITLES: Readonly<Record<FileRegion['name'], string>> = {
  prefix: 'Data before the entries',
  entries: 'Entries',
  'signing-block': 'Signing block',
  'central-directory': 'Central directory',
  gap: 'Gap',
  'end-record': 'End record',
};

export function regionsView(overview: Overview): HTMLElement {
  const { regions, signingBlock, unprotectedEntries, alignment, v1Cost } = overview;
  const schemes = overview.schemes.filter(({ present }) => present);
  const heads = schemes.map(({ scheme, valid }) =>
    h('th', { scope: 'col' }, scheme, !valid && h('span', 'bad', ' broken')),
  );
  const rows = regions.map((region) =>
    h(
      'tr',
      {},
      h(
        'th',
        { scope: 'row' },
        tinted(h('span', 'dot'), region),
        TITLES[region.name],
        h('small', {}, `${bytesText(region.size)} at ${region.offset.toLocaleString('en')}`),
      ),
      schemes.map(({ scheme, valid }) =>
        region.coveredBy.includes(scheme)
          ? h('td', `covered ${stateOf(valid)}`, scheme === 'v1' ? 'contents' : 'every byte')
          : h('td', {}, 'no'),
      ),
    ),
  );
  const pairs = signingBlock?.pairs.map(({ id, name, size }) =>
    h('div', {}, h('code', {}, id), ` ${name ?? 'unknown'}, ${bytesText(size)}`),
  );
  return h(
    'div',
    {},
    h(
      'p',
      'muted',
      'The file from its first byte to its last, and what each scheme covers.',
      signingBlock && ' The signing block holds the later signatures, so none can cover it.',
    ),
    scaleBar(regions),
    h(
      'div',
      { className: 'scrolls', tabIndex: 0 },
      h('table', 'regions', h('thead', {}, h('tr', {}, h('td'), heads)), h('tbody', {}, rows)),
    ),
    facts([
      ['Signing block', pairs],
      ['Not protected by v1', listed(unprotectedEntries, 20)],
      [
        'Alignment',
        alignment && [alignment.aligned ? 'All is aligned.' : 'It is not aligned.', findingList(alignment.findings)],
      ],
      [
        'Cost of v1',
        // Only an APK has other schemes to choose from.
        overview.kind === 'apk' &&
          v1Cost &&
          `${bytesText(v1Cost.bytes)}, of which ${v1Cost.nameBytes.toLocaleString('en')} are entry names. ${v1Cost.canBeDropped ? 'No device that runs this app needs it.' : 'Android 6.0 and earlier need it.'}`,
      ],
    ]),
  );
}

function tinted(element: HTMLElement, { name }: FileRegion): HTMLElement {
  element.dataset.region = name;
  return element;
}

function scaleBar(regions: readonly FileRegion[]): Child {
  const parts = regions.map((region) => {
    const part = tinted(h('span', { title: TITLES[region.name] }), region);
    part.style.flexGrow = String(region.size);
    return part;
  });
  return h('div', { className: 'scale', ariaHidden: 'true' }, parts);
}
