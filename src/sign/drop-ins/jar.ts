// The archive that Java's jar creates: its entries, and each one's method, level and time.

import { holdsArchive } from '../../android/open-package.js';
import { ApksealError, naming, usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { concat, NO_BYTES, totalLength } from '../../bytes/bytes.js';
import { encodeBinaryString } from '../../bytes/encodings.js';
import type { Files } from '../../bytes/files.js';
import type { ByteSink } from '../../bytes/sink.js';
import { type ByteSource, readAll, readRange, withSource } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { refuseToReplace } from '../../keys/files/replace-guard.js';
import { MANIFEST, META_INF } from '../../schemes/v1/names.js';
import { encodeEndRecords } from '../../zip/directory/end-record.js';
import { Flag, Method } from '../../zip/format.js';
import { encodeCentralRecord, encodeLocalHeader } from '../../zip/write/records.js';
import { jarManifest } from './jar-manifest.js';

/** A folder's name ends with a slash. */
export interface JarFile {
  name: string;
  path: string;
  modified: Date;
}

export interface JarOptions {
  output: string;
  isStored: boolean;
  manifest: { file: string | undefined; mainClass: string | undefined } | undefined;
}

/** jar checks these, and adds to their content. */
const FOR_A_JDK = /^(module-info\.class$|META-INF\/versions\/\d+\/module-info\.class$)/;

/** Each file is deflated in one piece. */
const LARGEST_FILE = 1 << 30;

interface JarEntry {
  name: string;
  modified: Date;
  read(): Promise<Uint8Array>;
}

const JAVA_LEVEL = 6;

/** Gives the names of the entries. */
export async function createJar(
  host: Platform & Files,
  files: readonly JarFile[],
  { output, isStored, manifest }: JarOptions,
): Promise<string[]> {
  await refuseOutput(host, output);
  const module = files.find(({ name }) => FOR_A_JDK.test(name));
  if (module) throw usageError(`${printable(module.path)} makes this a module, which only a JDK's jar can complete.`);
  const own = manifest ? await manifestEntries(host, manifest) : [];
  const leftOut = [output.replaceAll('\\', '/').replace(/^\.\//, ''), ...own.map(({ name }) => name)];
  const others = files.filter(({ name }) => !leftOut.includes(name)).map((file) => entryOf(host, file));
  const entries = [...own, ...others];
  const file = host.createFile(output, { overwrite: true });
  try {
    await writeJar(host, entries, isStored, file);
    // Writing takes a while, in which a key may have been put there.
    await refuseOutput(host, output);
    file.commit();
  } finally {
    file.discard();
  }
  return entries.map(({ name }) => name);
}

/** Where the archive's name is forgotten, as in `jar cf *`, the first input stands in its place. */
async function refuseOutput(host: Platform & Files, output: string): Promise<void> {
  await refuseToReplace(host, output, 'package');
  const isOther = async (source: ByteSource): Promise<boolean> =>
    source.size > 0 && !(await holdsArchive(host, source));
  if (host.checkTarget(output) && (await withSource(host.openFile(output), isOther)))
    throw new ApksealError('exists', `${printable(output)} is not an archive, and was left as it is.`);
}

async function manifestEntries(
  host: Files,
  { file, mainClass }: NonNullable<JarOptions['manifest']>,
): Promise<JarEntry[]> {
  const given = async (): Promise<Uint8Array> =>
    file ? withSource(host.openFile(file), (source) => readAll(source, 'jarManifest')) : NO_BYTES;
  const manifest = await given()
    .then((bytes) => jarManifest(bytes, mainClass))
    .catch(naming('read', file ?? ''));
  return [
    { name: META_INF, modified: new Date(), read: async () => NO_BYTES },
    { name: MANIFEST, modified: new Date(), read: async () => manifest },
  ];
}

function entryOf(host: Files, { name, path, modified }: JarFile): JarEntry {
  const read = (): Promise<Uint8Array> =>
    withSource(host.openFile(path), async (source) => {
      if (source.size > LARGEST_FILE) throw usageError(`${printable(path)} is over 1 GiB, which needs a JDK's jar.`);
      return readRange(source, 0, source.size);
    });
  return { name, modified, read: name.endsWith('/') ? async () => NO_BYTES : read };
}

/** In local time, and within the years that the field can hold. */
function dosTime(given: Date): number {
  const year = given.getFullYear();
  const time = year < 1980 ? new Date(1980, 0, 1) : year > 2107 ? new Date(2107, 11, 31) : given;
  const day = ((time.getFullYear() - 1980) << 9) | ((time.getMonth() + 1) << 5) | time.getDate();
  return day * 0x10000 + ((time.getHours() << 11) | (time.getMinutes() << 5) | (time.getSeconds() >> 1));
}

async function writeJar(
  platform: Platform,
  entries: readonly JarEntry[],
  isStored: boolean,
  sink: ByteSink,
): Promise<void> {
  const records: Uint8Array[] = [];
  let offset = 0;
  for (const { name, modified, read } of entries) {
    const content = await read();
    const method = isStored || content.length === 0 ? Method.stored : Method.deflated;
    const data = method === Method.stored ? content : await platform.deflate(content, JAVA_LEVEL);
    const sums = { crc: platform.crc32(content, 0), size: content.length, compressedSize: data.length };
    const facts = { key: encodeBinaryString(name), flags: Flag.utf8, method, modified: dosTime(modified), ...sums };
    records.push(encodeCentralRecord(facts, offset));
    for (const part of [encodeLocalHeader(facts), data]) {
      sink.write(part, offset);
      offset += part.length;
    }
    await platform.breathe();
  }
  const end = encodeEndRecords({ count: records.length, offset, size: totalLength(records) }, NO_BYTES);
  sink.write(concat([...records, end]), offset);
}
