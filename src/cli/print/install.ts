import { apiRange, describeRange, joinRanges, type LevelRange } from '../../android/api-levels.js';
import { withoutErrorName } from '../../android/rules/install/rule.js';
import { type Finding, isError } from '../../base/finding.js';
import { listed, printable } from '../../base/printable.js';
import type { InstallLevel, InstallReport } from '../../install/install.js';
import type { UpdateReport } from '../../install/update.js';
import { findingLines } from './findings.js';
import { indented, type Line, problem } from './line.js';

const NOT_JUDGED =
  '  Not judged: what depends on the device, such as space, features, shared libraries and other apps.';

/** What the app demands of a device is among the findings. */
const LEFT_OPEN = "  Not judged: the device's free space and policy.";

const REASONS = {
  'same-signers': 'both have the same signers',
  rotation: 'its lineage holds the installed key',
  rollback: "the installed app's lineage lets this past key sign again",
  'upgrade-key-set': 'the installed app names its key in an <upgrade-key-set>',
} as const;

/** `name` is what to call the app. */
export function installLines(name: string, { canInstall, levels, findings }: InstallReport): Line[] {
  const named = levels.filter((level) => level.canInstall === canInstall);
  const where = named.every((level) => installingAbis(level).length > 0) ? 'every device with ' : '';
  const accepting = canInstall ? [] : levels.filter((level) => level.canInstall);
  return [
    `${name} ${canInstall ? 'will' : 'will not'} install on ${where}${rangesOf(named)}`,
    ...reasonLines(findings, named),
    ...abiLines(named),
    ...(accepting.length > 0 ? [`  It will install on ${rangesOf(accepting)}.`] : []),
    ...findingLines(findings.filter((finding) => !isError(finding))),
    ...(levels.some((level) => level.canInstall) ? [LEFT_OPEN] : []),
  ];
}

export function updateLines(names: { installed: string; update: string }, report: UpdateReport): Line[] {
  const { canUpdate: isYes, levels, findings } = report;
  const willInstall = (level: UpdateReport['levels'][0]): string[] => {
    const abis = level.abis?.filter(({ canUpdate }) => canUpdate).map(({ abi }) => abi) ?? [];
    if (abis.length > 0) return [`  ${apiRange(level)} will install it on ${printable(listed(abis, 8))}.`];
    return level.by ? [`  ${apiRange(level)} will install it: ${REASONS[level.by]}.`] : [];
  };
  const named = levels.filter((level) => level.canUpdate === isYes);
  return [
    `${names.update} ${isYes ? 'can' : 'cannot'} update ${names.installed} on ${rangesOf(named)}`,
    ...reasonLines(findings, named),
    ...findingLines(findings.filter((finding) => !isError(finding))),
    ...levels.flatMap(willInstall),
    ...(levels.some((level) => level.canUpdate) ? [NOT_JUDGED] : []),
  ];
}

function rangesOf(levels: readonly LevelRange[]): string {
  return listed(joinRanges(levels).map(describeRange));
}

type Answer = { androidError: string | null; abis?: Answer[] };

const errorsOf = (level: Answer): string[] => (level.abis ?? [level]).flatMap(({ androidError }) => androidError ?? []);

const installingAbis = ({ abis = [] }: InstallLevel): string[] =>
  abis.filter(({ canInstall }) => canInstall).map(({ abi }) => abi);

/** Goes before what is said of `own`, unless those are the levels that the headline has `named`. */
function scopeOf(own: readonly LevelRange[], named: readonly LevelRange[]): string {
  const [some, all] = [own, named].map((levels) => listed(joinRanges(levels).map(apiRange), levels.length));
  return some && some !== all ? `${some}: ` : '';
}

/** Each of Android's errors once, with all its reasons. Those that adb would print come before those that they hide. */
function reasonLines(findings: readonly Finding[], named: readonly (LevelRange & Answer)[]): Line[] {
  const errors = findings.filter(isError);
  const names = new Set([...named.flatMap(errorsOf), ...errors.map(({ androidError }) => androidError ?? null)]);
  const scoped = (error: Finding, message: string): Finding => ({
    ...error,
    message: scopeOf(error.levels ?? [], named) + message,
  });
  const groups = [...names]
    .map((name) => errors.filter(({ androidError }) => (androidError ?? null) === name))
    .filter((group) => group.length > 0);
  return groups.flatMap((group, index): Line[] => {
    // Advice that the next error shares is given there.
    const shared = groups[index + 1]?.[0]?.advice;
    const reasons = group.map(({ advice, ...rest }) => (advice && advice !== shared ? { ...rest, advice } : rest));
    const name = group[0]?.androidError;
    if (!name || reasons.length < 2) return findingLines(reasons.map((error) => scoped(error, error.message)));
    const lines = findingLines(reasons.map((error) => scoped(error, withoutErrorName(error))));
    return [problem(`  ${name}:`), ...lines.map((line) => indented(line))];
  });
}

/** For the levels at which only some devices refuse it. */
function abiLines(named: readonly InstallLevel[]): Line[] {
  const alike = (a: InstallLevel, b: InstallLevel): boolean => `${installingAbis(a)}` === `${installingAbis(b)}`;
  return joinRanges(named, alike).flatMap((level) => {
    const yes = installingAbis(level);
    const no = level.abis?.filter(({ canInstall }) => !canInstall).map(({ abi }) => abi) ?? [];
    if (yes.length === 0) return [];
    return problem(`  ${scopeOf([level], named)}It will install on ${listed(yes, 8)}, but not on ${listed(no, 8)}.`);
  });
}
