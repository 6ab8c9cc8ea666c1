import { malformed } from '../../base/errors.js';
import { viewOf } from '../../bytes/bytes.js';
import { decodeBinaryString, encodeBinaryString } from '../../bytes/encodings.js';
import type { Archive } from '../archive.js';
import { Field } from '../directory/directory-records.js';
import { type Entry, hasUnknownMethod, shownName } from '../entry.js';
import { CENTRAL_RECORD, Flag, Method } from '../format.js';

/** Refuses the entries that Android's reader puts up with, but Java's rejects or reads differently. */
export function checkJavaEntries(archive: Archive): void {
  const directory = viewOf(archive.directory);
  for (const entry of archive.entries) {
    const objection = objectionTo(archive, directory, entry);
    if (objection) throw malformed(`the entry ${shownName(entry)} ${objection}, which Java does not accept`);
  }
}

function objectionTo({ byKey }: Archive, directory: DataView, entry: Entry): string | undefined {
  const { key, flags, method, size, compressedSize } = entry;
  if (flags & Flag.encrypted) return 'is marked as encrypted';
  if (hasUnknownMethod(entry)) return `has the compression method ${method}`;
  if (method === Method.stored && size !== compressedSize) return 'is stored, but states two different sizes';
  if (method === Method.deflated && compressedSize === 0) return 'is marked as compressed, but has no data';
  if (encodeBinaryString(decodeBinaryString(key)) !== key) return 'has a name that is not UTF-8';
  // Java looks up the signers of "./a" and "/a" under "a".
  const bare = key.replace(/^(\.\/)?\/?/, '');
  if (bare !== key && [bare, `./${bare}`, `/${bare}`].some((other) => other !== key && byKey.has(other)))
    return 'has a twin under another spelling of its path';
  return overrunsExtra(directory, entry) ? 'has a damaged extra field' : undefined;
}

function overrunsExtra(directory: DataView, { recordStart, key }: Entry): boolean {
  let at = recordStart + CENTRAL_RECORD.size + key.length;
  const end = at + directory.getUint16(recordStart + Field.extraLength, true);
  while (at + 4 <= end) at += 4 + directory.getUint16(at + 2, true);
  return at > end;
}
