import { headline } from '../../../src/verify/report/headline.js';
import { fill, h } from '../../dom.js';
import type { AppFiles } from '../../workers/jobs.js';
import { work } from '../../workers/work.js';
import { bytesText, reporting } from '../parts.js';
import { chainView } from './chain.js';

/** The APKs of a split app. Each is looked into when it is unfolded. */
export function filesView(files: AppFiles): HTMLElement {
  const sections = files.map((file) => {
    const inside = h('div');
    const ontoggle = (): void => {
      if (!section.open) return;
      reporting(inside, async () => {
        const overview = await work('Checking', 'overview', { files: [file] });
        fill(inside, h('p', {}, `By itself, ${headline(overview)}.`), chainView(file, overview));
      });
    };
    const summary = h('summary', {}, file.name, ' ', h('span', 'muted', bytesText(file.size)));
    const section = h('details', { ontoggle, className: 'member' }, summary, inside);
    return section;
  });
  return h('div', {}, h('p', 'muted', 'These files are judged as one app. Unfold one to see its signature.'), sections);
}
