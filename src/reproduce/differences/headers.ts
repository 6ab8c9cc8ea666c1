import { listed } from '../../base/printable.js';
import { concat, equalBytes, NO_BYTES, startsWith, viewOf } from '../../bytes/bytes.js';
import { hexId } from '../../bytes/encodings.js';
import { isDeflated } from '../../zip/entry.js';
import { ExtraId, fieldsKeptByApksigner, JAR_MARK } from '../../zip/format.js';
import { describeTime, EXTENDED_TIME, encodeDescriptor, type Fields, fieldsOf, LOCAL_SUMS } from '../rebuild/fields.js';
import type { Item } from '../rebuild/items.js';
import { idOf, readExtra, withoutTrailingZeros } from '../rebuild/padding.js';
import { type Build, centralTail, localExtra } from '../rebuild/rebuild.js';
import { type Difference, entryDifference } from '../report.js';
import { headerCause, timeCause } from './packing-causes.js';
import type { Comparison, Pair } from './pair.js';

const FIELD_NAMES: Readonly<Record<keyof Fields, string>> = {
  madeBy: 'the system and version that made it',
  version: 'the version needed',
  flags: 'its flags',
  method: 'its method',
  modified: 'its time',
  disk: 'its disk number',
  internalAttributes: 'its internal attributes',
  externalAttributes: 'its permissions',
  localVersion: 'the version needed',
  localFlags: 'its flags',
  localMethod: 'its method',
  localModified: 'its time',
};
const FIELDS = Object.keys(FIELD_NAMES) as (keyof Fields)[];
const METHODS = ['method', 'localMethod'] as const;

const unequal = (a: Fields, b: Fields): (keyof Fields)[] => FIELDS.filter((name) => a[name] !== b[name]);

/** Of the fields that the signer may have given the rebuild's entry, those nearest to the signed file's. */
export function expectedFields({ signed, rebuilt, rewrite, mapped }: Comparison, pair: Pair): Fields {
  const actual = fieldsOf(signed, pair.signed);
  return rewrite
    .fields(fieldsOf(rebuilt, pair.rebuilt), pair.rebuilt, mapped)
    .reduce((best, next) => (unequal(next, actual).length < unequal(best, actual).length ? next : best));
}

/** Covers every byte of both headers and the descriptor, but for the directory's checksum, sizes and offset. */
export function headerDifferences(comparison: Comparison, pair: Pair): Difference[] {
  const { entry } = pair.signed;
  const [actual, expected] = [fieldsOf(comparison.signed, pair.signed), expectedFields(comparison, pair)];
  const names = unequal(actual, expected);
  const differences: Difference[] = [];
  const time = names.find((name) => name === 'modified' || name === 'localModified');
  if (time) {
    const clause = `is dated ${describeTime(actual[time])} in the signed file, and ${describeTime(expected[time])} in the rebuild`;
    const cause = timeCause(actual[time], expected[time]);
    differences.push(entryDifference(entry, 'time', clause, { cause }));
  }
  // Stored against deflated is a difference of compression, and is reported with the data.
  const isRepacked = [expected, pair.rebuilt.entry].every((other) => isDeflated(other) !== isDeflated(actual));
  const reported: (keyof Fields)[] = ['modified', 'localModified', ...(isRepacked ? METHODS : [])];
  const others = names.filter((name) => !reported.includes(name));
  const aspects = others.map(
    (name) => `${FIELD_NAMES[name]} (${hexId(actual[name], 1)} against ${hexId(expected[name], 1)})`,
  );
  const extra = extraDifference(comparison, pair);
  aspects.push(...otherAspects(comparison, pair), ...(extra === 'fields' ? ['its extra fields'] : []));
  if (aspects.length > 0) {
    const cause = headerCause(others, extra === 'fields');
    differences.push(
      entryDifference(entry, 'metadata', `differs in ${listed([...new Set(aspects)], 8)}`, cause ? { cause } : {}),
    );
  }
  if (extra === 'padding') differences.push(paddingDifference(pair.signed));
  return differences;
}

function paddingDifference({ entry }: Item): Difference {
  const clause = 'has padding in its header that is not zero, and that the other file lacks';
  return entryDifference(entry, 'padding', clause, { offset: entry.headerOffset });
}

function otherAspects({ signed, rebuilt, rewrite }: Comparison, pair: Pair): string[] {
  const { comment } = centralTail(signed, pair.signed);
  const isDropped = rewrite.arrange !== undefined && comment.length === 0;
  return [
    ...(isDropped || equalBytes(comment, centralTail(rebuilt, pair.rebuilt).comment) ? [] : ['its comment']),
    ...(hasTrueSums(pair.signed, pair.rebuilt) ? [] : ['the checksum and sizes beside its data']),
  ];
}

/** With a descriptor, no reader checks these against the directory. zipalign fills in those that Java leaves zero. */
function hasTrueSums({ entry, header, descriptor }: Item, rebuilt: Item | undefined): boolean {
  if (descriptor.length === 0 && !entry.usesZip64) return true;
  const truth = encodeDescriptor(entry);
  const sums = header.subarray(LOCAL_SUMS.start, LOCAL_SUMS.end);
  const isTrue = (at: number): boolean =>
    [0, viewOf(truth).getUint32(4 + at, true)].includes(viewOf(sums).getUint32(at, true));
  const isAsRebuilt = equalBytes(sums, rebuilt?.header.subarray(LOCAL_SUMS.start, LOCAL_SUMS.end) ?? NO_BYTES);
  const descriptors = [truth, truth.subarray(4), rebuilt?.descriptor ?? NO_BYTES];
  return (isAsRebuilt || [0, 4, 8].every(isTrue)) && descriptors.some((allowed) => equalBytes(descriptor, allowed));
}

function extraDifference({ signed, rebuilt, rewrite }: Comparison, pair: Pair): 'fields' | 'padding' | undefined {
  const isStored = !isDeflated(pair.signed.entry);
  const ours = [localExtra(pair.signed), centralTail(signed, pair.signed).extra];
  const theirs = [localExtra(pair.rebuilt), centralTail(rebuilt, pair.rebuilt).extra];
  const odd = ours.flatMap((area, index) => {
    const other = theirs[index] as Uint8Array;
    if (equalBytes(withoutTrailingZeros(area), withoutTrailingZeros(other))) return [];
    if (index === 0 && isStored && isAlignedByApksigner(area, other)) return [];
    const { fields, alignment } = readExtra(area);
    if (rewrite.arrange) return notAmong(fields, [JAR_MARK, ...theirs.flatMap((one) => readExtra(one).fields)], true);
    const offered = readExtra(other).fields.filter((field) => idOf(field) !== ExtraId.zip64);
    // apksigner loses some fields of an entry that it aligns.
    const mayDrop = alignment !== undefined && isStored;
    return [...notAmong(fields, offered, false), ...(mayDrop ? [] : notAmong(offered, fields, false))];
  });
  if (odd.length === 0) return undefined;
  const isPadding = (field: Uint8Array): boolean =>
    field.length < 4 ||
    [0, ExtraId.alignment].includes(idOf(field)) ||
    viewOf(field).getUint16(2, true) !== field.length - 4;
  return odd.every(isPadding) ? 'padding' : 'fields';
}

/** apksigner may cut a field in two, so what it leaves of `input` need not be whole fields. */
function isAlignedByApksigner(extra: Uint8Array, input: Uint8Array): boolean {
  const kept = concat(fieldsKeptByApksigner(input));
  const { fields, alignment } = readExtra(extra.subarray(kept.length));
  return startsWith(extra, kept) && alignment !== undefined && fields.length === 0;
}

/** Each offered field can be used once. Java writes an extended time anew: with fewer times, and in another place. */
function notAmong(fields: readonly Uint8Array[], offered: readonly Uint8Array[], isByJava: boolean): Uint8Array[] {
  const [time] = isByJava ? fields.filter((field) => idOf(field) === EXTENDED_TIME) : [];
  const isTimeOffered =
    time && offered.some((field) => idOf(field) === EXTENDED_TIME && startsWith(field.subarray(5), time.subarray(5)));
  let next = 0;
  return fields.filter((field) => {
    if (field === time && isTimeOffered) return false;
    while (next < offered.length) if (equalBytes(offered[next++] as Uint8Array, field)) return false;
    return true;
  });
}

/** No signer gives its own files a comment or an extra field. */
export function signatureHeaderDifferences(signed: Build, item: Item): Difference[] {
  const { entry } = item;
  const { extra, comment } = centralTail(signed, item);
  const fields = [localExtra(item), extra].flatMap((area) => notAmong(readExtra(area).fields, [JAR_MARK], false));
  if (fields.length === 0 && comment.length === 0 && hasTrueSums(item, undefined)) return [];
  return [entryDifference(entry, 'metadata', 'has a comment, extra field or descriptor that no signer writes')];
}
