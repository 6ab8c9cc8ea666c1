import type { ChainLink, SignatureChain } from '../../../src/explain/chain.js';
import { h } from '../../dom.js';
import { stateOf } from '../parts.js';

/** A box, and the arrow that leads to it from the box before. */
interface Step {
  box: string;
  arrow: string;
  kinds: readonly ChainLink['kind'][];
}

function stepsOf({ scheme, signer }: SignatureChain): Step[] {
  if (scheme !== 'v1') {
    return [
      { box: 'Signed data', arrow: 'digest', kinds: ['content'] },
      { box: 'Certificate', arrow: 'signature', kinds: ['signature', 'certificate'] },
      { box: 'Earlier keys', arrow: 'lineage', kinds: ['lineage'] },
    ];
  }
  return [
    { box: 'MANIFEST.MF', arrow: 'digest', kinds: ['entry'] },
    { box: signer.replace('META-INF/', ''), arrow: 'digest', kinds: ['section', 'main-section', 'manifest'] },
    { box: 'PKCS#7 and certificate', arrow: 'signature', kinds: ['signature', 'certificate'] },
  ];
}

/** What is protected on the left, the key on the right. A part that cannot be read ends the chain. */
export function diagram(chain: SignatureChain, entry: string | null): HTMLElement {
  const step = (box: string, arrow: string, holds: boolean): HTMLElement =>
    h(
      'li',
      {},
      h('span', `arrow ${stateOf(holds)}`, h('span', {}, arrow), ' ', h('span', {}, holds ? 'holds' : 'broken')),
      h('span', 'box', box),
    );
  const steps = stepsOf(chain).flatMap(({ box, arrow, kinds }) => {
    const links = chain.links.filter(({ kind }) => kinds.includes(kind));
    // A chain may hold by its section's digest where the whole manifest's does not.
    return links.length > 0 ? step(box, arrow, chain.holds || links.every(({ holds }) => holds)) : [];
  });
  const start = chain.scheme === 'v1' ? (entry ?? 'An entry') : 'Entries, directory and end record';
  const unreadable = chain.links
    .filter(({ kind }) => kind === 'format')
    .map(({ title }) => step(title, 'format', false));
  return h('ol', 'diagram', h('li', {}, h('span', 'box', start)), steps, unreadable);
}
