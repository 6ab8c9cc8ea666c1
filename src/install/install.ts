// app/ reads each APK once. trial.ts is what one device sees of that, and rules/order.ts lists the rules that it is
// held to. This file tries each run of API levels on each kind of device. update.ts does so over an installed app.

import { faultsWithLevels, joinAnswers, type LevelRange, rangeAsked, runsOf } from '../android/api-levels.js';
import type { AppInfo } from '../android/manifest.js';
import { findingsOf, inFile, type Rule } from '../android/rules/install/rule.js';
import { type Finding, isError } from '../base/finding.js';
import type { RunOptions } from '../base/run-options.js';
import type { Platform } from '../crypto/platform.js';
import { pinBoundaries } from '../keys/pins/pins.js';
import type { Verification } from '../verify/apk/verify-apk.js';
import { type App, looseApp } from './app/app.js';
import { readMember, readMembersOf } from './app/member.js';
import { signatureWarnings } from './app/signature.js';
import { demandsOf } from './demands.js';
import { devicesOf, type InstallQuestion } from './question.js';
import { rulesInOrder } from './rules/order.js';
import { IS_SERVED, setFindings } from './set-findings.js';
import { devicesFor, overInstalled, type Trial, trialsOf } from './trial.js';

/** What a device of one ABI does. */
export interface AbiAnswer {
  abi: string;
  canInstall: boolean;
  androidError: string | null;
}

/** What a run of API levels does with an app. */
export interface InstallLevel extends LevelRange {
  canInstall: boolean;
  /** The first error that `adb install` would meet. Null for a yes, and for a no that Android has no name for. */
  androidError: string | null;
  /** Only where devices of different ABIs answer differently. `canInstall` is then false. */
  abis?: AbiAnswer[];
}

/** The answer of `canInstall`. It is plain data, and the command prints it as JSON. */
export interface InstallReport {
  /** The path or name given, if there was just one. */
  file: string | null;
  /** True when every level in `levels` installs the app. */
  canInstall: boolean;
  /** Covers the range asked without gaps. */
  levels: InstallLevel[];
  /** What the base's manifest says. */
  app: AppInfo | null;
  /** Every reason for a no, each with its levels. */
  findings: Finding[];
}

export interface Outcome extends InstallLevel {
  faults: Finding[];
  /** On the first of the devices. */
  trial: Trial;
}

/** `beside` are apps that the device has already. */
export function installReport(
  platform: Platform,
  app: App,
  asked: InstallQuestion,
  beside: readonly App[] = [],
): InstallReport {
  const outcomes = outcomesOf(
    rulesInOrder(platform, app, asked.pins, beside),
    { app, beside },
    rangeAsked(asked, app.set.firstServed),
    asked,
  );
  const levels = joinAnswers(outcomes.map(({ faults: _faults, trial: _trial, ...level }): InstallLevel => level));
  const canInstall = levels.every((level) => level.canInstall);
  const installsSomewhere = levels.some((level) => level.canInstall || level.abis?.some((abi) => abi.canInstall));
  const demands = faultsWithLevels(
    outcomes.map(({ min, max, canInstall, trial }) => ({ min, max, faults: canInstall ? demandsOf(trial) : [] })),
  );
  const findings = [...faultsWithLevels(outcomes), ...setFindings(app, installsSomewhere), ...demands];
  return { file: app.file, canInstall, levels, app: infoOf(app), findings };
}

export function infoOf({ members }: App): AppInfo | null {
  const apps = readMembersOf(members).map(({ app }) => app);
  return apps.find(({ split }) => split === null) ?? apps[0] ?? null;
}

export function outcomesOf(
  rules: readonly Rule<Trial>[],
  { app, installed, beside = [] }: { app: App; installed?: App; beside?: readonly App[] },
  range: LevelRange,
  asked: InstallQuestion,
): Outcome[] {
  const boundaries = [
    ...[app, installed, ...beside].flatMap((one) => one?.boundaries ?? []),
    ...pinBoundaries(asked.pins),
  ];
  return runsOf(range, boundaries).map((run) => {
    const answers = devicesFor(app, run.min, asked).map((device) => {
      const alone = trialsOf(app, run.min, device);
      const trials = installed ? overInstalled(alone, trialsOf(installed, run.min, device)) : alone;
      const tried = trials.map((trial) => ({ trial, ...answerOf([...rules, IS_SERVED], trial) }));
      return { abi: device.abis[0] ?? '', ...worstOf(tried), faults: tried.flatMap(({ faults }) => faults) };
    });
    const { canInstall, androidError, trial } = worstOf(answers);
    const differ = answers.some((answer) => answer.canInstall !== canInstall || answer.androidError !== androidError);
    const abis = answers.map(({ abi, canInstall, androidError }) => ({ abi, canInstall, androidError }));
    return {
      ...run,
      canInstall,
      androidError,
      ...(differ && { abis }),
      faults: answers.flatMap(({ faults }) => faults),
      trial,
    };
  });
}

function worstOf<Answer extends { step: number }>(answers: readonly Answer[]): Answer {
  return answers.reduce((worst, answer) => (answer.step < worst.step ? answer : worst));
}

/** `step` is the place of the first rule that says no. */
function answerOf(
  rules: readonly Rule<Trial>[],
  trial: Trial,
): Omit<AbiAnswer, 'abi'> & { step: number; faults: Finding[] } {
  const found = rules.map((rule) => findingsOf(rule, trial));
  const first = found.findIndex((findings) => findings.some(isError));
  const warnings = trial.apks.flatMap((apk) => signatureWarnings(apk.signature).map((one) => inFile(trial, apk, one)));
  return {
    canInstall: first < 0,
    androidError: found[first]?.[0]?.androidError ?? null,
    step: first < 0 ? rules.length : first,
    faults: [...found.flat(), ...warnings],
  };
}

/** For an APK that has been verified, on any device, with no second pass over it. `label` is what messages call it. */
export async function reportOnVerified(
  platform: Platform,
  { opened, evidence }: Verification,
  label: string,
  options: RunOptions = {},
): Promise<InstallReport> {
  const member = await readMember(platform, opened, opened.file ?? label, options, evidence);
  return installReport(platform, looseApp(opened.file, [member]), devicesOf({}));
}
