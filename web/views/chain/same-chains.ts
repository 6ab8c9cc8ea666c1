import { groupedBy } from '../../../src/base/name-maps/name-map.js';
import type { ChainLink, SignatureChain } from '../../../src/explain/chain.js';

/** v2 and v3 mostly state one digest under one certificate. Such chains become one, with a signature link for each. */
export function mergeAlike(chains: readonly SignatureChain[]): SignatureChain[] {
  const groups = groupedBy(chains, (chain) => {
    const shared = chain.links.filter(({ kind }) => kind === 'content' || kind === 'certificate');
    const canMerge = shared.some(({ kind }) => kind === 'content');
    const signaturesHold = chain.links.every(({ kind, holds }) => kind !== 'signature' || holds);
    return canMerge && signaturesHold ? JSON.stringify([chain.holds, shared]) : chains.indexOf(chain);
  });
  return [...groups.values()].map(merged);
}

function merged(alike: readonly SignatureChain[]): SignatureChain {
  const first = alike[0] as SignatureChain;
  if (alike.length === 1) return first;
  const shared = (kind: ChainLink['kind']): ChainLink[] => first.links.filter((link) => link.kind === kind);
  const own = (kind: ChainLink['kind']): ChainLink[] =>
    alike.flatMap(({ scheme, links }) =>
      links.filter((link) => link.kind === kind).map((link) => ({ ...link, title: `${scheme}: ${link.title}` })),
    );
  return {
    ...first,
    signer: alike.map(({ signer }) => signer).join(' and '),
    links: [...shared('content'), ...own('signature'), ...own('format'), ...shared('certificate'), ...own('lineage')],
  };
}
