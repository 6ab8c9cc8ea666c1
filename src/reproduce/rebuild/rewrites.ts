// What each signer does to the entries that it is given. Every outcome follows from the input, so none can carry data.

import { type MappedEntries, whyMapped } from '../../android/rules/alignment.js';
import { MANIFEST, META_INF } from '../../schemes/v1/names.js';
import { SIGNAPK_TIME, storedFirstByName } from '../../sign/drop-ins/signapk-order.js';
import { type Entry, isDeflated } from '../../zip/entry.js';
import { Flag, Method } from '../../zip/format.js';
import { agreeing, type Fields, localTimesOf } from './fields.js';
import type { Item } from './items.js';
import type { Build } from './rebuild.js';

export interface Rewrite {
  /** The level at which it deflates each compressed entry anew. */
  level?: number;
  /** Set where it writes a new archive, which drops gaps, comments and extra fields. Takes the directory's order. */
  arrange?(entries: readonly Entry[]): Entry[];
  /** The fields that it may give an entry, in any of its versions. */
  fields(input: Fields, item: Item, mapped: MappedEntries): Fields[];
}

const VERSION = { stored: 10, deflated: 20 } as const;
const UNIX = 3 << 8;
const JAVA_DEFLATED = Flag.utf8 | Flag.descriptor;

/** apksigner, Gradle and `apkseal sign` change nothing but padding. apkseal also drops ZIP64 and stores what Android maps. */
export const KEEPING: Rewrite = {
  fields(input, { entry, hasZip64 }, mapped) {
    const plain = agreeing({ ...input, version: VERSION.deflated, flags: input.flags & ~Flag.descriptor });
    const getsStored = isDeflated(entry) && whyMapped(mapped, entry) !== undefined;
    return [
      input,
      ...(hasZip64 || entry.usesZip64 ? [plain, { ...input, version: VERSION.deflated }] : []),
      ...(getsStored ? [agreeing({ ...plain, method: Method.stored })] : []),
    ];
  },
};

function bareFields(input: Fields, version: number, flags: number): Fields {
  return agreeing({ ...input, madeBy: version, version, flags, disk: 0, internalAttributes: 0, externalAttributes: 0 });
}

/** Java's ZipOutputStream. From JDK 14 it can keep Unix permissions. */
function javaFields(input: Fields): Fields[] {
  const bare = isDeflated(input)
    ? bareFields(input, VERSION.deflated, JAVA_DEFLATED)
    : bareFields(input, VERSION.stored, Flag.utf8);
  const permissions = (input.externalAttributes & 0xffff0000) >>> 0;
  return [bare, { ...bare, madeBy: UNIX | bare.version, externalAttributes: permissions }];
}

const isInMetaInf = ({ key }: Entry): boolean => key.startsWith(META_INF);

const JARSIGNER: Rewrite = {
  level: 6,
  arrange: (entries) => [...entries.filter(isInMetaInf), ...entries.filter((entry) => !isInMetaInf(entry))],
  // Java prefers an extended time, and writes it as the signer's local time.
  fields: (input, item) =>
    [input.modified, ...localTimesOf(item)].flatMap((modified) => javaFields({ ...input, modified })),
};

const SIGNAPK: Rewrite = {
  level: 9,
  arrange: storedFirstByName,
  fields: (input) => javaFields({ ...input, modified: SIGNAPK_TIME }),
};

const OUR_SIGNAPK: Rewrite = {
  arrange: storedFirstByName,
  fields(input, item, mapped) {
    const bare = bareFields({ ...input, modified: SIGNAPK_TIME }, VERSION.deflated, Flag.utf8);
    return KEEPING.fields(bare, item, mapped);
  },
};

/** The signer whose marks the whole file bears, signature files included, if it is one that writes a new archive. */
export function rewriteSeenIn({ archive: { table } }: Build): Rewrite | undefined {
  const isByJava = table.every((entry) => entry.flags === (isDeflated(entry) ? JAVA_DEFLATED : Flag.utf8));
  if (isByJava && table.length > 1 && table.keyAt(0) === MANIFEST && table.keyAt(1).endsWith('.SF')) return JARSIGNER;
  if (!table.every(({ modified }) => modified === SIGNAPK_TIME)) return undefined;
  if (isByJava) return SIGNAPK;
  return table.every(({ flags }) => flags === Flag.utf8) ? OUR_SIGNAPK : undefined;
}
