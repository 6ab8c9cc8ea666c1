import { malformed } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { NameIndex } from '../../base/name-maps/name-index.js';
import { NameMap } from '../../base/name-maps/name-map.js';
import { printable } from '../../base/printable.js';
import { byOwnRules } from '../../base/stricter.js';
import { decodeBinaryString, toBinaryString } from '../../bytes/encodings.js';
import {
  type Attribute,
  attributeIn,
  linesOf,
  type Section,
  type SectionPlaces,
  Sections,
  unfolded,
  usualName,
} from './sections.js';

/** MANIFEST.MF or a .SF file, which share their syntax. */
export interface JarManifest {
  bytes: Uint8Array;
  /** The bytes as a binary string. */
  text: string;
  /** As stored: a continuation counts as a line. */
  lineCount: number;
  main: Section;
  sections: Sections;
}

const LONGEST_NAME = 0xffff;
const DECIDES_VERDICT = /digest|^name$|^x-android-apk-signed$/;
/** A name and one digest, as signers write them. Nearly every section is like this, and then needs no other check. */
const USUAL_SECTION = /Name: ([^\r\n]*(?:\r\n [^\r\n]*){0,16})\r\n([\w-]{1,16}-Digest): ([^\r\n]*)\r\n\r\n/y;
/** A line end and a blank line. At the start of the text, a blank line alone. */
const SECTION_END = /(?:^|\r\n|\r(?!\n)|\n)(?:\r\n|\r|\n)/g;

/** `linesBefore` are those of the files that share its limit. */
export function parseManifest(bytes: Uint8Array, linesBefore = 0): JarManifest {
  const text = toBinaryString(bytes);
  const lineCount = countLines(text, LIMITS.manifestLines.most - linesBefore + 1);
  checkLimit('manifestLines', linesBefore + lineCount);
  return byOwnRules(() => {
    const main = readSection(text, 0);
    return { bytes, text, lineCount, main, sections: readSections(text, main.end) };
  });
}

function readSections(text: string, from: number): Sections {
  const places: SectionPlaces = { starts: [], ends: [], valueStarts: [], usualHeader: '' };
  const { starts, ends, valueStarts } = places;
  const otherNames: string[] = [];
  const names = new NameIndex(
    (index) =>
      otherNames[index] ?? usualName(text, starts[index] as number, valueStarts[index] as number, places.usualHeader),
  );
  for (let start = afterBlankLines(text, from); start < text.length; ) {
    const { name, end, valueStart } = readUsualSection(text, start, places) ?? readNamedSection(text, start);
    if (name.length > LONGEST_NAME)
      throw malformed(`the name at line ${lineAt(text, start)} is longer than an entry's can be`);
    if (!names.add(name)) throw malformed(`two sections are named ${printable(decodeBinaryString(name))}`);
    checkLimit('entries', names.size);
    if (valueStart === 0) otherNames[starts.length] = name;
    starts.push(start);
    ends.push(end);
    valueStarts.push(valueStart);
    start = afterBlankLines(text, end);
  }
  return new Sections(text, places, names);
}

interface NamedSection {
  name: string;
  end: number;
  valueStart: number;
}

function readUsualSection(text: string, start: number, places: SectionPlaces): NamedSection | undefined {
  USUAL_SECTION.lastIndex = start;
  const found = USUAL_SECTION.exec(text);
  if (!found) return undefined;
  const name = found[1] as string;
  places.usualHeader ||= found[2] as string;
  if (found[2] !== places.usualHeader) return undefined;
  const end = USUAL_SECTION.lastIndex;
  const valueStart = end - '\r\n\r\n'.length - (found[3] as string).length;
  return { name: name.includes('\r') ? unfolded(name) : name, end, valueStart };
}

function readNamedSection(text: string, start: number): NamedSection {
  const { attributes, end } = readSection(text, start);
  const [header, name] = attributes[0] as Attribute;
  if (header.toLowerCase() !== 'name')
    throw malformed(`the section at line ${lineAt(text, start)} does not begin with "Name"`);
  return { name, end, valueStart: 0 };
}

function readSection(text: string, start: number): Section {
  SECTION_END.lastIndex = start;
  const end = SECTION_END.test(text) ? SECTION_END.lastIndex : text.length;
  const lines = linesOf(text.slice(start, end));
  const malformedLine = lines.findIndex((line) => line.indexOf(': ') < 1);
  if (malformedLine >= 0)
    throw malformed(`line ${lineAt(text, lineStart(text, start, malformedLine))} is not of the form "Name: value"`);
  checkLimit('attributes', lines.length);
  const attributes = lines.map(attributeIn);
  refuseAmbiguity(attributes);
  return { start, end, attributes };
}

/** Of two attributes with one name, Android reads the last and apksigner the first. */
function refuseAmbiguity(attributes: readonly Attribute[]): void {
  const seen = new NameMap<string, string>();
  for (const [header, value] of attributes) {
    const name = header.toLowerCase();
    if (!DECIDES_VERDICT.test(name)) continue;
    if ((seen.get(name) ?? value) !== value) {
      throw malformed(`a section gives two values for ${printable(decodeBinaryString(header.slice(0, 80)))}`);
    }
    seen.set(name, value);
  }
}

function afterBlankLines(text: string, from: number): number {
  let at = from;
  while (text[at] === '\r' || text[at] === '\n') at++;
  return at;
}

/** Lines end in CR LF, LF or CR, and the last need not end. It counts no further than `most`. */
function countLines(text: string, most: number): number {
  let count = text === '' || text.endsWith('\n') || text.endsWith('\r') ? 0 : 1;
  for (let at = text.indexOf('\n'); at >= 0 && count < most; at = text.indexOf('\n', at + 1)) count++;
  for (const bareCr = /\r(?!\n)/g; count < most && bareCr.test(text); ) count++;
  return count;
}

/** The number of the line that begins at `offset`. */
export function lineAt(text: string, offset: number): number {
  return countLines(text.slice(0, offset), Number.POSITIVE_INFINITY) + 1;
}

/** Where the line with this `index` begins among those from `start`, not counting continuations. */
function lineStart(text: string, start: number, index: number): number {
  const lineEnd = /(?:\r\n|\r(?!\n)|\n)(?! )/g;
  lineEnd.lastIndex = start;
  for (let passed = 0; passed < index; passed++) lineEnd.test(text);
  return lineEnd.lastIndex;
}

/** Header names match without regard to case. */
export function attributeOf({ attributes }: Section, name: string): string | undefined {
  for (const [header, value] of attributes) {
    if (header === name || (header.length === name.length && header.toLowerCase() === name.toLowerCase())) return value;
  }
  return undefined;
}

export function bytesOf(manifest: JarManifest, { start, end }: Section): Uint8Array {
  return manifest.bytes.subarray(start, end);
}
