// The rules on native code.

import { cachedWeakly } from '../../../base/cached.js';
import { fault } from '../../../base/finding.js';
import { groupedBy, type NameMap, NameSet } from '../../../base/name-maps/name-map.js';
import { listed, printable } from '../../../base/printable.js';
import { SMALLEST_PAGE } from '../alignment.js';
import { Since } from '../since.js';
import { placementFaults, unreadable } from './entry-rules.js';
import { type Apk, type Attempt, INVALID_APK, ofEachApk, type PlacedEntry, type Rule } from './rule.js';

export const ABIS = ['arm64-v8a', 'armeabi-v7a', 'armeabi', 'x86_64', 'x86', 'riscv64', 'mips64', 'mips'];

export interface Device {
  /** The one that it prefers first. */
  abis: readonly string[];
  /** In bytes. */
  pageSize: number;
}

export type OnDevice = Attempt & { device: Device };

/** A debuggable app may have any file among its libraries. */
const DEBUG_FILES_SINCE = 26;
const LARGE_PAGES_SINCE = 35;

type ByAbi = NameMap<string, PlacedEntry[]>;

function grouping(pattern: RegExp): (entries: readonly PlacedEntry[]) => ByAbi {
  return cachedWeakly((entries) =>
    groupedBy(
      entries.filter(({ name }) => pattern.test(name)),
      ({ name }) => name.split('/')[1] as string,
    ),
  );
}

const libraries = grouping(/^lib\/([^/]+)\/lib[\w+,.=-]*\.so$/);
const nativeFiles = grouping(/^lib\/([^/]+)\/[\w+,.=-]+$/);

/** The entries that the installer takes for native code. `NativeLibraryHelper.cpp` */
function librariesOf({ entries }: Apk, { base, level }: Attempt): ByAbi {
  return base?.declared.isDebuggable && level >= DEBUG_FILES_SINCE ? nativeFiles(entries) : libraries(entries);
}

/** Every folder of libraries, whether or not a device has such an ABI. */
export function abisIn(entries: readonly PlacedEntry[]): string[] {
  return [...libraries(entries).keys()];
}

export function hasCodeFor(attempt: Attempt, abi: string): boolean {
  return attempt.apks.some((apk) => librariesOf(apk, attempt).has(abi));
}

function is64Bit(abi: string): boolean {
  return abi.includes('64');
}

/** A device takes the libraries of its best ABI, or for a multiArch app of its best of each width. */
function abisTaken(attempt: OnDevice): string[] {
  const usable = attempt.device.abis.filter((abi) => hasCodeFor(attempt, abi));
  if (!attempt.base?.declared.isMultiArch) return usable.slice(0, 1);
  return [usable.find(is64Bit), usable.find((abi) => !is64Bit(abi))].flatMap((abi) => abi ?? []);
}

export const MATCHING_ABI: Rule<OnDevice> = {
  name: 'matching-abi',
  since: 21,
  error: 'INSTALL_FAILED_NO_MATCHING_ABIS',
  source: 'NativeLibraryHelper',
  check(attempt) {
    if (attempt.base?.declared.isMultiArch || abisTaken(attempt).length > 0) return [];
    const offered = [...new NameSet(attempt.apks.flatMap((apk) => [...librariesOf(apk, attempt).keys()]))];
    if (offered.length === 0) return [];
    const wanted = printable(attempt.device.abis.join(' or ')) || 'any ABI that Android has';
    const message = `It has native code for ${printable(listed(offered, 8))}, and none for ${wanted}.`;
    const advice = "Build it for the device's ABI, or add the split for that ABI.";
    return [fault('no-matching-abi', message, { cure: 'rebuild', advice })];
  },
};

export const MAPPED_LIBRARIES: Rule<OnDevice> = {
  name: 'mapped-libraries',
  since: 23,
  error: INVALID_APK,
  source: 'NativeLibraryHelper.cpp',
  check(attempt) {
    if (attempt.base?.declared.extractsLibraries !== false) return [];
    return abisTaken(attempt).flatMap((abi) => {
      const page = attempt.level >= LARGE_PAGES_SINCE && is64Bit(abi) ? attempt.device.pageSize : SMALLEST_PAGE;
      // wrap.sh works only when it is extracted, so it always is.
      const mappedIn = (apk: Apk): PlacedEntry[] =>
        (librariesOf(apk, attempt).get(abi) ?? []).filter(({ name }) => !name.endsWith('/wrap.sh'));
      return ofEachApk((apk) => placementFaults(mappedIn(apk), page, 'has extractNativeLibs="false"'))(attempt);
    });
  },
};

export const EXTRACTED_LIBRARIES: Rule<OnDevice> = {
  name: 'extracted-libraries',
  since: Since.checkedDescriptors,
  error: 'INSTALL_FAILED_CONTAINER_ERROR',
  source: 'NativeLibraryHelper.cpp',
  check(attempt) {
    const abis = attempt.base?.declared.extractsLibraries ? abisTaken(attempt) : [];
    return ofEachApk((apk) =>
      abis
        .flatMap(
          (abi) =>
            librariesOf(apk, attempt)
              .get(abi)
              ?.filter(({ wrongDescriptor }) => wrongDescriptor) ?? [],
        )
        .map(({ name, wrongDescriptor }) =>
          fault('unreadable-entry', `Android cannot unpack a library: ${wrongDescriptor}.`, {
            cure: 'repack',
            entry: name,
          }),
        ),
    )(attempt);
  },
};

/** The app installs, and fails once it loads the library. It can load one of any name, also from outside `lib`. */
export const LOADABLE_LIBRARIES: Rule<OnDevice> = {
  name: 'loadable-libraries',
  since: LARGE_PAGES_SINCE,
  error: null,
  source: 'linker_phdr.cpp',
  check(attempt) {
    const taken = abisTaken(attempt);
    const abis = taken.length > 0 ? taken : attempt.device.abis;
    const mayBeLoaded = ({ name }: PlacedEntry): boolean => {
      const folder = /^lib\/([^/]+)\//.exec(name)?.[1];
      return abis.length === 0 || abis.some((abi) => is64Bit(abi) && abi === (folder ?? abi));
    };
    return ofEachApk(({ entries }) =>
      entries.flatMap((entry) => (entry.onLargePages && mayBeLoaded(entry) ? entry.onLargePages : [])),
    )(attempt);
  },
};

/** Earlier levels take such an entry for the end of the list. */
export const READABLE_LIBRARIES: Rule = {
  name: 'readable-libraries',
  since: 35,
  error: INVALID_APK,
  source: 'NativeLibraryHelper.cpp',
  check: ofEachApk(({ entries }) =>
    entries.filter(({ name, contradiction }) => contradiction && name.startsWith('lib/')).flatMap(unreadable),
  ),
};
