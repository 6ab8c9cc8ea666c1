import { type Details, type Finding, warning } from '../../base/finding.js';
import { type Entry, isDeflated, nameOf, shownName } from '../../zip/entry.js';
import { RESOURCE_TABLE } from '../entries.js';
import type { AppManifest } from '../manifest.js';
import { Since } from './since.js';

/** Android maps stored entries into memory, and reads them by the word. */
export const WORD_ALIGNMENT = 4;

/** Libraries are loaded straight from the APK, and devices with 16 KB pages exist from Android 15. */
export const LIBRARY_ALIGNMENT = 16384;

export const SMALLEST_PAGE = 4096;

export function isLibrary(entry: Entry): boolean {
  return entry.key.endsWith('.so');
}

/** Which entries Android uses where they lie, so that an app does not install unless they are stored and aligned. */
export interface MappedEntries {
  /** `ParsingPackageUtils` */
  table: boolean;
  /** `NativeLibraryHelper` */
  libraries: boolean;
  /** `DexManager.auditUncompressedDexInApk` */
  code: boolean;
}

/** `manifests` are an APK's own and, for a split, those of its bases, whose word holds for the whole app. */
export function mappedEntriesOf(manifests: readonly AppManifest[]): MappedEntries {
  return {
    table: manifests.some(({ app }) => app.targetSdkVersion >= Since.targetNeedsPlainTable),
    libraries: manifests.some(({ extractNativeLibs }) => !extractNativeLibs),
    code: manifests.some(({ useEmbeddedDex }) => useEmbeddedDex),
  };
}

/** Why the entry must be stored and aligned, if it must. It follows "an app that". */
export function whyMapped({ table, libraries, code }: MappedEntries, { key }: { key: string }): string | undefined {
  if (table && key === RESOURCE_TABLE) return 'targets API 30 or later';
  if (libraries && /^lib\/[^/]+\/[^/]+\.so$/.test(key)) return 'has extractNativeLibs="false"';
  return code && key.endsWith('.dex') ? 'has useEmbeddedDex="true"' : undefined;
}

/** The signature holds regardless, but the install fails. Without `dataOffset` only compression is judged. */
export function mappingWarning(mapped: MappedEntries, entry: Entry, dataOffset = 0): Finding | undefined {
  const reason = whyMapped(mapped, entry);
  if (!reason) return undefined;
  const boundary = isLibrary(entry) ? SMALLEST_PAGE : WORD_ALIGNMENT;
  if (!isDeflated(entry) && dataOffset % boundary === 0) return undefined;
  const state = isDeflated(entry) ? 'is compressed' : `is not on a ${boundary}-byte boundary`;
  const details: Details = { cure: 'align', entry: nameOf(entry) };
  if (entry.key === RESOURCE_TABLE)
    return warning(
      'resource-table',
      `${RESOURCE_TABLE} ${state}. From Android 11, an app that ${reason} does not install that way.`,
      details,
    );
  const message = `${shownName(entry)} ${state}. An app that ${reason} does not install that way.`;
  return warning(isDeflated(entry) ? 'compressed-entry' : 'misaligned-entry', message, details);
}

/** A split by itself does not show its base's target. A stored table suits every base, so it gets one. */
export function mappedWhenWriting(manifest: AppManifest, bases: readonly AppManifest[] = []): MappedEntries {
  const mapped = mappedEntriesOf([manifest, ...bases]);
  return manifest.app.split !== null && bases.length === 0 ? { ...mapped, table: true } : mapped;
}
