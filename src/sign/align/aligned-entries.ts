import { isElf } from '../../android/elf.js';
import { RESOURCE_TABLE } from '../../android/entries.js';
import { libraryStart, libraryWarnings } from '../../android/libraries.js';
import {
  isLibrary,
  LIBRARY_ALIGNMENT,
  type MappedEntries,
  mappingWarning,
  WORD_ALIGNMENT,
  whyMapped,
} from '../../android/rules/alignment.js';
import { beginsWithEntry, describePrefix } from '../../android/rules/archive.js';
import { usageError } from '../../base/errors.js';
import { abridged, type Finding, note, warning } from '../../base/finding.js';
import { viewOf } from '../../bytes/bytes.js';
import type { Platform } from '../../crypto/platform.js';
import type { Archive } from '../../zip/archive.js';
import { readEntry } from '../../zip/content/content.js';
import { withContentAppended } from '../../zip/content/nested.js';
import { type Entry, isDeflated, nameOf, shownName } from '../../zip/entry.js';
import { ExtraId, extraFields, fieldsKeptByApksigner, Method } from '../../zip/format.js';
import { extraOf, HeaderReader, type Located, locateEntries } from '../../zip/headers/local-header.js';
import { carriesData, readPrefix } from '../../zip/headers/prefix.js';
import { ArchiveWriter, type Placed, type Treatment } from '../../zip/write/writer.js';
import { mayNeedRepair, repairsFor } from './repairs.js';

export interface AlignmentRules {
  /** Undefined for an archive that is no APK. It is only aligned, and nothing in it is mended. */
  mapped: MappedEntries | undefined;
  libraryAlignment: number;
  /** Keeps each entry as aligned, or as misaligned, as it was. */
  preserve: boolean;
  /** Gives apksigner's bytes: a `.so` that is no ELF file keeps the alignment that it declares, and extra fields are cut. */
  likeApksigner: boolean;
}

/** `drop` removes an entry's bytes. `unlist` leaves them in the file, but out of the directory. */
export type Fate = 'keep' | 'drop' | 'unlist';

export interface LaidOut {
  writer: ArchiveWriter;
  findings: Finding[];
}

export function checkLibraryAlignment(bytes: number = LIBRARY_ALIGNMENT): number {
  if (Number.isInteger(Math.log2(bytes)) && bytes >= WORD_ALIGNMENT && bytes <= 65536) return bytes;
  throw usageError(`The library page alignment must be a power of two from 4 to 65536, not ${bytes}.`);
}

/** Lays out the entries up to `entriesEnd`, so that Android can read each, and map those that it must. `onKept` hears of them in file order. */
export async function layOutAligned(
  platform: Platform,
  archive: Archive,
  entriesEnd: number,
  rules: AlignmentRules,
  fateOf: (entry: Entry) => Fate,
  onKept: (located: Located, placed: Placed) => void = () => {},
): Promise<LaidOut> {
  const { mapped, preserve } = rules;
  const { table } = archive;
  const mayChange = (entry: Entry): boolean =>
    Boolean(mapped && (mayNeedRepair(entry) || whyMapped(mapped, entry))) && fateOf(entry) === 'keep';
  const changing = await locateEntries(archive, table.select(mayChange));
  const repairs = await repairsFor(
    platform,
    archive,
    changing.map(({ entry }) => entry),
  );
  const mended = (entry: Entry): Entry => {
    const repair = repairs.get(entry);
    return repair ? { ...entry, method: repair.method } : entry;
  };
  const mustInflate = ({ entry }: Located): boolean =>
    Boolean(mapped && !preserve && whyMapped(mapped, entry) && isDeflated(mended(entry)));
  // Libraries and code can be hundreds of megabytes, so they are inflated only as the output is written.
  const streamed = changing.filter((located) => mustInflate(located) && located.entry.key !== RESOURCE_TABLE);
  const { source, offsets } = await withContentAppended(platform, archive, streamed);
  const writer = new ArchiveWriter(archive, {
    source,
    keptFields: rules.likeApksigner ? fieldsKeptByApksigner : undefined,
  });

  const findings = [...repairs.values()].map((repair) => repair.note);
  const headers = new HeaderReader(archive, table.inFileOrder, (header) => header);
  for (let position = 0; position < table.length; position++) {
    const located = headers.peek(position) ?? (await headers.load(position));
    const fate = fateOf(located.entry);
    if (fate === 'drop') await writer.drop(located);
    if (fate !== 'keep') continue;
    if (mapped && writer.count === 0) findings.push(...(await settleStart(archive, writer, located.entry)));
    const entry = mended(located.entry);
    const start = isLibrary(entry) ? await libraryStart(platform, archive, entry) : undefined;
    const treatment: Treatment = { method: repairs.get(located.entry)?.method };
    if (mustInflate(located)) {
      treatment.method = Method.stored;
      treatment.content = offsets.get(located.entry) ?? (await readEntry(platform, archive, entry, 'resourceTable'));
    }
    if (treatment.method === Method.stored || !isDeflated(entry))
      treatment.alignment = alignmentFor(located, rules, start, writer.copyUpTo(entry.headerOffset));
    const placed = ArchiveWriter.keepsHeader(located, treatment)
      ? writer.keep(located, treatment)
      : await writer.restate(located, treatment);
    onKept(located, placed);
    if (mapped && whyMapped(mapped, entry)) findings.push(...mappingFindings(mapped, { ...located, entry }, placed));
    if (start) findings.push(...(await libraryWarnings(platform, archive, entry, start)));
  }
  writer.copyUpTo(entriesEnd);
  return { writer, findings: abridged(findings) };
}

/** The output must begin with a local header, also where the bytes before `first` lay behind an entry that was dropped. */
async function settleStart(archive: Archive, writer: ArchiveWriter, first: Entry): Promise<Finding[]> {
  const prefixLength = writer.copyUpTo(first.headerOffset);
  const prefix = await readPrefix({ source: writer.layout.source(), prefixLength });
  if (!beginsWithEntry(prefix)) {
    writer.startAnew();
    const message = `${describePrefix(prefix)} stood before the first entry, and were left out: Android 8.1 and later cannot open such a file.`;
    return [
      warning('prepended-data', message, { cure: 'check', advice: 'If you did not put them there, find out who did.' }),
    ];
  }
  if (!carriesData(await readPrefix(archive))) return [];
  const advice = 'If you did not put them there, do not ship this file.';
  return [
    warning('prepended-data', `${archive.prefixLength} bytes stand before the first entry, and were kept.`, {
      cure: 'check',
      advice,
    }),
  ];
}

/** A warning for what is still wrong with an entry that Android maps, or a note of what was mended. */
function mappingFindings(mapped: MappedEntries, { entry, dataOffset }: Located, placed: Placed): Finding[] {
  const remaining = mappingWarning(mapped, { ...entry, method: placed.facts.method }, placed.dataOffset);
  if (remaining) return [remaining];
  const before = mappingWarning(mapped, entry, dataOffset);
  // Aligning is what was asked for, and needs no note.
  if (!before || before.code === 'misaligned-entry') return [];
  const change = isDeflated(entry)
    ? 'was compressed, and is now stored and aligned'
    : 'was off a 4-byte boundary, and is now aligned';
  const details = { entry: nameOf(entry) };
  if (entry.key === RESOURCE_TABLE)
    return [note('resource-table', `${RESOURCE_TABLE} ${change}, as Android 11 and later require.`, details)];
  return [
    note('compressed-entry', `${shownName(entry)} ${change}, since the app ${whyMapped(mapped, entry)}.`, details),
  ];
}

function alignmentFor(
  located: Located,
  rules: AlignmentRules,
  libraryStart: Uint8Array | undefined,
  outputOffset: number,
): number | undefined {
  const declared = declaredAlignment(located);
  const isMapped = rules.mapped !== undefined && libraryStart !== undefined && whyMapped(rules.mapped, located.entry);
  const isTrusted =
    rules.preserve || (rules.likeApksigner && libraryStart !== undefined && !isElf(libraryStart) && !isMapped);
  const needed = libraryStart ? rules.libraryAlignment : WORD_ALIGNMENT;
  const alignment = declared && declared % (isTrusted ? WORD_ALIGNMENT : needed) === 0 ? declared : needed;
  if (!rules.preserve) return alignment;
  const staysAligned = (located.entry.headerOffset - outputOffset) % alignment === 0;
  return staysAligned || located.dataOffset % alignment !== 0 ? undefined : alignment;
}

function declaredAlignment(located: Located): number | undefined {
  const extra = extraOf(located);
  const field = extra && extraFields(extra).find(({ id, data }) => id === ExtraId.alignment && data.length >= 2);
  return field && viewOf(field.data).getUint16(0, true);
}
