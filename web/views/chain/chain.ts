import { linesWithEnds } from '../../../src/base/printable.js';
import { fromBase64, toHex } from '../../../src/bytes/encodings.js';
import type { ChainLink, SignatureChain } from '../../../src/explain/chain.js';
import type { Explanation } from '../../../src/index.js';
import { isListedWhenSigning } from '../../../src/schemes/v1/names.js';
import { type Child, fill, h } from '../../dom.js';
import type { Overview } from '../../workers/jobs.js';
import { work } from '../../workers/work.js';
import { badge, facts, reporting } from '../parts.js';
import { diagram } from './diagram.js';
import { entryPicker } from './entry-picker.js';
import { mergeAlike } from './same-chains.js';

const CHUNKS_SHOWN = 4;

export function chainView(file: File, overview: Overview): HTMLElement {
  const chains = h('div', {}, chainList(overview));
  const follow = (entry: string): Promise<void> =>
    reporting(chains, async () => {
      fill(chains, chainList(await work('Following the entry', 'explain', { file, entry })));
    });
  const names = overview.entries.map(({ name }) => name).filter(isListedWhenSigning);
  const about = 'How each signature reaches the bytes that it protects, link by link.';
  return h(
    'div',
    {},
    h('p', 'muted', about),
    overview.entry !== null && entryPicker(names, overview.entry, follow),
    chains,
  );
}

function chainList({ chains, entry }: Explanation): Child {
  return mergeAlike(chains)
    .toSorted((a, b) => Number(a.holds) - Number(b.holds))
    .map((chain) => chainSection(chain, entry));
}

function chainSection(chain: SignatureChain, entry: string | null): HTMLElement {
  const title = chain.scheme === 'v1' ? `v1 signer ${chain.signer}` : chain.signer;
  return h(
    'section',
    'chain',
    h('h3', {}, title, ' ', badge(chain.holds)),
    diagram(chain, entry),
    chain.links.map(linkDetails),
  );
}

/** Open where it is broken. */
export function linkDetails({
  title,
  holds,
  text,
  details,
  chunks = [],
  stated,
  computed,
  problem,
}: ChainLink): HTMLElement {
  const code = (value: string | undefined): Child => value && h('code', {}, value);
  // v1 states digests in base64, and tools such as sha256sum print hex.
  const computedBytes = computed === undefined ? undefined : fromBase64(computed);
  const inHex = details.find(({ value }) => computedBytes && value === toHex(computedBytes));
  const digest = [code(computed), inHex && h('small', 'same', 'the same value in hex: ', code(inHex.value))];
  return h(
    'details',
    { open: !holds },
    h('summary', {}, badge(holds), ' ', title),
    text &&
      h(
        'pre',
        {},
        linesWithEnds(text).map((line) => h('div', {}, line)),
      ),
    facts([
      ...details.filter((detail) => detail !== inHex).map(({ label, value }) => [label, code(value)] as const),
      ['hash', code(inHex?.label)],
      ...chunks.slice(0, CHUNKS_SHOWN).map((digest, index) => [`chunk ${index + 1}`, code(digest)] as const),
      ['', chunks.length > CHUNKS_SHOWN && `and ${chunks.length - CHUNKS_SHOWN} more`],
      ['stated', stated !== computed && code(stated)],
      [stated === computed ? 'stated and computed' : 'computed', computed && digest],
    ]),
    problem && h('p', 'bad', problem),
  );
}
