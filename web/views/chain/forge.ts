import type { Forgery } from '../../../src/explain/forge.js';
import type { Explanation } from '../../../src/index.js';
import { type Child, fill, h } from '../../dom.js';
import { reasonsOf } from '../../reasons.js';
import type { Overview } from '../../workers/jobs.js';
import { work } from '../../workers/work.js';
import { button, reporting } from '../parts.js';
import { linkDetails } from './chain.js';
import { diagram } from './diagram.js';
import { entryPicker } from './entry-picker.js';

const STEPS: readonly { forgery: Forgery; action: string; about: string }[] = [
  { forgery: 'entry', action: 'Change the entry', about: 'Adds one byte to it.' },
  { forgery: 'manifest', action: 'Mend the manifest', about: 'Also writes its new digest into MANIFEST.MF.' },
  {
    forgery: 'signature-file',
    action: 'Mend the .SF file',
    about: 'Also writes the new digests into the .SF file. One more step would need the private key.',
  },
];

export function forgeView(file: File, overview: Overview): HTMLElement {
  const names = overview.entries.filter(({ protectedByV1 }) => protectedByV1).map(({ name }) => name);
  let entry = names.find((name) => name === overview.entry) ?? names[0];
  if (entry === undefined) {
    return h(
      'p',
      {},
      'The three forgeries attack the v1 chain, which this file lacks. Sign it here, or try the example.',
    );
  }
  const steps = STEPS.map(({ forgery, action, about }, index) => {
    const outcome = h('div', { ariaLive: 'polite' });
    const attempt = (): Promise<void> =>
      reporting(outcome, async () => {
        const request = { file, entry: entry as string, forgery };
        const forged = await work('Forging a copy', 'forge', request);
        if (request.entry === entry) fill(outcome, outcomeOf(forged));
      });
    const head = h('div', 'action', button(`${index + 1}. ${action}`, attempt), h('span', 'muted', about));
    return { outcome, section: h('section', 'forgery', head, outcome) };
  });
  const pick = (name: string): void => {
    entry = name;
    for (const { outcome } of steps) fill(outcome);
  };
  return h(
    'div',
    {},
    h('p', 'muted', 'Play a forger without the key. Each step changes a copy, and the real verifier then judges it.'),
    entryPicker(names, entry, pick),
    steps.map(({ section }) => section),
  );
}

function outcomeOf({ chains, entry, findings }: Explanation): Child {
  const chain = chains.find(({ scheme }) => scheme === 'v1');
  const broken = chain?.links.filter(({ holds }) => !holds) ?? [];
  return [
    chain && diagram(chain, entry),
    h(
      'div',
      'problem',
      reasonsOf(findings).flatMap(({ facts }) => facts.map((fact) => h('p', 'fact', fact))),
    ),
    broken.map((link) => Object.assign(linkDetails(link), { open: false })),
  ];
}
