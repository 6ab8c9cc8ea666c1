// What the web page shows of an app. None of it is public.

import { host } from '#host';
import { dayOf } from '../../android/rules/play/play-table.js';
import { ifRead, tryReading } from '../../base/parsed.js';
import type { RunOptions } from '../../base/run-options.js';
import { type Explanation, explanationOf } from '../../explain/explanation.js';
import { type Inspection, inspectionOf, inspectReport } from '../../explain/inspection.js';
import { servesForInstalling } from '../../install/app/member.js';
import { type InstallReport, reportOnVerified } from '../../install/install.js';
import { type PublishReport, publishReport } from '../../publish/publish.js';
import { hasLevels } from '../../verify/report/headline.js';
import { examineThoroughly } from '../../verify/verify-package.js';
import { type Input, nameOfInput, withInput, withPackage } from '../files/input.js';
import { canInstall } from '../packages/install.js';
import { verify } from '../packages/verify.js';

export interface AppOverview extends Explanation, Inspection {
  /** Null for what Android does not install, such as a JAR. */
  install: InstallReport | null;
  /** Only for a bundle, or an APK that is a whole app. */
  publish?: PublishReport | undefined;
}

/** The answers of `explain`, `inspect`, `canInstall` and `canPublish`, from one pass where that is enough. Several APKs are one app. */
export async function appOverview(inputs: readonly Input[], options: RunOptions): Promise<AppOverview> {
  const [input] = inputs;
  if (input === undefined || inputs.length > 1) return splitsOverview(inputs, options);
  return withInput(input, async (source) => {
    const examined = await examineThoroughly(host, source, nameOfInput(input), options);
    const found = { ...(await explanationOf(host, examined)), ...(await inspectionOf(host, examined, source)) };
    const isUpload = found.app?.split === null && (found.kind === 'apk' || found.kind === 'aab');
    let install: InstallReport | null = null;
    if (hasLevels(found)) {
      const isEnough = 'evidence' in examined && servesForInstalling(examined);
      install = await (isEnough ? reportOnVerified(host, examined, 'APK 1', options) : canInstall(input, options));
    }
    const publish = isUpload ? await publishReport(host, examined, { day: dayOf(new Date()), install }) : undefined;
    return { ...found, install, publish };
  });
}

async function splitsOverview(inputs: readonly Input[], options: RunOptions): Promise<AppOverview> {
  const install = await canInstall(inputs, options);
  return { ...inspectReport(host, await verify(inputs, options)), entry: null, chains: [], install };
}

/** What a file is to an app, from its manifest alone. */
export type Role = { is: 'base'; versionCode: number } | { is: 'split' | 'split-set' | 'aab' | 'other' };

export async function roleOf(input: Input): Promise<Role> {
  const read = withPackage(input, async ({ kind, manifest }): Promise<Role> => {
    if (kind !== 'apk') return { is: kind === 'split-set' || kind === 'aab' ? kind : 'other' };
    const { split, versionCode } = (await manifest()).app;
    return split === null ? { is: 'base', versionCode } : { is: 'split' };
  });
  return ifRead(await tryReading(read)) ?? { is: 'other' };
}
