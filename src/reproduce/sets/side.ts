import type { AppInfo } from '../../android/manifest.js';
import type { AppFile, OpenedPackage } from '../../android/open-package.js';
import { looseApks, type Openable } from '../../android/split-set/members.js';
import { type OpenedSet, openSet } from '../../android/split-set/open-set.js';
import { SplitSet } from '../../android/split-set/split-set.js';
import { ApksealError } from '../../base/errors.js';
import { ifRead, tryReading } from '../../base/parsed.js';
import { printable } from '../../base/printable.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { traitsOf } from './pairing.js';

/** A file that stays open while it is compared, so that what was verified is what is read. */
export interface Given {
  file: string | null;
  /** What messages call it. */
  label: string;
  source: ByteSource;
}

/** One APK of either side. */
export interface Apk extends Openable {
  /** Null where it cannot be read. */
  app: AppInfo | null;
  traits: readonly unknown[];
}

/** The signed app or the rebuild, as a set. */
export interface Side {
  set: SplitSet<Apk>;
  /** The archive around the APKs. */
  container?: OpenedSet;
  /** Of its table or of its APKs, each of those with its name. */
  damage: ApksealError[];
}

export function asAppFiles(files: readonly Given[]): AppFile[] {
  return files.map(({ file, label, source }) => ({ file, label, read: (use) => use(source) }));
}

export async function looseSide(platform: Platform, files: readonly Given[]): Promise<Side> {
  const { apks, damage } = await surveyed(platform, looseApks(platform, asAppFiles(files)));
  return { set: SplitSet.loose(apks), damage };
}

export async function archivedSide(platform: Platform, opened: OpenedPackage, signal?: AbortSignal): Promise<Side> {
  const container = await openSet(platform, opened, signal);
  const { table } = container;
  const { apks, damage } = await surveyed(platform, container.apks);
  if (table.state === 'damaged') damage.push(table.damage);
  return { set: SplitSet.ofArchive(apks, ifRead(table)), container, damage };
}

async function surveyed(
  platform: Platform,
  files: readonly Openable[],
): Promise<{ apks: Apk[]; damage: ApksealError[] }> {
  const [apks, damage]: [Apk[], ApksealError[]] = [[], []];
  for (const { file, open } of files) {
    const read = await tryReading(
      open(async ({ archive, manifest }) => {
        const { app } = await manifest();
        return { app, traits: traitsOf(platform, archive, app) };
      }),
    );
    apks.push({ file, open, app: null, traits: [], ...ifRead(read) });
    if (read.state === 'damaged')
      damage.push(new ApksealError(read.damage.code, `in ${printable(file)}, ${read.damage.message}`));
  }
  return { apks, damage };
}
