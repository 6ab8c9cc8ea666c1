import { type MappedEntries, whyMapped } from '../../android/rules/alignment.js';
import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { concat, totalLength } from '../../bytes/bytes.js';
import { Layout } from '../../bytes/layout.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import { withContentAppended } from '../../zip/content/nested.js';
import { type Entry, isDeflated, storedLength } from '../../zip/entry.js';
import { withoutTrailingZeros } from '../rebuild/padding.js';
import type { Build } from '../rebuild/rebuild.js';
import { rewriteSeenIn } from '../rebuild/rewrites.js';
import type { SignatureEntries } from '../rebuild/signature-entries.js';
import type { Streams } from '../rebuild/streams.js';
import { type Difference, entryDifference, missingEntry } from '../report.js';
import type { EntryPart, Part } from './layout-file.js';
import { FILES, type Folder } from './names.js';

/** The comparison that follows says whether the manifest calls for storing such an entry. */
const ALL_MAPPED: MappedEntries = { table: true, libraries: true, code: true };
const PIECE = 1 << 16;
/** Fewer zeros than this take less room as bytes than as a part of their own. */
const WORTH_A_PART = 32;

/** `inFolder` has a part for each signature entry, by its index, whose stored bytes a file of the folder gives. */
export async function describeLayout(
  signed: Build,
  signature: SignatureEntries,
  inFolder: ReadonlyMap<number, Part>,
): Promise<Part[]> {
  const level = rewriteSeenIn(signed)?.level;
  const parts: Part[] = [];
  let [at, spelled] = [0, 0];
  const spellUpTo = async (end: number): Promise<void> => {
    for (; at < end; at = Math.min(at + PIECE, end)) {
      const piece = await readRange(signed.source, at, Math.min(PIECE, end - at));
      const bytes = withoutTrailingZeros(piece);
      const zeros = piece.length - bytes.length;
      spelled += bytes.length;
      checkLimit('signatureLayout', spelled);
      if (zeros < WORTH_A_PART) parts.push({ bytes: piece });
      else parts.push(...(bytes.length > 0 ? [{ bytes: bytes.slice() }] : []), { zeros });
    }
  };
  for (const item of signed.items) {
    const { entry, dataOffset } = item;
    const packing = isDeflated(entry) ? { deflatedSize: entry.compressedSize, level } : {};
    const part = signature.items.has(entry.key)
      ? inFolder.get(entry.index)
      : { entry: entry.key, crc: entry.crc, size: entry.size, ...packing };
    if (!part) continue;
    await spellUpTo(dataOffset);
    parts.push(part);
    at += storedLength(entry);
  }
  if (signed.block) {
    await spellUpTo(signed.block.offset);
    parts.push({ file: FILES.block });
    at += signed.block.size;
  }
  await spellUpTo(signed.source.size);
  return parts;
}

export type ExactLayout = { state: 'fits'; source: ByteSource } | { state: 'misfit'; differences: Difference[] };

/** Without `deflatesAnew`, compressed data is taken as it is, whatever level a part states. */
export async function layOutExact(
  streams: Streams,
  unsigned: Build,
  { parts, folder, deflatesAnew }: { parts: readonly Part[]; folder: Folder; deflatesAnew: boolean },
): Promise<ExactLayout> {
  const toInflate = parts.flatMap((part) => {
    const item = 'entry' in part && part.deflatedSize === undefined ? unsigned.items.get(part.entry) : undefined;
    return item && isDeflated(item.entry) && whyMapped(ALL_MAPPED, item.entry) ? item : [];
  });
  const { source, offsets } = await withContentAppended(streams.platform, unsigned.archive, toInflate);
  const layout = new Layout(source);
  const differences: Difference[] = [];
  for (const part of parts) {
    if ('bytes' in part) layout.add(part.bytes);
    else if ('zeros' in part) layout.add(new Uint8Array(part.zeros));
    else if ('file' in part) {
      const content = folder.get(part.file);
      if (!content) throw malformed(`it lacks ${printable(part.file.slice(0, 80))}, which ${FILES.layout} names`);
      layout.add(part.level === undefined ? content : await streams.platform.deflate(content, part.level));
    } else {
      const difference = await addEntry(
        streams,
        layout,
        unsigned,
        offsets,
        deflatesAnew ? part : { ...part, level: undefined },
      );
      if (difference) differences.push(difference);
    }
  }
  return differences.length > 0 ? { state: 'misfit', differences } : { state: 'fits', source: layout.source() };
}

async function addEntry(
  streams: Streams,
  layout: Layout,
  unsigned: Build,
  contentOffsets: ReadonlyMap<Entry, number>,
  part: EntryPart,
): Promise<Difference | undefined> {
  const item = unsigned.items.get(part.entry);
  if (!item) return missingEntry({ key: part.entry });
  const { entry } = item;
  if (entry.crc !== part.crc || entry.size !== part.size)
    return entryDifference(entry, 'content', 'has another size or checksum than the entry that was signed');
  const isWantedDeflated = part.deflatedSize !== undefined;
  const length = part.deflatedSize ?? part.size;
  const contentOffset = contentOffsets.get(entry);
  if (contentOffset !== undefined) return void layout.copy(contentOffset, length);
  if (isDeflated(entry) && isWantedDeflated && part.level !== undefined) {
    const pieces: Uint8Array[] = [];
    await streams.repack(unsigned, item, part.level, (piece) => pieces.push(piece));
    if (totalLength(pieces) === length) return void layout.add(concat(pieces));
  }
  if (isDeflated(entry) !== isWantedDeflated || storedLength(entry) !== length)
    return entryDifference(entry, 'compression', 'is not compressed as the entry that was signed is');
  layout.copy(item.dataOffset, length);
  return undefined;
}
