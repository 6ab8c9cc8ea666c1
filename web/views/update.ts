import type { AppInfo, UpdateReport } from '../../src/index.js';
import { type Child, fill, h } from '../dom.js';
import { reasonsOf } from '../reasons.js';
import type { AppFiles, Comparison, Pair } from '../workers/jobs.js';
import { work } from '../workers/work.js';
import { appName, button, facts, type Heading, reporting, stateOf, verdictHeading } from './parts.js';
import { buildAnswer } from './same-build.js';
import { reasonList, remarks } from './verdict/reasons.js';
import { answerOf, releasesOf, strips } from './verdict/strips.js';

const FOR_APPS = {
  about: 'See whether another APK installs over this one, and whether the two are the same build.',
  label: 'The other APK, or all its splits',
};
export const FOR_BUNDLES = { about: 'See whether another bundle is the same build.', label: 'The other bundle' };

/** The tab that holds a second app against `files`. */
export function updateView(files: AppFiles, { about, label } = FOR_APPS): HTMLElement {
  const outcome = h('div', { ariaLive: 'polite', className: 'comparisons' });
  const onchange = (): void => {
    const [first, ...rest] = picker.files ?? [];
    if (first) compareIn(outcome, { installed: files, update: [first, ...rest] }, 'h3');
  };
  const picker = h('input', { type: 'file', multiple: true, onchange, id: 'second' });
  return h('div', {}, h('p', 'muted', about), h('div', 'fields', h('label', {}, label, picker)), outcome);
}

/** For two apps that came together. The comparison is then the whole answer, and `open` shows one of them alone. */
export function pairView(pair: Pair, open: (files: AppFiles) => void): HTMLElement {
  const outcome = h('div', { ariaLive: 'polite', className: 'comparisons' });
  compareIn(outcome, pair, 'h2', '.verdict');
  const buttons = [pair.installed, pair.update].map((files) => button(`Look into ${files[0].name}`, () => open(files)));
  return h('section', { className: 'card', id: 'pair' }, outcome, h('div', 'action', buttons));
}

/** Drawing the outcome removes what had the focus, so `focused` selects the element that gets it. */
function compareIn(place: HTMLElement, pair: Pair, heading: Heading, focused?: string): Promise<void> {
  const swap = (): Promise<void> =>
    compareIn(place, { installed: pair.update, update: pair.installed }, heading, '.swap');
  return reporting(place, async () => {
    fill(place, outcomeOf(pair, await work('Comparing', 'comparePair', pair), heading, swap));
    place.scrollIntoView({ block: 'nearest' });
    if (focused) place.querySelector<HTMLElement>(focused)?.focus();
  });
}

function outcomeOf(
  pair: Pair,
  { update: report, build, signed }: Comparison,
  heading: Heading,
  swap: () => void,
): Child {
  const installed = appName(pair.installed, report?.installed ?? { app: null });
  const update = appName(pair.update, report?.update ?? { app: null });
  const version = (name: string, app: AppInfo | null): string =>
    app ? `${name} (version code ${app.versionCode})` : name;
  const sides = signed === 'installed' ? [installed, update] : [update, installed];
  return [
    report &&
      h(
        'section',
        'comparison',
        updateAnswer(installed, update, report, heading),
        facts([
          ['On the phone', version(installed, report.installed.app)],
          ['To install over it', version(update, report.update.app)],
        ]),
        button('Ask the other way round', swap, 'small swap'),
      ),
    h('section', 'comparison', buildAnswer(build, sides, heading)),
  ];
}

function updateAnswer(
  installed: string,
  update: string,
  { canUpdate, levels, findings }: UpdateReport,
  heading: Heading,
): Child {
  const named = levels.filter((level) => level.canUpdate === canUpdate);
  const answers = levels.map((level) => {
    const abis = level.abis?.filter((device) => device.canUpdate).map(({ abi }) => abi);
    return answerOf(level, level.canUpdate, abis, ['Updates', 'Does not update']);
  });
  const isMixed = !canUpdate && answers.some(({ tone }) => tone !== 'bad');
  const where = canUpdate || isMixed ? ` on ${named.every(({ abis }) => abis) ? 'some devices with ' : ''}` : '';
  const verdict = `${update} ${canUpdate ? 'will' : 'will not'} update ${installed}${where && where + releasesOf(named)}`;
  return [
    verdictHeading(heading, stateOf(canUpdate), verdict),
    isMixed && strips({ Update: answers }),
    reasonList(reasonsOf(findings), named),
    remarks(findings.filter(({ severity }) => severity !== 'error')),
  ];
}
