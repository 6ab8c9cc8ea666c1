import { unsignable } from '../../base/errors.js';
import { decodeBinaryString, isAscii, toBinaryString } from '../../bytes/encodings.js';
import { MemorySink } from '../../bytes/sink.js';
import type { HashName } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import { shownName } from '../../zip/entry.js';
import { digestHeader } from './digests.js';
import type { Attribute } from './sections.js';

/** The JAR specification allows 72 bytes a line. apksigner counts the line end among them. */
const LINE_LENGTH = 70;
const USUAL_SECTION = 160;
const [CR, LF] = [0x0d, 0x0a];

/** A manifest as written, with each named section's place in it. */
export interface WrittenManifest {
  bytes: Uint8Array;
  sections: Iterable<WrittenSection>;
}

export interface WrittenSection {
  key: string;
  start: number;
  end: number;
}

/** Writes binary strings straight as bytes: joined as text, thousands of sections keep the garbage collector busy. */
class ManifestText extends MemorySink {
  private column = 0;

  addSection(attributes: readonly Attribute[]): this {
    for (const [name, value] of attributes) this.addAttribute(name, value);
    this.endLine();
    return this;
  }

  addDigestSection(key: string, header: string, base64: string): void {
    this.addAttribute('Name', key);
    this.addAttribute(header, base64);
    this.endLine();
  }

  endLine(): void {
    this.growTo(this.size + 2);
    this.buffer[this.size++] = CR;
    this.buffer[this.size++] = LF;
    this.column = 0;
  }

  private addAttribute(name: string, value: string): void {
    this.addFolded(name);
    this.addFolded(': ');
    this.addFolded(value);
    this.endLine();
  }

  private addFolded(text: string): void {
    for (let at = 0; at < text.length; ) {
      if (this.column === LINE_LENGTH) {
        this.endLine();
        this.addFolded(' ');
      }
      const length = Math.min(text.length - at, LINE_LENGTH - this.column);
      this.growTo(this.size + length);
      const { buffer, size } = this;
      for (let i = 0; i < length; i++) buffer[size + i] = text.charCodeAt(at + i);
      at += length;
      this.size += length;
      this.column += length;
    }
  }
}

/** A binary string, with the closing blank line. */
export function encodeSection(attributes: readonly Attribute[]): string {
  return toBinaryString(new ManifestText(USUAL_SECTION).addSection(attributes).bytes);
}

/** No reader takes a header that a line end parts from its ": ". */
export function fitsOnOneLine(header: string): boolean {
  return header.length + ': '.length <= LINE_LENGTH;
}

/** A line end in a name would let it forge a section, and no manifest can hold a NUL. */
export function checkListable(key: string): void {
  if (key.includes('\n') || key.includes('\r') || key.includes('\0')) {
    throw unsignable(
      `The entry name ${shownName({ key })} holds a line break or NUL, which MANIFEST.MF cannot list. Rename it.`,
    );
  }
}

/** Java's order for strings, which is by UTF-16 unit and so not quite that of their UTF-8. */
export function inJavaOrder(keys: readonly string[]): string[] {
  if (keys.every(isAscii)) return keys.toSorted();
  const named = keys.map((key) => ({ key, name: decodeBinaryString(key) }));
  return named.sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0)).map(({ key }) => key);
}

/** One section for each of `keys`, in that order, with one digest. */
export function writeManifest(
  main: readonly Attribute[],
  keys: readonly string[],
  hash: HashName,
  base64Of: (key: string) => string,
): WrittenManifest {
  const header = digestHeader(hash);
  const text = new ManifestText(USUAL_SECTION * (keys.length + 8));
  text.addSection(main);
  const bounds = new Uint32Array(keys.length + 1).fill(text.size);
  keys.forEach((key, index) => {
    text.addDigestSection(key, header, base64Of(key));
    bounds[index + 1] = text.size;
  });
  function* sections(): Iterator<WrittenSection> {
    for (let index = 0; index < keys.length; index++)
      yield { key: keys[index] as string, start: bounds[index] as number, end: bounds[index + 1] as number };
  }
  return { bytes: text.bytes, sections: { [Symbol.iterator]: sections } };
}

/** A .SF file: `main`, then the digest of each section of `manifest` as stored. */
export function writeSignatureFile(
  platform: Platform,
  manifest: WrittenManifest,
  hash: HashName,
  main: readonly Attribute[],
): Uint8Array {
  const header = digestHeader(hash);
  const text = new ManifestText(manifest.bytes.length + 1024);
  text.addSection(main);
  for (const { key, start, end } of manifest.sections)
    text.addDigestSection(key, header, platform.hashToText(hash, manifest.bytes.subarray(start, end), 'base64'));
  // Up to Android 4.4, reading a .SF file whose size is a multiple of 1024 fails.
  if (text.size % 1024 === 0) text.endLine();
  return text.bytes;
}
