import { once } from '../base/cached.js';
import { ApksealError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { ifRead, tryReading } from '../base/parsed.js';
import { toBinaryString } from '../bytes/encodings.js';
import { type ByteSource, readRange } from '../bytes/source.js';
import type { Platform } from '../crypto/platform.js';
import { identifyFile } from '../keys/identify/identify.js';
import { type FileKind, itIs, KINDS } from '../keys/identify/kinds.js';
import { type Archive, readArchive } from '../zip/archive.js';
import { NoArchiveError } from '../zip/directory/end-record.js';
import { readLaunchedJar } from '../zip/directory/launched.js';
import type { Bundle } from './bundle/bundle.js';
import { ANDROID_MANIFEST } from './entries.js';
import { type AppManifest, readAppManifest } from './manifest.js';
import { kindOf, type PackageKind } from './package-kind.js';

/** A package as every job gets it. Each part is read once. */
export interface OpenedPackage {
  /** The path or name given, if there was one. */
  file: string | null;
  kind: PackageKind;
  archive: Archive;
  /** An APK's manifest, read on first use. It rejects with the damage where there is none. */
  manifest(): Promise<AppManifest>;
  /** An app bundle's modules and settings, read on first use. Undefined for another kind. */
  bundle(): Promise<Bundle | undefined>;
}

/** One of the files that a caller gives as an app. */
export interface AppFile {
  file: string | null;
  /** What messages call it. */
  label: string;
  /** Opens it for as long as `use` runs. */
  read<T>(use: (source: ByteSource) => Promise<T>): Promise<T>;
}

export async function openPackage(platform: Platform, source: ByteSource, file: string | null): Promise<OpenedPackage> {
  const archive = await readPackageOrLaunched(platform, source, file);
  return openedAs(await kindOf(platform, archive, file), platform, archive, file);
}

/** For a caller that decides the kind itself, as apksigner takes any file for an APK. */
export function openedAs(kind: PackageKind, platform: Platform, archive: Archive, file: string | null): OpenedPackage {
  const bundle = async (): Promise<Bundle | undefined> =>
    kind === 'aab' ? (await import('./bundle/bundle.js')).readBundle(platform, archive) : undefined;
  return { file, kind, archive, manifest: once(() => readAppManifest(platform, archive)), bundle: once(bundle) };
}

/** Like `readPackage`, but also opens a JAR behind a launch script. Any other file keeps its first refusal. */
export async function readPackageOrLaunched(
  platform: Platform,
  source: ByteSource,
  file: string | null,
): Promise<Archive> {
  const plain = await tryReading(readPackage(source));
  if (plain.state === 'read') return plain.value;
  const isJar = async (inner: Archive): Promise<boolean> =>
    !inner.byKey.has(ANDROID_MANIFEST) && (await kindOf(platform, inner, file)) === 'jar';
  const launched = ifRead(await tryReading(readLaunchedJar(source, isJar)));
  if (!launched) throw plain.damage;
  return launched;
}

const START_SIZE = 4096;

/** What a file is. One too large for a key file is told by its start. */
export async function kindOfSource(source: ByteSource): Promise<FileKind | undefined> {
  return identifyFile(await readRange(source, 0, source.size > LIMITS.keyFile.most ? START_SIZE : source.size));
}

/** Reads the directory. A file that is something else is named for what it is. */
export async function readPackage(source: ByteSource): Promise<Archive> {
  try {
    return await readArchive(source);
  } catch (cause) {
    if (!(cause instanceof NoArchiveError)) throw cause;
    const kind = await kindOfSource(source);

    // The advice for a blank file is about keys, and on archives the reader knows better.
    if (!kind || kind === KINDS.blank || kind === KINDS.archive) throw cause;
    const message =
      kind.family === 'foreign' ? `${cause.message}: ${itIs(kind)}` : `the file is no package: ${itIs(kind)}`;
    throw new ApksealError('malformed', message, { cause });
  }
}

/** Whether it begins or ends as a ZIP archive. */
export async function holdsArchive(platform: Platform, source: ByteSource): Promise<boolean> {
  if (source.size >= 4 && toBinaryString(await readRange(source, 0, 4)) === 'PK\x03\x04') return true;
  return (await tryReading(readPackageOrLaunched(platform, source, null))).state === 'read';
}
