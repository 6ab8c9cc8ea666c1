import { printable } from '../../base/printable.js';
import { decodeBinaryString } from '../../bytes/encodings.js';
import { type HashName, hashByName } from '../../crypto/algorithms.js';
import { type Coverage, Covers } from './digests.js';
import { type JarManifest, lineAt } from './manifest-reader.js';
import { type Section, unfolded } from './sections.js';

/** The default of Java's jdk.jar.maxSignatureFileSize. */
export const LARGEST_JAVA_MANIFEST = 16_000_000;
const BAD_HEADER = /^(?![A-Za-z0-9_-]{1,70}: )((?:(?!: ).){1,80})/m;
/** Java reads a line, with its end, into 512 bytes. */
const LONG_LINE = /^.{511}/m;
const LINE_WITHOUT_HEADER = /^(?! |.*: )./m;

/** Why Java cannot read a header of a manifest or .SF file, as a clause. */
export function headerObjection({ text }: JarManifest): string | undefined {
  // A header that is split over lines is for `lineObjection`.
  const header = BAD_HEADER.exec(unfolded(text))?.[1];
  if (header?.startsWith('\xef\xbb\xbf')) return 'it begins with a byte-order mark, which Java does not allow';
  return header === undefined
    ? undefined
    : `Java does not allow "${printable(decodeBinaryString(header))}" as a header`;
}

/** Why Java cannot read the lines of a manifest, or of a part of one, as a clause. `text` is a binary string. */
export function lineObjection(text: string): string | undefined {
  if (text !== '' && !text.endsWith('\n') && !text.endsWith('\r'))
    return 'its last line has no line end, so Java does not read that line';
  const long = text.search(LONG_LINE);
  if (long >= 0) return `line ${lineAt(text, long)} is longer than Java allows`;
  const split = text.search(LINE_WITHOUT_HEADER);
  return split >= 0 ? `the header on line ${lineAt(text, split)} is split` : undefined;
}

export interface JavaDigest {
  header: string;
  /** Undefined for a hash that apkseal does not have. */
  hash: HashName | undefined;
  base64: string;
}

/** Java checks every digest that a section states, where Android checks one. */
export function digestsIn({ attributes }: Section, covers: Coverage): JavaDigest[] {
  const ending = covers.toLowerCase();
  return attributes
    .filter(([header]) => header.toLowerCase().endsWith(ending))
    .map(([header, base64]) => ({ header, hash: hashOf(header.slice(0, -ending.length)), base64 }));
}

const KNOWN = new Map<string, HashName>();

function hashOf(name: string): HashName | undefined {
  const hash = KNOWN.get(name) ?? (/^(MD5|SHA(-?\d+)?)$/i.test(name) ? hashByName(name) : undefined);
  if (hash) KNOWN.set(name, hash);
  return hash;
}

/** The hashes that Java would take of the entries. */
export function hashesStatedIn({ sections }: JarManifest): HashName[] {
  const hashes = new Set<HashName>();
  for (const section of sections.samples())
    for (const { hash } of digestsIn(section, Covers.section)) if (hash) hashes.add(hash);
  return [...hashes];
}
