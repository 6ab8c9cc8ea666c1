import { ANDROID_MANIFEST } from '../../android/entries.js';
import { hasWholeFileFooter } from '../../android/package-kind.js';
import { isLibrary, LIBRARY_ALIGNMENT, WORD_ALIGNMENT } from '../../android/rules/alignment.js';
import { NO_BYTES } from '../../bytes/bytes.js';
import type { Layout } from '../../bytes/layout.js';
import type { Platform } from '../../crypto/platform.js';
import { isJavaSignatureFile } from '../../schemes/v1/java-names.js';
import type { SignerEntries } from '../../schemes/v1/reader.js';
import type { Archive } from '../../zip/archive.js';
import { readEntry } from '../../zip/content/content.js';
import { deflate } from '../../zip/content/deflate.js';
import { commentOf } from '../../zip/directory/end-record.js';
import { type Entry, isDeflated, isFolder } from '../../zip/entry.js';
import { type Located, recordEnd } from '../../zip/headers/local-header.js';
import { ArchiveWriter } from '../../zip/write/writer.js';
import type { NewFile } from '../apk/write/v1.js';
import { endArchive } from '../stream.js';

/** 1980-01-01, where DOS time begins. */
const EARLIEST = 0x00210000;

/** The time for new entries: that of the newest old one, so that signing is repeatable. */
export function newestTime({ entries }: Archive): number {
  return entries.reduce((newest, { modified }) => Math.max(newest, modified), EARLIEST);
}

/** A reader that streams a JAR sees signatures only if the manifest and all signers' files come before the rest. */
export async function layOutJar(
  platform: Platform,
  archive: Archive,
  located: readonly Located[],
  fresh: readonly NewFile[],
  kept: readonly SignerEntries[],
  dropsFolders: boolean,
): Promise<Layout> {
  const writer = new ArchiveWriter(archive);
  // A launcher script may stand before the first entry.
  writer.copyUpTo(archive.prefixLength);
  const modified = newestTime(archive);
  for (const { key, content } of fresh) writer.add(key, await deflate(platform, content), modified);
  for (const entry of new Set(kept.flatMap(({ signatureFile, block }) => [signatureFile, block]))) {
    writer.add(
      entry.key,
      await deflate(platform, await readEntry(platform, archive, entry, 'jarManifest')),
      entry.modified,
    );
  }
  const isApk = archive.byKey.has(ANDROID_MANIFEST);
  for (const [position, one] of located.entries()) {
    if (isJavaSignatureFile(one.entry.key) || (dropsFolders && isFolder(one.entry)))
      writer.dropUpTo(one, located[position + 1]?.entry.headerOffset ?? archive.end.directory.offset);
    else writer.keep(one, { alignment: isApk ? alignmentInApk(one.entry) : undefined });
  }
  // An APK Signing Block would follow, and no longer holds. Nor does a whole-file signature.
  const last = located.at(-1);

  if (last) writer.copyUpTo(await recordEnd(archive, last));
  return endArchive(writer, hasWholeFileFooter(archive) ? NO_BYTES : commentOf(archive.end), true);
}

function alignmentInApk(entry: Entry): number | undefined {
  if (isDeflated(entry)) return undefined;
  return isLibrary(entry) ? LIBRARY_ALIGNMENT : WORD_ALIGNMENT;
}
