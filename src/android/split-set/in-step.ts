import { abridged, type Finding, fault, identityOf, type Remedy } from '../../base/finding.js';
import { groupedBy } from '../../base/name-maps/name-map.js';
import { listed, printable } from '../../base/printable.js';
import { holdsLevel, type LevelRange } from '../api-levels.js';
import { isBase, type Member } from './catalog.js';

/** Names each member whose trait is not that of most. In a tie, the base is taken to be right. */
export function outOfStep<T extends Member>(
  members: readonly T[],
  traitOf: (member: T) => string,
  remedy: Remedy,
): Finding[] {
  const groups = groupedBy([...members.filter(isBase), ...members.filter((member) => !isBase(member))], traitOf);
  const [usual, ...odd] = [...groups.values()].sort((a, b) => b.length - a.length);
  const model = usual?.[0] as T;
  return odd.flat().map((member) => {
    const message = `${member.file} is out of step: it ${traitOf(member)}, but ${model.file} ${traitOf(model)}.`;
    return fault('split-out-of-step', printable(message), { entry: member.file, ...remedy });
  });
}

/** What the installer holds against a set, whoever signed it. */
export function manifestFaults<T extends Member>(
  members: readonly T[],
  hasVersion = (_: T): boolean => true,
): Finding[] {
  const readable = members.filter(({ app }) => app);
  const remedy: Remedy = { cure: 'give-other-files', advice: 'Take all splits from one build.' };
  const packages = outOfStep(readable, ({ app }) => `is of the package ${app?.packageName}`, remedy);
  return packages.length > 0
    ? packages
    : outOfStep(
        readable.filter(hasVersion),
        ({ app }) =>
          `has the version code ${app?.versionCodeMajor ? `${app.versionCodeMajor}:` : ''}${app?.versionCode}`,
        remedy,
      );
}

export function repeatFaults(members: readonly Member[]): Finding[] {
  const twins = groupedBy(members, ({ app }) => app?.split);
  return members.flatMap((member) => {
    const { file, app } = member;
    const twin = twins.get(app?.split)?.[0];
    if (!app || !twin || twin === member) return [];
    const message = `${file} and ${twin.file} are both ${app.split === null ? 'a base APK' : `the split ${app.split}`}.`;
    return fault('bad-split-set', printable(message), {
      entry: file,
      cure: 'give-other-files',
      advice: 'Name one variant of each.',
    });
  });
}

/** A member's finding, as one of its set. */
export function findingOf({ file }: { file: string }, finding: Finding): Finding {
  return { ...finding, message: `${printable(file)}: ${finding.message}`, entry: file };
}

/** Findings on a key are the same for every split. */
const OF_THE_KEY = ['weak-key', 'debug-key'];

/** The members' warnings and notes as those of their set: each once, and none that concerns only levels outside `range`. */
export function mergedFindings(
  members: readonly { file: string; findings: readonly Finding[] }[],
  range: LevelRange,
): Finding[] {
  const matters = ({ levels }: Finding): boolean =>
    levels?.some(({ min, max }) => holdsLevel(range, min) || holdsLevel({ min, max }, range.min)) ?? true;
  const all = members.flatMap(({ file, findings }) => findings.filter(matters).map((finding) => ({ file, finding })));
  const merged = [...groupedBy(all, ({ finding }) => identityOf(finding)).values()].map((alike): Finding => {
    const { file, finding } = alike[0] as (typeof all)[0];
    if (OF_THE_KEY.includes(finding.code)) return finding;
    return { ...findingOf({ file: listed(alike.map((one) => one.file)) }, finding), entry: file };
  });
  return abridged(merged);
}
