// What Play asks of native libraries: a 64-bit twin for each 32-bit ABI, and 16 KB pages.

import { isElf, isElf64 } from '../android/elf.js';
import { libraryStart, pageFindings } from '../android/libraries.js';
import type { OpenedPackage } from '../android/open-package.js';
import { LIBRARY_ALIGNMENT } from '../android/rules/alignment.js';
import { isInForce, PLAY } from '../android/rules/play/play-table.js';
import { asError, asWarning, type Finding, fault, warning, withRemedy } from '../base/finding.js';
import { NameSet } from '../base/name-maps/name-map.js';
import type { Platform } from '../crypto/platform.js';
import { type Entry, isDeflated, nameOf, shownName } from '../zip/entry.js';
import { locateEntries } from '../zip/headers/local-header.js';
import type { Upload } from './app-rules.js';

const IN_APK = /^lib\/([^/]+)\/[^/]+\.so$/;
const IN_MODULE = /^(?!META-INF\/|BUNDLE-METADATA\/)[^/]+\/lib\/([^/]+)\/[^/]+\.so$/;
const TWINS = { armeabi: 'arm64-v8a', 'armeabi-v7a': 'arm64-v8a', x86: 'x86_64' };

export async function nativeCodeFindings(
  platform: Platform,
  opened: OpenedPackage,
  upload: Upload,
): Promise<Finding[]> {
  const place = opened.kind === 'aab' ? IN_MODULE : IN_APK;
  const abiOf = ({ key }: Entry): string => place.exec(key)?.[1] ?? '';
  const libraries = opened.archive.inFileOrder.filter(abiOf);
  const wide = libraries.filter((entry) => abiOf(entry).includes('64'));
  const names = new NameSet(wide.map(nameOf));
  const isDemanded =
    isInForce(PLAY.largePages, upload.day) && upload.app.targetSdkVersion >= PLAY.largePages.fromTarget;
  const weighed = (finding: Finding): Finding => {
    // One among the assets may be for another system, so it stays a warning.
    const isLoaded = names.has(finding.entry ?? '');
    if (finding.code === 'damaged-library') return isLoaded ? asError(finding) : finding;
    if (!isDemanded) return asWarning(finding);
    return isLoaded || finding.severity === 'error' ? { ...asError(finding), authority: 'play' } : finding;
  };
  // By index, those that are no 64-bit code, each with whether it is other code. One that cannot be read has a finding.
  const impostors = new Map<number, boolean>();
  const startOf = async (entry: Entry): Promise<Uint8Array> => {
    const start = await libraryStart(platform, opened.archive, entry);
    if (abiOf(entry).includes('64') && !isElf64(start)) impostors.set(entry.index, isElf(start));
    return start;
  };
  const onPages = [
    ...(await pageFindings(platform, opened, undefined, startOf)),
    ...(await placementWarnings(opened, wide)),
  ];
  const abis = new NameSet(libraries.filter(({ index }) => !impostors.has(index)).map(abiOf));
  // Some apps ship data or a program under a library's name, beside their real libraries.
  const unloadable = wide.flatMap((entry) => {
    const isCode = impostors.get(entry.index);
    if (isCode === undefined) return [];
    const message = `${shownName(entry)} is no 64-bit ELF file, so it cannot be loaded as a library and was not judged.`;
    const finding = warning('damaged-library', message, { cure: 'check', entry: nameOf(entry) });
    return isCode && !abis.has(abiOf(entry)) ? withRemedy(asError(finding), { cure: 'rebuild' }) : finding;
  });
  return [...twinFaults(abis, upload), ...onPages.map(weighed), ...unloadable];
}

function twinFaults(abis: NameSet, { app, day, formFactor }: Upload): Finding[] {
  const row = formFactor === 'tv' ? PLAY.code64OnTv : formFactor === 'wear' ? PLAY.code64OnWear : PLAY.code64;
  if (!isInForce(row, day) || (app.maxSdkVersion !== null && app.maxSdkVersion < PLAY.code64.fromLevel)) return [];
  return Object.entries(TWINS)
    .filter(([narrow, wide]) => abis.has(narrow) && !abis.has(wide))
    .map(([narrow, wide]) =>
      fault(
        'missing-64-bit-code',
        `It has code for ${narrow} and none for ${wide}, which Google Play asks from ${row.since}.`,
        {
          cure: 'rebuild',
          advice: `Build it for ${wide} too, or leave out ${narrow} with abiFilters.`,
        },
      ),
    );
}

/** Where a bundle's own entries lie does not matter. */
async function placementWarnings({ kind, archive }: OpenedPackage, wide: readonly Entry[]): Promise<Finding[]> {
  const stored = kind === 'apk' ? wide.filter((entry) => !isDeflated(entry)) : [];
  return (await locateEntries(archive, stored))
    .filter(({ dataOffset }) => dataOffset % LIBRARY_ALIGNMENT !== 0)
    .map(({ entry }) =>
      warning('misaligned-entry', `${shownName(entry)} is stored off a 16 KB boundary.`, {
        cure: 'align',
        entry: nameOf(entry),
      }),
    );
}
