// An archive is read from its end: `directory` finds the directory and lists its entries. Local `headers` and `content`
// are read on demand. `streaming` checks that a reader from the start sees the same, and `write` lays out a changed copy.

import { malformed } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { type ByteSource, readRange } from '../bytes/source.js';
import { type EndRecord, readEndRecord } from './directory/end-record.js';
import { EntryTable } from './directory/entry-table.js';
import type { Entry } from './entry.js';
import { beginsWith, CENTRAL_RECORD } from './format.js';

export interface Archive {
  source: ByteSource;
  /** Signing and verifying an APK go through this, and never make the two arrays. */
  table: EntryTable;
  /** In the directory's order. */
  readonly entries: readonly Entry[];
  /** In the order of their data. */
  readonly inFileOrder: readonly Entry[];
  byKey: Pick<EntryTable, 'get' | 'has'>;
  directory: Uint8Array;
  end: EndRecord;
  /** How many bytes stand before the first entry. */
  prefixLength: number;
  /** A reader that knows no ZIP64 could not open it. */
  needsZip64: boolean;
}

export async function readArchive(source: ByteSource): Promise<Archive> {
  const end = await readEndRecord(source);
  checkLimit('entries', end.directory.count);
  checkLimit('centralDirectory', end.directory.size);
  const directory = await readRange(source, end.directory.offset, end.directory.size);
  await refuseShiftedDirectory(source, end, directory);
  const table = new EntryTable(directory, end.directory.count, end.directory.offset);
  let entries: Entry[] | undefined;
  let inFileOrder: Entry[] | undefined;
  return {
    source,
    table,
    get entries() {
      entries ??= table.named(() => true);
      return entries;
    },
    get inFileOrder() {
      inFileOrder ??= table.select(() => true);
      return inFileOrder;
    },
    byKey: table,
    directory,
    end,
    prefixLength: table.length > 0 ? (table.inFileOrder.at(0) as Entry).headerOffset : 0,
    needsZip64: end.needsZip64 || table.usesZip64,
  };
}

/** Java and most ZIP tools find the directory by counting back from the end record. Android goes by the stated offset. */
async function refuseShiftedDirectory(source: ByteSource, end: EndRecord, stated: Uint8Array): Promise<void> {
  const beginsWithRecord = (bytes: Uint8Array): boolean => beginsWith(bytes, CENTRAL_RECORD.signature);
  const { offset, size } = end.directory;
  const shift = end.offset - size - offset;
  if (shift === 0 || beginsWithRecord(stated) || !beginsWithRecord(await readRange(source, offset + shift, 4))) return;
  throw malformed(
    `the ZIP central directory lies ${shift} bytes after where the end record says: bytes were put before or into the archive, and its offsets were not changed`,
  );
}
