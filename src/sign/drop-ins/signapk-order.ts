import { isLibrary, WORD_ALIGNMENT } from '../../android/rules/alignment.js';
import { unsignable } from '../../base/errors.js';
import { NameMap } from '../../base/name-maps/name-map.js';
import { concat, NO_BYTES } from '../../bytes/bytes.js';
import { Layout } from '../../bytes/layout.js';
import { u16 } from '../../bytes/little-endian.js';
import { inJavaOrder } from '../../schemes/v1/manifest-writer.js';
import { type Archive, readArchive } from '../../zip/archive.js';
import { encodeEndRecords } from '../../zip/directory/end-record.js';
import { type Entry, isDeflated, isFolder, shownName, storedLength } from '../../zip/entry.js';
import { ExtraId, Flag, JAR_MARK, MAX_U32, Method } from '../../zip/format.js';
import { locateEntries } from '../../zip/headers/local-header.js';
import { encodeCentralRecord, encodeLocalHeader, withExtra } from '../../zip/write/records.js';

/** 2009-01-01 00:00 in DOS time. */
export const SIGNAPK_TIME = 0x3a210000;

export function storedFirstByName(entries: readonly Entry[]): Entry[] {
  const byKey = new NameMap(entries.map((entry) => [entry.key, entry]));
  const byName = inJavaOrder([...byKey.keys()]).map((key) => byKey.get(key) as Entry);
  return byName.sort((a, b) => Number(isDeflated(a)) - Number(isDeflated(b)));
}

/**
 * The archive as signapk arranges it: stored entries first, each kind by name, all with one time, and no folders,
 * comments or attributes. Stored entries declare `alignment`, for signing to apply. With 0 they lie at signapk's
 * own offsets, which the metadata of an OTA package states. Nothing is copied until the result is read.
 */
export async function arrangedLikeSignapk(
  archive: Archive,
  alignment: number,
  drops: (key: string) => boolean,
): Promise<Archive> {
  const located = await locateEntries(archive, archive.inFileOrder);
  const dataOffsets = new Map(located.map(({ entry, dataOffset }) => [entry, dataOffset]));
  const kept = [...dataOffsets.keys()].filter((entry) => !isFolder(entry) && !drops(entry.key));
  const layout = new Layout(archive.source);
  const records: Uint8Array[] = [];
  for (const entry of storedFirstByName(kept)) {
    if (Math.max(entry.size, entry.compressedSize) >= MAX_U32)
      throw unsignable(`${shownName(entry)} has 4 GiB or more.`);
    const method = isDeflated(entry) ? Method.deflated : Method.stored;
    const facts = { ...entry, flags: Flag.utf8, method, modified: SIGNAPK_TIME, compressedSize: storedLength(entry) };
    records.push(encodeCentralRecord(facts, layout.size));
    layout.add(
      withExtra(encodeLocalHeader(facts), entry, [
        layout.size === 0 ? JAR_MARK : NO_BYTES,
        ...declared(entry, alignment),
      ]),
    );
    layout.copy(dataOffsets.get(entry) as number, storedLength(entry));
  }
  const directory = concat(records);
  const end = encodeEndRecords({ count: records.length, offset: layout.size, size: directory.length }, NO_BYTES);
  layout.add(concat([directory, end]));
  return readArchive(layout.source());
}

/** Android needs 4 bytes whatever is asked, and a page for a library. */
function declared(entry: Entry, alignment: number): Uint8Array[] {
  if (isDeflated(entry)) return [];
  let multiple = isLibrary(entry) ? 0 : alignment;
  while (multiple % WORD_ALIGNMENT !== 0) multiple *= 2;
  return [ExtraId.alignment, 2, multiple].map(u16);
}
