import { host } from '#host';
import { type App, readApp } from '../../install/app/app.js';
import { type InstallReport, installReport } from '../../install/install.js';
import { devicesOf, type InstallQuestion } from '../../install/question.js';
import { strictInstallReport, strictUpdateReport } from '../../install/strict.js';
import { type UpdateReport, updateReport } from '../../install/update.js';
import { appFilesOf, type Input } from '../files/input.js';
import { type LevelOptions, questionOf } from './question.js';

/** The devices to ask about, in `canInstall` and `canUpdate`. */
export interface InstallOptions extends LevelOptions {
  /**
   * The ABI of the device, such as `arm64-v8a`, or all that it runs with its best first. By default each ABI that the
   * app has native code for is asked about.
   */
  abi?: string | readonly string[] | undefined;
  /** The size of a memory page in KB, by default 4. Pages of 16 KB count for 64-bit code from API 35. */
  pageSize?: 4 | 16 | undefined;
  /** Makes every warning an error, and so a no for the levels that it concerns. */
  strict?: boolean | undefined;
}

/** Options of `canInstall`. */
export interface CanInstallOptions extends InstallOptions {
  /** Other apps that the device has already, each given as the app is. They may hold a permission, authority or user ID. */
  beside?: readonly (Input | readonly Input[])[] | undefined;
}

/**
 * Says for each API level what `adb install` would answer, and gives every reason for a no. The input is an APK, a split
 * set, or a list of a base and its splits. What depends on the device, such as space, is not judged.
 * A damaged file is a no with its cause.
 *
 * @example
 * const { canInstall: isYes, levels, findings } = await canInstall('app.apk', { abi: 'arm64-v8a' });
 * @throws {ApksealError} `usage` for a bad option, and `io` for a file that cannot be read.
 */
export async function canInstall(
  input: Input | readonly Input[],
  options: CanInstallOptions = {},
): Promise<InstallReport> {
  const question = await installQuestionOf(options, { beside: true });
  const { signal, threads } = question;
  const beside: App[] = [];
  for (const other of [options.beside ?? []].flat())
    beside.push(await readApp(host, appFilesOf(other), { signal, threads, ...devicesOf({}) }));
  const report = installReport(host, await readApp(host, appFilesOf(input), question), question, beside);
  return options.strict ? strictInstallReport(report) : report;
}

/**
 * Says on which Android versions `update` will install over `installed`, and what the others would show. The update must
 * pass all that `canInstall` asks, and each of the two is given as there. A pin is for the update.
 *
 * @example
 * const { canUpdate: isYes, findings } = await canUpdate('v1.apk', ['base.apk', 'split_config.arm64_v8a.apk']);
 * @throws {ApksealError} `usage` for a bad option, and `io` for a file that cannot be read.
 */
export async function canUpdate(
  installed: Input | readonly Input[],
  update: Input | readonly Input[],
  options: InstallOptions = {},
): Promise<UpdateReport> {
  const question = await installQuestionOf(options);
  const before = await readApp(host, appFilesOf(installed), question);
  const report = updateReport(host, before, await readApp(host, appFilesOf(update), question), question);
  return options.strict ? strictUpdateReport(report) : report;
}

async function installQuestionOf(options: InstallOptions, own: { beside?: true } = {}): Promise<InstallQuestion> {
  return { ...(await questionOf(options, { abi: true, pageSize: true, strict: true, ...own })), ...devicesOf(options) };
}
