// No signature covers the archive around a set's APKs. What it holds beside them is listed, unless the rebuild has it too.

import { type Finding, fault, warning } from '../../base/finding.js';
import { equalBytes, totalLength } from '../../bytes/bytes.js';
import { commentOf } from '../../zip/directory/end-record.js';
import { type Entry, isDeflated, isFolder, nameOf, shownName } from '../../zip/entry.js';
import { ExtraId, JAR_MARK } from '../../zip/format.js';
import { strayBytesAtEnd } from '../differences/gaps.js';
import { EXTENDED_TIME } from '../rebuild/fields.js';
import type { Item } from '../rebuild/items.js';
import { idOf, readExtra, skipPadding, withoutTrailingZeros } from '../rebuild/padding.js';
import { type Build, centralTail, localExtra } from '../rebuild/rebuild.js';
import { deflateLevelOf } from '../rebuild/signature-entries.js';
import { type Streams, storedData } from '../rebuild/streams.js';
import { CARRIED_REMEDY } from './extra-data.js';

/** By ID, the size of the fields that ZIP tools write by themselves: ZIP64, times, and the owner. */
const USUAL_FIELDS: ReadonlyMap<number, number> = new Map([
  [ExtraId.zip64, 32],
  [EXTENDED_TIME, 17],
  [0x000a, 36],
  [0x7875, 15],
  [0xcafe, JAR_MARK.length],
]);
const LONGEST_NAME = 255;
/** An installer hands these to the app, so they are a part of it, not of its packing. */
const EXPANSION_FILE = /\.obb$/i;

/** `members` are the APKs of `signed`, which are compared by themselves. */
export async function carriedInContainer(
  streams: Streams,
  signed: Build,
  members: readonly Entry[],
  rebuilt: Build | undefined,
): Promise<Finding[]> {
  const found: Finding[] = [];
  const list = (what: string, entry?: Entry, make = warning): void => {
    const details = { ...CARRIED_REMEDY, ...(entry && { entry: nameOf(entry) }) };
    found.push(make('carried-over', `The signed set holds ${what}.`, details));
  };
  const apks = new Set(members.map(({ index }) => index));
  const items = [...signed.items];
  for (const [index, item] of items.entries()) {
    const { entry } = item;
    const twin = rebuilt?.items.get(entry.key);
    const name = shownName(entry);
    const isParent = isFolder(entry) && entry.size === 0 && items[index + 1]?.entry.key.startsWith(entry.key);
    const isCopy =
      rebuilt && twin && isDeflated(twin.entry) === isDeflated(entry)
        ? await streams.areEqual(storedData(signed, item), storedData(rebuilt, twin))
        : false;
    const hasSameContent = async (): Promise<boolean> =>
      Boolean(rebuilt && twin && (await streams.firstDifference(signed, item, rebuilt, twin)) === undefined);
    if (!isCopy && !isParent && !apks.has(entry.index) && !(await hasSameContent())) {
      const what = `${name}, of ${entry.size} bytes, which the rebuild ${twin ? 'has with other content' : 'lacks'}`;
      list(what, entry, EXPANSION_FILE.test(entry.key) ? fault : warning);
    } else if (!isCopy && isDeflated(entry) && (await deflateLevelOf(streams, signed, item)) === undefined)
      list(`${name} in compressed bytes that Java's deflater does not make of its content`, entry);
    const inHeaders = surplusInHeaders(signed, item);
    if (inHeaders > 0) list(`${inHeaders} bytes in the name, extra fields or comment of ${name}`, entry);
  }
  for (const gap of [...items.map(({ gap }) => gap), signed.lastGap]) {
    const start = await skipPadding(signed.source, gap);
    if (start < gap.end) list(`${gap.end - start} bytes at offset ${start} that belong to no entry`);
  }
  const stray = await strayBytesAtEnd(signed);
  if (stray !== undefined) list(`bytes after its directory, at offset ${stray}`);
  const comment = withoutTrailingZeros(commentOf(signed.archive.end));
  if (comment.length > 0 && !(rebuilt && equalBytes(comment, commentOf(rebuilt.archive.end))))
    list(`a comment of ${comment.length} bytes`);
  return found;
}

function surplusInHeaders(build: Build, item: Item): number {
  const { extra, comment } = centralTail(build, item);
  const foreign = [localExtra(item), extra].flatMap((area) => {
    const room = new Map(USUAL_FIELDS);
    return readExtra(area).fields.filter(
      (field) => field.length > (room.get(idOf(field)) ?? 0) || !room.delete(idOf(field)),
    );
  });
  const { length } = item.entry.key;
  return totalLength([...foreign, comment]) + (length > LONGEST_NAME ? length : 0);
}
