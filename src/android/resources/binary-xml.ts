import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { tryParsing } from '../../base/parsed.js';
import { viewOf } from '../../bytes/bytes.js';
import { toBinaryString } from '../../bytes/encodings.js';
import { CHUNK_HEADER, type Chunk, ChunkType, chunkIn } from './format.js';
import { StringPool } from './string-pool.js';
import { AttributeReader, attributeLayout, NO_STRING } from './xml-attributes.js';
import type { XmlElement, XmlRoot } from './xml-element.js';

const WHAT = 'AndroidManifest.xml';
const NODE_HEADER = 16;
const ATTRIBUTE_SIZE = 20;

/** The least that follows the header of each kind of node. `ResXMLParser::nextNode` */
const NODE_SIZES: ReadonlyMap<number, number> = new Map([
  [ChunkType.startNamespace, 8],
  [ChunkType.endNamespace, 8],
  [ChunkType.startElement, 20],
  [ChunkType.endElement, 8],
  [ChunkType.text, 12],
]);

/** Where the elements lie, by their number in the file. `after` is the number that follows an element's descendants. */
interface Places {
  starts: number[];
  after: number[];
  hasText: boolean[];
}

/** The root of a compiled XML file. Every tag is checked, in one pass. */
export function parseXml(bytes: Uint8Array): XmlRoot {
  const view = viewOf(bytes);
  const document = documentIn(bytes);
  let strings: StringPool | undefined;
  let ids: DataView | undefined;
  const places: Places = { starts: [], after: [], hasText: [] };
  let children = 0;
  /** The elements that have begun and not ended. */
  const open: number[] = [];
  let at = document.body;
  while (at + CHUNK_HEADER <= document.end) {
    const chunk = chunkIn(view, at, at, document.end, WHAT);
    const { type, body, end } = chunk;
    if ((body - at) % 4 !== 0 || (end - at) % 4 !== 0) throw malformed(`${WHAT} has a chunk that is not whole words`);
    // Readers disagree on which of two tables counts, and would see different manifests.
    if ((type === ChunkType.strings && strings) || (type === ChunkType.resourceIds && ids))
      throw malformed(`${WHAT} has two tables of strings or resource IDs`);
    if (type === ChunkType.strings) strings = new StringPool(bytes.subarray(at, end), body - at, WHAT);
    if (type === ChunkType.resourceIds) ids = viewOf(bytes.subarray(body, end));
    const nodeSize = NODE_SIZES.get(type);
    if (nodeSize && (body - at < NODE_HEADER || body + nodeSize > end))
      throw malformed(`${WHAT} has a node that is cut short`);
    at = end;
    if (type === ChunkType.text && open.length > 0) places.hasText[open.at(-1) as number] = true;
    if (type !== ChunkType.startElement && type !== ChunkType.endElement) continue;

    if (!strings) throw malformed(`${WHAT} has no table of strings`);
    checkTag(view, chunk, strings);
    if (type === ChunkType.endElement) {
      const ended = open.pop();
      if (ended !== undefined) places.after[ended] = places.starts.length;
      if (open.length === 0) break;
      continue;
    }
    if (open.length === 1) checkLimit('manifestElements', ++children);
    open.push(places.starts.length);
    places.starts.push(body);
    places.hasText.push(false);
    places.after.push(Number.POSITIVE_INFINITY);
  }
  if (!strings || places.starts.length === 0) throw malformed(`${WHAT} has no elements`);
  return {
    ...rootOf(view, places, strings, new AttributeReader(view, strings, ids)),
    hasStrayTags: holdsTags(view, at, document.end),
  };
}

function rootOf(
  view: DataView,
  { starts, after, hasText }: Places,
  strings: StringPool,
  reader: AttributeReader,
): XmlElement {
  const nameAt = (number: number): string => strings.at(view.getUint32((starts[number] as number) + 4, true));
  let made = 0;
  const elements = new Array<XmlElement | undefined>(starts.length);
  const elementAt = (number: number): XmlElement => (elements[number] ??= make(number));
  const make = (number: number): XmlElement => {
    checkLimit('manifestParts', ++made);
    const children = (names?: readonly string[]): XmlElement[] => {
      const found: XmlElement[] = [];
      const end = Math.min(after[number] as number, starts.length);
      for (let child = number + 1; child < end; child = after[child] as number)
        if (!names || names.includes(nameAt(child))) found.push(elementAt(child));
      return found;
    };
    const body = starts[number] as number;
    return {
      name: nameAt(number),
      hasNamespace: view.getUint32(body, true) !== NO_STRING,
      hasText: hasText[number] === true,
      children,
      attributes: () => reader.all(body),
      attribute: (wanted) => reader.value(body, wanted),
      compiledValue: (wanted) => reader.compiledValue(body, wanted),
    };
  };
  return elementAt(0);
}

function holdsTags(view: DataView, start: number, end: number): boolean {
  for (let at = start; at + CHUNK_HEADER <= end; at += Math.max(CHUNK_HEADER, view.getUint32(at + 4, true))) {
    const type = view.getUint16(at, true);
    if (type === ChunkType.startElement || type === ChunkType.endElement) return true;
  }
  return false;
}

/** Android does not look at the type in the first header, so packers change it to trip other tools. `ResXMLTree` */
function documentIn(bytes: Uint8Array): Chunk {
  const document = tryParsing(() => chunkIn(viewOf(bytes), 0, 0, bytes.length, WHAT));
  if (document.state === 'read') return document.value;
  const start = toBinaryString(bytes.subarray(0, 256));
  if (XML_TEXT.test(start)) throw malformed(`${WHAT} is plain text: the package was zipped from source, not built`);
  if (start.startsWith('\n') && /manifest|schemas\.android\.com/.test(start))
    throw malformed(`${WHAT} is a protocol buffer, as in an app bundle: "aapt2 convert" makes an APK of it`);
  throw start.startsWith('\x03\0') ? document.damage : malformed(`${WHAT} is not compiled XML`);
}

/** How XML begins as text, in UTF-8 or UTF-16. */
export const XML_TEXT = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff\0)?\s*</;

/** Android gives up on a document at the first tag that does not fit its chunk. `ResXMLTree::validateNode` */
function checkTag(view: DataView, { type, body, end }: Chunk, strings: StringPool): void {
  // apksigner reads the namespace and name of every tag, and fails on a string that overruns the table.
  strings.check(view.getUint32(body, true));
  strings.check(view.getUint32(body + 4, true));
  if (type === ChunkType.endElement) return;
  const { first, size, count } = attributeLayout(view, body);
  if (count > 0 && size < ATTRIBUTE_SIZE) throw malformed(`${WHAT} has attributes of ${size} bytes`);
  if (body + first + size * count > end) throw malformed(`${WHAT} has a tag whose attributes are cut short`);
}
