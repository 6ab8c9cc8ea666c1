import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { ifRead, tryReading } from '../../base/parsed.js';
import { viewOf } from '../../bytes/bytes.js';
import { toBinaryString, toHex } from '../../bytes/encodings.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { readEntryStart } from '../../zip/content/content.js';
import { withEntrySource } from '../../zip/content/nested.js';
import { Field } from '../../zip/directory/directory-records.js';
import { readEndRecord } from '../../zip/directory/end-record.js';
import { checkOneDirectory } from '../../zip/directory/one-directory.js';
import { type Entry, nameOf, shownName } from '../../zip/entry.js';
import { CENTRAL_RECORD, Flag, MAX_U32, Method } from '../../zip/format.js';
import { refuseHiddenEntries } from '../../zip/streaming/hidden-entries.js';
import { ANDROID_MANIFEST } from '../entries.js';
import { type AppFile, type OpenedPackage, openedAs, readPackage } from '../open-package.js';
import { APK_NAME, KIND_NAMES, kindOf, SPLIT_SET_NAME } from '../package-kind.js';

/** What macOS puts beside each file that it zips begins so. RFC 1740 */
const APPLE_DOUBLE = '00051607';

/** Also with what a file system drops from the end of a name. */
const LIKE_A_MEMBER = /\.x?apk[sm]?(?![a-z0-9])/i;

/** The APKs of a split set, in file order. Throws where an installer could take others from it. */
export async function membersOf(
  platform: Platform,
  archive: Archive,
  signal: AbortSignal | undefined,
): Promise<Entry[]> {
  await checkOneDirectory(archive);
  const nested = archive.entries.find(({ key }) => SPLIT_SET_NAME.test(key));
  if (nested) throw malformed(`it holds another split set, ${shownName(nested)}, and sets do not nest`);
  for (const entry of archive.entries) {
    const { flags, method, size, compressedSize } = entry;
    const isPlain = method === Method.deflated || (method === Method.stored && size === compressedSize);
    if (flags & Flag.encrypted) throw malformed(`${shownName(entry)} is encrypted`);
    if (!isPlain) throw malformed(`${shownName(entry)} is neither stored nor deflated`);
  }
  const members: Entry[] = [];
  for (const entry of archive.inFileOrder) {
    if (!(await isMember(platform, archive, entry, signal))) continue;
    if (entry.size > MAX_U32) throw malformed(`${shownName(entry)} is larger than an APK can be`);
    checkLimit('splits', members.push(entry));
  }
  if (members.length === 0) throw malformed('it is named as a split set, but holds no APK');
  // No entry counts as signed whole: v1 leaves an APK's headers open, and v2 its signing block.
  const isHarmless = (key: string): boolean => !LIKE_A_MEMBER.test(key) && !archive.byKey.has(key);
  await refuseHiddenEntries(platform, archive, { isHarmless, signal });
  return members;
}

/** An installer may go by the name or by the content, so either makes a member. Only its content exempts a file. */
async function isMember(
  platform: Platform,
  archive: Archive,
  entry: Entry,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  if (APK_NAME.test(entry.key)) {
    const start = ifRead(await tryReading(readEntryStart(platform, archive, entry, 4)));
    if (!start || toHex(start) !== APPLE_DOUBLE) return true;
  }
  return entry.size > 0 && withEntrySource(platform, archive, entry, signal, listsManifest);
}

/** The directory is searched and not parsed, so that an APK counts even if only Android would open it. */
async function listsManifest(source: ByteSource): Promise<boolean> {
  const place = ifRead(await tryReading(readEndRecord(source)))?.directory;
  if (!place) return false;
  checkLimit('centralDirectory', place.size);
  const directory = await readRange(source, place.offset, place.size);
  const [text, view] = [toBinaryString(directory), viewOf(directory)];
  for (let at = text.indexOf(ANDROID_MANIFEST); at >= 0; at = text.indexOf(ANDROID_MANIFEST, at + 1)) {
    const record = at - CENTRAL_RECORD.size;
    const isRecord = record >= 0 && view.getUint32(record, true) === CENTRAL_RECORD.signature;
    if (isRecord && view.getUint16(record + Field.nameLength, true) === ANDROID_MANIFEST.length) return true;
  }
  return false;
}

/** `entry` is the APK's place in a set, if it has one. */
async function openMember(platform: Platform, source: ByteSource, file: string, entry?: Entry): Promise<OpenedPackage> {
  const archive = await readPackage(source);
  if (entry?.method === Method.deflated) {
    // Deflating twice packs a million bytes into one.
    const content = archive.entries.reduce((sum, { size }) => sum + size, 0);
    checkLimit('nestedRatio', Math.floor(content / entry.compressedSize));
  }
  const kind = await kindOf(platform, archive, null);
  if (kind === 'apk') return openedAs(kind, platform, archive, file);
  throw malformed(
    kind === 'split-set' ? 'it is itself a split set, and sets do not nest' : `it is ${KIND_NAMES[kind]}, not an APK`,
  );
}

/** Opens an APK of a set where it lies, for as long as `use` runs. */
export function withMember<T>(
  platform: Platform,
  archive: Archive,
  entry: Entry,
  signal: AbortSignal | undefined,
  use: (apk: OpenedPackage) => Promise<T>,
): Promise<T> {
  return withEntrySource(platform, archive, entry, signal, async (source) =>
    use(await openMember(platform, source, nameOf(entry), entry)),
  );
}

/** One APK of a set, which may be opened more than once. */
export interface Openable {
  file: string;
  open<T>(use: (apk: OpenedPackage) => Promise<T>): Promise<T>;
}

export function looseApks(platform: Platform, files: readonly AppFile[]): Openable[] {
  return files.map(({ label, read }) => ({
    file: label,
    open: (use) => read(async (source) => use(await openMember(platform, source, label))),
  }));
}
