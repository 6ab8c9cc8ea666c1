import { isError } from '../../../src/base/finding.js';
import { caveatsOf } from '../../../src/publish/caveats.js';
import type { PublishReport } from '../../../src/publish/publish.js';
import { fill, h } from '../../dom.js';
import { counted, findingList } from '../parts.js';

/** One row, since most who ask about an app will never upload it. */
export function publishRow(report: PublishReport): HTMLElement {
  const broken = counted(report.findings.filter(isError).length, 'reason');
  const answer = report.canPublish ? 'it meets the rules for an upload' : `it would be refused, for ${broken}`;
  const body = h('div', {});
  const caveats = caveatsOf(report).map((caveat) => h('p', 'muted', caveat));
  const ontoggle = () => fill(body, findingList(report.findings), caveats);
  return h('details', { id: 'publish', ontoggle }, h('summary', {}, `Google Play: ${answer}`), body);
}
