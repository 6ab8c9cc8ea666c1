import type { OpenedPackage } from '../../android/open-package.js';
import { damageOf } from '../../base/errors.js';
import { readSigningBlock, type SigningBlock } from '../../schemes/signing-block/block.js';
import { commentOfRecord, extraOfRecord } from '../../zip/directory/directory-records.js';
import { LOCAL_HEADER } from '../../zip/format.js';
import { type Item, type Items, readItems } from './items.js';
import type { Range } from './padding.js';
import { WindowedSource } from './windowed.js';

/** A package cut into parts that leave out no byte before the central directory. */
export interface Build extends OpenedPackage {
  /** The archive's source, for many small reads in order. */
  source: WindowedSource;
  items: Items;
  /** From the last entry to the signing block, or else to the directory. */
  lastGap: Range;
  block: SigningBlock | undefined;
}

export async function readBuild(apk: OpenedPackage): Promise<Build> {
  const { archive } = apk;
  // Android does not see a damaged block, and only an APK has one. The bytes of any other count as a gap.
  const block = apk.kind === 'apk' ? await readSigningBlock(archive).catch((error) => void damageOf(error)) : undefined;
  const entriesEnd = block?.offset ?? archive.end.directory.offset;
  const source = new WindowedSource(archive.source);
  const items = await readItems(archive, source, entriesEnd);
  return { ...apk, source, items, lastGap: { start: items.end, end: entriesEnd }, block };
}

export function localExtra({ entry, header }: Item): Uint8Array {
  return header.subarray(LOCAL_HEADER.size + entry.key.length);
}

/** What follows the name in the central record. */
export function centralTail({ archive }: Build, { entry }: Item): { extra: Uint8Array; comment: Uint8Array } {
  const record = archive.table.recordAt(entry.index);
  return { extra: extraOfRecord(record), comment: commentOfRecord(record) };
}
