import { isError } from '../../src/base/finding.js';
import type { CompareReport } from '../../src/index.js';
import { type Child, h } from '../dom.js';
import { counted, folded, type Heading, verdictHeading } from './parts.js';
import { remarks } from './verdict/reasons.js';

const DIFFERENCES_SHOWN = 5;
const MOST_DIFFERENCES = 200;

/** `signed` and `rebuilt` name the two sides of the report. */
export function buildAnswer(report: CompareReport, [signed, rebuilt]: readonly string[], heading: Heading): Child {
  const { reproducible, verified, differences, findings, splits } = report;
  if (reproducible) {
    const carried = findings.filter(({ code }) => code === 'carried-over');
    const same = splits ? `Each APK of ${signed} is one of ${rebuilt}` : `${signed} is ${rebuilt}`;
    return [
      verdictHeading(heading, carried.length > 0 ? 'warning' : 'good', 'They are the same build'),
      h('p', {}, `${same} with a valid signature${carried.length > 0 ? ', which brings other data along' : ''}.`),
      remarks(carried),
    ];
  }
  if (differences.length === 0) {
    const why = findings.find((finding) => isError(finding) && (verified || finding.code === 'not-a-package'));
    return [
      verdictHeading(heading, 'info', 'Whether they are the same build is not proven'),
      h('p', {}, why?.message ?? 'That needs both to be whole, and one of them to have a valid signature.'),
    ];
  }
  const lines = differences
    .slice(0, MOST_DIFFERENCES)
    .map(({ message, cause }) => h('p', 'fact', message, cause && h('span', 'muted', ` ${cause}`)));
  const rest = differences.length - DIFFERENCES_SHOWN;
  const unlisted = differences.length - MOST_DIFFERENCES;
  return [
    verdictHeading(heading, 'info', 'They are different builds'),
    h(
      'p',
      'muted',
      `${counted(differences.length, 'difference')} between ${signed} (“the signed file”) and ${rebuilt} (“the rebuild”):`,
    ),
    lines.slice(0, DIFFERENCES_SHOWN),
    rest > 0 &&
      folded(`${rest} more`, [
        lines.slice(DIFFERENCES_SHOWN),
        unlisted > 0 && h('p', 'muted', `${unlisted} more are not listed.`),
      ]),
  ];
}
