import { faultsWithLevels, joinAnswers, type LevelRange, rangeAsked } from '../android/api-levels.js';
import type { Rule } from '../android/rules/install/rule.js';
import { type Finding, warning } from '../base/finding.js';
import type { FindingCode } from '../base/finding-codes.js';
import type { Platform } from '../crypto/platform.js';
import type { VerifyReport } from '../verify/report/report.js';
import type { App } from './app/app.js';
import { infoOf, outcomesOf } from './install.js';
import type { InstallQuestion } from './question.js';
import { rulesInOrder } from './rules/order.js';
import { continuityIn } from './rules/update-rules.js';
import type { SignerContinuity } from './rules/update-signers.js';
import { setFindings } from './set-findings.js';
import type { Trial } from './trial.js';

/** What a run of API levels does with an update. */
export interface UpdateLevel extends LevelRange {
  canUpdate: boolean;
  /** Why the signers pass. Null for a no. */
  by: SignerContinuity | null;
  /** The error that `adb install` would show, where there is one. */
  androidError: string | null;
  /** Only where devices of different ABIs answer differently. `canUpdate` is then false. */
  abis?: { abi: string; canUpdate: boolean; androidError: string | null }[];
}

/** The answer of `canUpdate`. */
export interface UpdateReport {
  /** True when every level in `levels` installs the update. */
  canUpdate: boolean;
  levels: UpdateLevel[];
  installed: Pick<VerifyReport, 'file' | 'app'>;
  update: Pick<VerifyReport, 'file' | 'app'>;
  findings: Finding[];
}

/** By rule, the code that its findings have in the report on an update. */
const UPDATE_CODES: Readonly<Record<string, FindingCode>> = {
  opens: 'update-not-verified',
  'has-manifest': 'update-not-verified',
  'within-limits': 'update-not-verified',
  signature: 'update-not-verified',
  'entry-digests': 'update-not-verified',
  'new-enough-scheme': 'update-not-verified',
  'base-sdk': 'update-needs-newer-android',
  'every-sdk': 'update-needs-newer-android',
  'deprecated-target': 'update-target-too-old',
};

function forUpdate(rule: Rule<Trial>): Rule<Trial> {
  const code = UPDATE_CODES[rule.name];
  const recode = (finding: Finding): Finding =>
    code && finding.code !== 'android-cannot-open' ? { ...finding, code } : finding;
  return { ...rule, check: (trial) => rule.check(trial).map(recode) };
}

/** By default from the first level that both apps are for. */
export function updateReport(platform: Platform, installed: App, update: App, asked: InstallQuestion): UpdateReport {
  const [oldMin, newMin] = [installed.set.firstServed, update.set.firstServed];
  const range = rangeAsked(asked, Math.max(oldMin, newMin));
  const outcomes = outcomesOf(
    rulesInOrder(platform, update, asked.pins).map(forUpdate),
    { app: update, installed },
    range,
    asked,
  );
  const levels = outcomes.map(({ min, max, canInstall, androidError, abis, trial }): UpdateLevel => {
    const by = (canInstall && continuityIn(trial)) || null;
    const byAbi = abis?.map(({ abi, canInstall, androidError }) => ({ abi, canUpdate: canInstall, androidError }));
    return { min, max, canUpdate: by !== null, by, androidError, ...(byAbi && { abis: byAbi }) };
  });
  const updatesSomewhere = levels.some((level) => level.canUpdate || level.abis?.some((abi) => abi.canUpdate));
  const findings = [...faultsWithLevels(outcomes), ...setFindings(update, updatesSomewhere)];
  if (oldMin < newMin && newMin <= range.min && infoOf(installed)) {
    const message = `The update needs API ${newMin}. Older devices keep the installed version.`;
    findings.push(warning('update-needs-newer-android', message, { levels: [{ min: oldMin, max: newMin - 1 }] }));
  }
  return {
    canUpdate: levels.every(({ canUpdate }) => canUpdate),
    levels: joinAnswers(levels),
    installed: { file: installed.file, app: infoOf(installed) },
    update: { file: update.file, app: infoOf(update) },
    findings,
  };
}
