// What the package manager holds against an app. declarations.ts and the table in manifest/ reduce a manifest to plain
// facts, and the files named *-rules.ts hold the rules on them. src/install/rules/order.ts puts those in the order of a
// device.

import { type Finding, fault, isError } from '../../../base/finding.js';
import type { FindingCode } from '../../../base/finding-codes.js';
import { printable } from '../../../base/printable.js';
import { faultsWithLevels, type LevelRange, runsOf } from '../../api-levels.js';
import type { AppInfo } from '../../manifest.js';
import { findingOf } from '../../split-set/in-step.js';
import type { Declarations } from './declarations.js';

/** An entry that the installer looks at: the resource table, code or a native library. */
export interface PlacedEntry {
  name: string;
  isStored: boolean;
  /** Only where it is stored, and might have to be aligned. */
  dataOffset: number | undefined;
  /** How its local header contradicts the directory, if it does. */
  contradiction: string | undefined;
  /** The same for its data descriptor, which is looked at only in unpacking it. */
  wrongDescriptor?: string | undefined;
  /** Why a library will not run on 16 KB pages. Only where such a device is asked about. */
  onLargePages?: Finding[] | undefined;
}

/** One APK, as one API level sees it. */
export interface Apk {
  file: string;
  app: AppInfo;
  declared: Declarations;
  entries: readonly PlacedEntry[];
}

/** An app that is handed to one API level. */
export interface Attempt {
  level: number;
  /** Those whose manifest can be read. */
  apks: readonly Apk[];
  base: Apk | undefined;
  /** The base's, which holds for its splits too. Undefined without a base. */
  target: number | undefined;
  /** There are several files, so a message must say which it means. */
  isSet: boolean;
}

export interface Rule<T = Attempt> {
  name: string;
  /** The first API level that applies it. */
  since: number;
  /** The last, if it was dropped or moved. */
  until?: number;
  /** What `adb install` prints. Null where the refusal is not the package manager's. */
  error: string | null;
  /** The class or file of the platform that it was learnt from. */
  source: string;
  /** Only an error makes the answer no. One that has an `androidError` keeps it in place of the rule's. */
  check(attempt: T): Finding[];
}

/** The findings of one rule, its errors first, each of those under Android's name for it. */
export function findingsOf<T extends { level: number }>(rule: Rule<T>, attempt: T): Finding[] {
  if (attempt.level < rule.since || attempt.level > (rule.until ?? attempt.level)) return [];
  const all = rule.check(attempt);
  const named = (finding: Finding): Finding => {
    const androidError = finding.androidError ?? rule.error;
    return androidError ? { ...finding, message: `${androidError}: ${finding.message}`, androidError } : finding;
  };
  const others = all.filter((finding) => !isError(finding));
  return [...firstOf(all.filter(isError), rule.name).map(named), ...firstOf(others, rule.name)];
}

function firstOf(findings: readonly Finding[], ruleName: string): Finding[] {
  const kept = findings.slice(0, MOST_OF_A_RULE);
  const next = findings[MOST_OF_A_RULE];
  return next ? [...kept, { ...next, message: `More findings of the rule ${ruleName} are not listed.` }] : kept;
}

/** The message of such a finding, for a view that shows the error's name apart. */
export function withoutErrorName({ message, androidError }: Finding): string {
  return androidError ? message.slice(`${androidError}: `.length) : message;
}

/** More than a real app has, so that one run shows all that is to be mended. */
export const MOST_OF_A_RULE = 200;

export function inFile({ isSet }: { isSet: boolean }, apk: { file: string }, finding: Finding): Finding {
  return isSet ? findingOf(apk, finding) : finding;
}

/** A check of one APK, as one of each. */
export function ofEachApk<T extends Attempt = Attempt>(
  check: (apk: T['apks'][number], attempt: T) => readonly Finding[],
): Rule<T>['check'] {
  return (attempt) => attempt.apks.flatMap((apk) => check(apk, attempt).map((found) => inFile(attempt, apk, found)));
}

/** The same for what counts only in the base. */
export function ofBase(check: (base: Apk, attempt: Attempt) => Finding[]): Rule['check'] {
  return ofEachApk((apk, attempt) => (apk === attempt.base ? check(apk, attempt) : []));
}

/** What `rules` hold against one APK by itself, each finding with its levels. `seenAt` gives the APK and its app's target. */
export function findingsAlone(
  rules: readonly Rule[],
  range: LevelRange,
  seenAt: (level: number) => { apk: Apk; target: number | undefined },
): Finding[] {
  const outlooks = runsOf(range, []).map((run) => {
    const { apk, target } = seenAt(run.min);
    const attempt = {
      level: run.min,
      apks: [apk],
      base: apk.app.split === null ? apk : undefined,
      target,
      isSet: false,
    };
    return { ...run, faults: rules.flatMap((rule) => findingsOf(rule, attempt)) };
  });
  return faultsWithLevels(outlooks);
}

/** What only a change to the manifest mends. Its message may hold text from there. */
export function manifestFault(code: FindingCode, message: string, advice?: string): Finding {
  return fault(code, printable(message), { cure: 'edit-manifest', advice });
}

export const INVALID_APK = 'INSTALL_FAILED_INVALID_APK';
