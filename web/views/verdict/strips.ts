import {
  apiRange,
  describeRange,
  holdsLevel,
  joinRanges,
  type LevelRange,
  releaseRange,
} from '../../../src/android/api-levels.js';
import { listed } from '../../../src/base/printable.js';
import { h } from '../../dom.js';

/** What a run of API levels answers to one question. */
export interface Answer extends LevelRange {
  tone: 'good' | 'warning' | 'bad';
  words: string;
  note?: string | undefined;
}

/** "Android 7.0 and later". People know their phone's release, not its API level. */
export function releasesOf(ranges: readonly LevelRange[]): string {
  return listed(joinRanges(ranges).map((range) => releaseRange(range) ?? apiRange(range)));
}

/** `abis` is set where some processors get a yes and others a no. */
export function answerOf(
  { min, max }: LevelRange,
  isYes: boolean,
  abis: readonly string[] = [],
  [yes, no]: readonly [string, string] = ['Installs', 'Does not install'],
): Answer {
  if (abis.length > 0) return { min, max, tone: 'warning', words: 'On some devices', note: listed(abis, 8) };
  return { min, max, tone: isYes ? 'good' : 'bad', words: isYes ? yes : no };
}

/** A strip for each question, under one row of Android versions that is cut wherever any answer changes. */
export function strips(questions: Readonly<Record<string, readonly Answer[]>>): HTMLElement {
  const isAlike = (a: Answer, b: Answer): boolean => a.words === b.words && a.note === b.note;
  const rows = Object.entries(questions).map(([title, answers]) => ({ title, answers: joinRanges(answers, isAlike) }));
  const starts = [...new Set(rows.flatMap(({ answers }) => answers.map(({ min }) => min)))].sort((a, b) => a - b);
  const place = (element: HTMLElement, row: number, range?: LevelRange): HTMLElement => {
    const first = range ? starts.indexOf(range.min) + 2 : 1;
    const count = range ? starts.filter((level) => holdsLevel(range, level)).length : 1;
    element.style.setProperty('--question', String(row));
    element.style.setProperty('--versions', `${first} / span ${count}`);
    return element;
  };
  const heads = starts.map((min, index) => {
    const next = starts[index + 1];
    const range = { min, max: next === undefined ? null : next - 1 };
    const [release, level] = [releaseRange(range) ?? [], apiRange(range)].flat();
    return place(h('div', { className: 'versions', ariaHidden: 'true' }, release, h('small', {}, level)), 1, range);
  });
  const cell = (answer: Answer): HTMLElement =>
    h(
      'div',
      `answer ${answer.tone}`,
      h('span', 'unseen', `${describeRange(answer)}: `),
      h('b', {}, answer.words),
      answer.note && h('small', {}, answer.note),
    );
  const element = h(
    'div',
    'strips',
    heads,
    rows.map(({ title, answers }, index) =>
      h(
        'div',
        { className: 'strip', role: 'group', ariaLabel: title },
        place(h('div', { className: 'question', ariaHidden: 'true' }, title), index + 2),
        answers.map((answer) => place(cell(answer), index + 2, answer)),
      ),
    ),
  );
  element.style.setProperty('--runs', String(starts.length));
  return element;
}
