import { LIMITS } from '../../base/limits.js';
import type { NameIndex } from '../../base/name-maps/name-index.js';
import { toBinaryString } from '../../bytes/encodings.js';

/** Name and value as binary strings, with continuation lines joined. */
export type Attribute = readonly [name: string, value: string];

export interface Section {
  /** The section's bytes, with its closing blank line: what a .SF file digests. */
  start: number;
  end: number;
  /** Without `Name`. */
  attributes: Attribute[];
}

/** A line that begins with a space continues the one before. */
const FOLD = /(?:\r\n|\r|\n) /g;
/** `replace` keeps a list of all that it matched, which for millions of lines takes hundreds of megabytes. */
const MOST_TO_REPLACE = 1 << 16;
const LINE_END = /\r\n|\r|\n/;

export function unfolded(text: string): string {
  if (text.length < MOST_TO_REPLACE) return text.replace(FOLD, '');
  if (text.search(FOLD) < 0) return text;
  const kept = new Uint8Array(text.length);
  let size = 0;
  for (let at = 0; at < text.length; at++) {
    const isFold = text[at] === ' ' && (text[at - 1] === '\n' || text[at - 1] === '\r');
    if (isFold) size -= text[at - 2] === '\r' && text[at - 1] === '\n' ? 2 : 1;
    else kept[size++] = text.charCodeAt(at);
  }
  return toBinaryString(kept.subarray(0, size));
}

/** The lines of one section's text, without its closing blank line. It stops just past the limit on attributes. */
export function linesOf(sectionText: string): string[] {
  const lines = unfolded(sectionText).split(LINE_END, LIMITS.attributes.most + 1);
  while (lines.at(-1) === '') lines.pop();
  return lines;
}

export function attributeIn(line: string): Attribute {
  const colon = line.indexOf(': ');
  return [line.slice(0, colon), line.slice(colon + 2)];
}

/** Where each named section lies in the text, by its index. */
export interface SectionPlaces {
  starts: number[];
  ends: number[];
  /** For a section that holds only `usualHeader`, on one line: where that value begins. Otherwise 0. */
  valueStarts: number[];
  usualHeader: string;
}

/** The name of a section that holds only `usualHeader`. */
export function usualName(text: string, start: number, valueStart: number, usualHeader: string): string {
  const name = text.slice(start + 'Name: '.length, valueStart - usualHeader.length - '\r\n: '.length);
  return name.includes('\r') ? unfolded(name) : name;
}

/** The named sections of a manifest, by entry name as a binary string. Only offsets are kept: a section is parsed when it is asked for. */
export class Sections {
  constructor(
    private readonly text: string,
    readonly places: SectionPlaces,
    readonly names: NameIndex,
    readonly size: number = names.size,
  ) {}

  has(key: string): boolean {
    return this.indexOf(key) >= 0;
  }

  get(key: string): Section | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.at(index);
  }

  /** In stored order. */
  *keys(): Iterable<string> {
    for (let index = 0; index < this.size; index++) yield this.names.nameAt(index);
  }

  *[Symbol.iterator](): Iterator<[key: string, section: Section]> {
    for (let index = 0; index < this.size; index++) yield [this.names.nameAt(index), this.at(index)];
  }

  private indexOf(key: string): number {
    const index = this.names.indexOf(key);
    return index < this.size ? index : -1;
  }

  /** Enough sections to show every set of headers: the first of the usual ones, and all the others. */
  *samples(): Iterable<Section> {
    const { valueStarts } = this.places;
    const firstUsual = valueStarts.findIndex((start) => start > 0);
    for (let index = 0; index < this.size; index++)
      if (index === firstUsual || valueStarts[index] === 0) yield this.at(index);
  }

  private at(index: number): Section {
    const { text, places } = this;
    const start = places.starts[index] as number;
    const end = places.ends[index] as number;
    const valueStart = places.valueStarts[index] as number;
    if (valueStart > 0)
      return { start, end, attributes: [[places.usualHeader, text.slice(valueStart, text.indexOf('\r', valueStart))]] };
    return { start, end, attributes: linesOf(text.slice(start, end)).slice(1).map(attributeIn) };
  }
}
