// The manifest that Java's jar writes.

import { malformed, usageError } from '../../base/errors.js';
import { encodeBinaryString, fromBinaryString, fromUtf8, toUtf8 } from '../../bytes/encodings.js';
import { decodeText } from '../../bytes/text.js';
import { headerObjection, lineObjection } from '../../schemes/v1/java-manifest.js';
import { parseManifest } from '../../schemes/v1/manifest-reader.js';
import type { Attribute } from '../../schemes/v1/sections.js';

/** Java fills all 72 bytes of a line, where apksigner counts the line end among them. */
const FULL_LINE = /(^.{72}|.{71})(?=.)/gs;

/** `given` is the file of --manifest, or no bytes. */
export function jarManifest(given: Uint8Array, mainClass: string | undefined): Uint8Array {
  const manifest = parseManifest(asUtf8(given));
  const objection = headerObjection(manifest) ?? lineObjection(manifest.text);
  if (objection) throw malformed(objection);
  if (/[^\r\n]/.test(manifest.text.slice(manifest.main.end)))
    throw usageError("A manifest with named sections is not supported. Use a JDK's jar.");
  const attributes = new Map<string, Attribute>([['manifest-version', ['Manifest-Version', '1.0']]]);
  const set = (name: string, value: string): unknown =>
    attributes.set(name.toLowerCase(), [attributes.get(name.toLowerCase())?.[0] ?? name, value]);
  for (const [name, value] of manifest.main.attributes) set(name, value);
  if (!attributes.has('created-by')) set('Created-By', 'apkseal');
  if (mainClass !== undefined) {
    if (attributes.has('main-class'))
      throw usageError('The manifest has a Main-Class, so --main-class cannot give one.');
    if (/[\r\n]/.test(mainClass)) throw usageError('The name of the main class holds a line break.');
    set('Main-Class', encodeBinaryString(mainClass));
  }
  const lines = [...attributes.values()].map(([name, value]) => folded(`${name}: ${value}`));
  return fromBinaryString(`${lines.join('\r\n')}\r\n\r\n`);
}

/** Windows' editors mark a file, or save it as UTF-16. A code page is not guessed. */
function asUtf8(bytes: Uint8Array): Uint8Array {
  const isUtf16 = (bytes[0] ?? 0) >= 0xfe;
  if (!isUtf16 && fromUtf8(bytes).includes('\ufffd')) throw malformed('it is not UTF-8. Save it as that');
  return toUtf8(decodeText(bytes));
}

const folded = (line: string): string => (line.length > 72 ? line.replace(FULL_LINE, '$1\r\n ') : line);
