import { copyOf, viewOf } from '../../bytes/bytes.js';
import { toBinaryString } from '../../bytes/encodings.js';
import { Layout } from '../../bytes/layout.js';
import { type ByteSource, readRange, sliceSource } from '../../bytes/source.js';
import { type Archive, readArchive } from '../archive.js';
import { beginsWith, CENTRAL_RECORD, MAX_U32 } from '../format.js';
import { Field } from './directory-records.js';
import { readEndRecord, withDirectoryOffset } from './end-record.js';
import { checkOneDirectory } from './one-directory.js';

const PIECE = 1 << 20;

/**
 * `cat script app.jar` leaves every offset short by the script's length, and Java adds that back. This gives the
 * archive as `zip -A` would mend it, but only for a JAR in which no reader could find another archive.
 */
export async function readLaunchedJar(
  source: ByteSource,
  isJar: (inner: Archive) => Promise<boolean>,
): Promise<Archive | undefined> {
  const end = await readEndRecord(source);
  const { offset, size } = end.directory;
  const shift = end.offset - size - offset;
  if (shift <= 0 || source.size >= MAX_U32) return undefined;
  // A reader that goes by the stated offset must find nothing there, and one that searches from the start only the JAR.
  if (beginsWith(await readRange(source, offset, 4), CENTRAL_RECORD.signature)) return undefined;
  const inner = await readArchive(sliceSource(source, shift, source.size - shift));
  if (await holdsZipRecord(source, shift + inner.prefixLength)) return undefined;
  await checkOneDirectory(inner);
  if (inner.needsZip64 || !(await isJar(inner))) return undefined;

  const directory = copyOf(inner.directory);
  const view = viewOf(directory);
  for (const { recordStart, headerOffset } of inner.entries)
    view.setUint32(recordStart + Field.headerOffset, headerOffset + shift, true);
  const mended = new Layout(source);
  mended.copy(0, offset + shift);
  mended.add(directory);
  mended.add(withDirectoryOffset(end.encoded, offset + shift));
  return readArchive(mended.source());
}

async function holdsZipRecord(source: ByteSource, end: number): Promise<boolean> {
  for (let at = 0; at < end; at += PIECE) {
    // Pieces overlap, since a record's four bytes may lie across two.
    const text = toBinaryString(await readRange(source, at, Math.min(PIECE + 3, end - at)));
    if (['PK\x03\x04', 'PK\x01\x02', 'PK\x05\x06'].some((signature) => text.includes(signature))) return true;
  }
  return false;
}
