// Reads of each native library just what rules/large-pages.ts asks about.
import { type Finding, warning } from '../base/finding.js';
import { tryReading } from '../base/parsed.js';
import type { Platform } from '../crypto/platform.js';
import type { Archive } from '../zip/archive.js';
import { readEntryStart, streamEntry } from '../zip/content/content.js';
import { type Entry, nameOf, shownName } from '../zip/entry.js';
import { ELF_START, parseSegments, programHeadersOf, type Segments } from './elf.js';
import { ANDROID_MANIFEST } from './entries.js';
import type { OpenedPackage } from './open-package.js';
import { isLibrary } from './rules/alignment.js';
import { bundlePageFindings, relinkWarnings } from './rules/large-pages.js';

/** An .aar, which is a JAR to those who sign it. */
export function isAndroidLibrary({ kind, archive }: OpenedPackage): boolean {
  return kind === 'jar' && archive.byKey.has(ANDROID_MANIFEST);
}

export function libraryStart(platform: Platform, archive: Archive, entry: Entry): Promise<Uint8Array> {
  return readEntryStart(platform, archive, entry, ELF_START);
}

/** Why a library will not run on 16 KB pages, or cannot be judged. `start` gives its first bytes. */
export async function libraryWarnings(
  platform: Platform,
  archive: Archive,
  entry: Entry,
  start: Uint8Array | Promise<Uint8Array> = libraryStart(platform, archive, entry),
): Promise<Finding[]> {
  const segments = await tryReading(readSegments(platform, archive, entry, start));
  if (segments.state === 'read') return segments.value ? relinkWarnings(entry, segments.value) : [];
  const message = `${shownName(entry)} is a damaged library: ${segments.damage.message}.`;
  return [warning('damaged-library', message, { cure: 'rebuild', entry: nameOf(entry) })];
}

/**
 * The same for every library of a package, with what a bundle's settings make of them.
 * `wanted` is their boundary in an APK, and `startOf` is for a caller that looks at their first bytes too.
 */
export async function pageFindings(
  platform: Platform,
  opened: OpenedPackage,
  wanted?: number,
  startOf?: (library: Entry) => Promise<Uint8Array>,
): Promise<Finding[]> {
  const libraries = opened.archive.table.select(isLibrary);
  const findings: Finding[] = [];
  for (const entry of libraries)
    findings.push(...(await libraryWarnings(platform, opened.archive, entry, startOf?.(entry))));
  const config = (await opened.bundle())?.config;
  const has64BitCode = libraries.some(({ key }) => /^[^/]+\/lib\/[^/]*64[^/]*\//.test(key));
  return config && has64BitCode ? [...bundlePageFindings(config, wanted), ...findings] : findings;
}

async function readSegments(
  platform: Platform,
  archive: Archive,
  entry: Entry,
  known: Uint8Array | Promise<Uint8Array>,
): Promise<Segments | undefined> {
  const start = await known;
  const place = programHeadersOf(start, entry.size);
  if (!place) return undefined;
  if (place.end <= start.length) return parseSegments(start.subarray(place.start, place.end), entry.size);
  const table = new Uint8Array(place.end - place.start);
  let passed = 0;
  const keep = (piece: Uint8Array): void => {
    const part = piece.subarray(Math.max(0, place.start - passed), Math.max(0, place.end - passed));
    if (part.length > 0) table.set(part, Math.max(0, passed - place.start));
    passed += piece.length;
  };
  await streamEntry(platform, archive, entry, keep, () => passed >= place.end);
  return parseSegments(table, entry.size);
}
