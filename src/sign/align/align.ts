import { ANDROID_MANIFEST } from '../../android/entries.js';
import { isAndroidLibrary } from '../../android/libraries.js';
import type { OpenedPackage } from '../../android/open-package.js';
import { hasWholeFileFooter } from '../../android/package-kind.js';
import { type MappedEntries, mappedWhenWriting } from '../../android/rules/alignment.js';
import { unsignable, usageError } from '../../base/errors.js';
import { type Finding, warning } from '../../base/finding.js';
import type { RunOptions } from '../../base/run-options.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { readSigningBlock } from '../../schemes/signing-block/block.js';
import { commentOf } from '../../zip/directory/end-record.js';
import { endArchive } from '../stream.js';
import { checkLibraryAlignment, layOutAligned } from './aligned-entries.js';
import { refuseUnopenable } from './repairs.js';

/** What `align` and `checkAlignment` both take. */
export interface AlignmentOptions extends RunOptions {
  /** The boundary for stored `.so` files, in bytes. By default 16384. */
  libPageAlignment?: number | undefined;
}

export async function mappedIn(opened: OpenedPackage): Promise<MappedEntries | undefined> {
  const { kind, archive, manifest } = opened;
  if (kind === 'split-set')
    throw usageError('A split set is aligned APK by APK. Unpack it, or sign it, which aligns each one.');
  return archive.byKey.has(ANDROID_MANIFEST) && !isAndroidLibrary(opened)
    ? mappedWhenWriting(await manifest())
    : undefined;
}

/** The aligned archive, ready to be copied out. */
export async function alignArchive(
  platform: Platform,
  opened: OpenedPackage,
  options: AlignmentOptions & { force?: boolean | undefined },
): Promise<{ aligned: ByteSource; findings: Finding[] }> {
  const { archive } = opened;
  const libraryAlignment = checkLibraryAlignment(options.libPageAlignment);
  const block = await readSigningBlock(archive);
  if (hasWholeFileFooter(archive))
    throw unsignable('It has a whole-file signature, which aligning would destroy. An OTA package needs no aligning.');
  if (block && !options.force) {
    throw unsignable(
      'It has a v2 or later signature, which aligning would destroy.\nSign it again, which aligns too, or pass --force and lose the signature.',
    );
  }
  const rules = { mapped: await mappedIn(opened), libraryAlignment, preserve: false, likeApksigner: false };
  if (rules.mapped) refuseUnopenable(archive);
  const { writer, findings } = await layOutAligned(
    platform,
    archive,
    block?.offset ?? archive.end.directory.offset,
    rules,
    () => 'keep',
  );
  if (block)
    findings.push(
      warning('signature-removed', 'The v2 and later signatures were removed.', {
        cure: 'sign',
        advice: 'Sign the result.',
      }),
    );
  return { aligned: endArchive(writer, commentOf(archive.end)).source(), findings };
}
