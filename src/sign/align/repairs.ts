import { ANDROID_MANIFEST } from '../../android/entries.js';
import { obstaclesIn } from '../../android/rules/archive.js';
import { unsignable } from '../../base/errors.js';
import { type Finding, note } from '../../base/finding.js';
import { tryReading } from '../../base/parsed.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { streamEntry } from '../../zip/content/content.js';
import {
  type Entry,
  hasDescriptor,
  hasUnknownMethod,
  isDeflated,
  lacksStream,
  nameOf,
  shownName,
} from '../../zip/entry.js';
import { Method } from '../../zip/format.js';
import { EntryChecker } from '../../zip/headers/entry-checker.js';

/** New headers for an entry that Android could not read as it is. The data stays. */
export interface Repair {
  method: number;
  note: Finding;
}

/** Whether the directory gives reason to look closer. */
export function mayNeedRepair(entry: Entry): boolean {
  return hasDescriptor(entry) || lacksStream(entry) || hasUnknownMethod(entry) || statesTwoSizes(entry);
}

function statesTwoSizes(entry: Entry): boolean {
  return !isDeflated(entry) && entry.compressedSize !== entry.size;
}

/** By entry. Throws for one that cannot be mended. */
export async function repairsFor(
  platform: Platform,
  archive: Archive,
  entries: readonly Entry[],
): Promise<Map<Entry, Repair>> {
  const repairs = new Map<Entry, Repair>();
  const repair = (entry: Entry, method: number, clause: string): void => {
    repairs.set(entry, { method, note: note('mended', `${shownName(entry)} ${clause}.`, { entry: nameOf(entry) }) });
  };
  const described = entries.filter(hasDescriptor).map(({ index }) => index);
  for (const { entry } of await new EntryChecker(archive, described).finish())
    repair(entry, entry.method, 'had a data descriptor that Android cannot use, and now has none');
  for (const entry of entries) {
    if (lacksStream(entry)) repair(entry, Method.stored, 'was marked as deflated but had no data, and is now stored');
    else if (hasUnknownMethod(entry)) {
      const method = await trueMethodOf(platform, archive, entry);
      const name = method === Method.stored ? 'stored' : 'deflated';
      repair(entry, method, `had the unknown compression method ${entry.method}, and is now marked as ${name}`);
    } else if (statesTwoSizes(entry))
      repair(entry, Method.stored, 'is stored but stated two different sizes, and now states one');
  }
  return repairs;
}

/** The manifest has been read as stored already, as Android reads it. For any other entry the checksum tells. */
async function trueMethodOf(platform: Platform, archive: Archive, entry: Entry): Promise<number> {
  if (entry.key === ANDROID_MANIFEST) return Method.stored;
  for (const method of [Method.deflated, Method.stored]) {
    let crc = 0;
    const content = await tryReading(
      streamEntry(platform, archive, { ...entry, method }, (piece) => {
        crc = platform.crc32(piece, crc);
      }),
    );
    if (content.state === 'read' && crc === entry.crc) return method;
  }
  throw unsignable(
    `${shownName(entry)} has the compression method ${entry.method}, which Android cannot unpack. Zip it again, stored or deflated.`,
  );
}

/** Refuses what no rewriting can mend. */
export function refuseUnopenable(archive: Archive): void {
  const [obstacle] = obstaclesIn(archive);
  if (obstacle) throw unsignable(`${obstacle.finding.message} ${obstacle.finding.advice}`);
}
