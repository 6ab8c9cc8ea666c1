import type { LevelRange } from '../../../src/android/api-levels.js';
import { identityOf } from '../../../src/base/finding.js';
import { NameMap } from '../../../src/base/name-maps/name-map.js';
import type { Finding } from '../../../src/index.js';
import { type Child, h } from '../../dom.js';
import type { Reason } from '../../reasons.js';
import { counted, findingList, folded } from '../parts.js';
import { releasesOf } from './strips.js';

const FACTS_SHOWN = 3;

/** A reason names its Android versions only where they are not those of the headline. */
export function reasonList(reasons: readonly Reason[], headlined: readonly LevelRange[]): Child {
  const items = reasons.map(({ title, levels, facts, cures, androidErrors }) => {
    const where = releasesOf(levels);
    const lines = facts.map((fact) => h('p', 'fact', fact));
    const rest = lines.slice(FACTS_SHOWN);
    return h(
      'li',
      'error',
      h('h3', {}, title, where !== '' && where !== releasesOf(headlined) && h('small', {}, ` on ${where}`)),
      lines.slice(0, FACTS_SHOWN),
      rest.length > 0 && folded(`${rest.length} more`, rest),
      cures.length > 0 && h('p', 'cure', h('b', {}, 'What to do: '), cures.join(' ')),
      androidErrors.length > 0 && h('small', {}, 'Android calls it ', h('code', {}, androidErrors.join(', '))),
    );
  });
  return items.length > 0 && h('ul', 'reasons', items);
}

/** What does not change the answer, each once and folded away. */
export function remarks(findings: readonly Finding[]): Child {
  const distinct = [...new NameMap(findings.map((finding) => [identityOf(finding), finding])).values()];
  const notes = distinct.filter(({ severity }) => severity === 'info').length;
  const parts = [counted(distinct.length - notes, 'warning'), counted(notes, 'note')].filter(Boolean);
  return distinct.length > 0 && folded(parts.join(' and '), findingList(distinct));
}
