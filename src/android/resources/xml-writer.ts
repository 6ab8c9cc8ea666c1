// Compiles XML as aapt2 does. The structures are those of Android's ResourceTypes.h.

import { concat, paddingFor, totalLength } from '../../bytes/bytes.js';
import { u16, u32 } from '../../bytes/little-endian.js';
import { ANDROID_NAMESPACE, CHUNK_HEADER, ChunkType, POOL_HEADER, ValueType } from './format.js';

export interface NewAttribute {
  name: string;
  /** From android.R.attr. It puts the attribute into Android's namespace. */
  id?: number;
  value: string | number | boolean;
}

export interface NewElement {
  name: string;
  attributes: readonly NewAttribute[];
  children?: readonly NewElement[];
}

const XML_CHUNK = 0x0003;

const [ELEMENT_SIZE, ATTRIBUTE_SIZE, VALUE_SIZE] = [20, 20, 8];
const NO_STRING = 0xffffffff;
const TRUE = 0xffffffff;

/** Each string has fewer than 32768 characters. */
export function compileXml(root: NewElement): Uint8Array {
  // The nth resource ID belongs to the nth string, so the names that have one come first.
  const ids = new Map(attributesBelow(root).flatMap(({ name, id }) => (id === undefined ? [] : [[name, id] as const])));
  const strings = [...ids.keys()];
  const indexOf = (text: string): number => {
    if (!strings.includes(text, ids.size)) strings.push(text);
    return strings.indexOf(text, ids.size);
  };
  const attribute = ({ name, id, value }: NewAttribute): Uint8Array[] => {
    const raw = typeof value === 'string' ? indexOf(value) : NO_STRING;
    const names = id === undefined ? [NO_STRING, indexOf(name)] : [indexOf(ANDROID_NAMESPACE), strings.indexOf(name)];
    const [type, data] = typeof value === 'string' ? [ValueType.string, raw] : plainValue(value);
    return [...names.map(u32), u32(raw), u16(VALUE_SIZE), Uint8Array.of(0, type), u32(data)];
  };
  const element = ({ name, attributes, children = [] }: NewElement): Uint8Array[] => {
    const tag = [u32(NO_STRING), u32(indexOf(name))];
    // Android looks attributes up in one pass, by rising ID. `XmlAttributeFinder`
    const sorted = attributes.toSorted((a, b) => (a.id ?? NO_STRING) - (b.id ?? NO_STRING));
    // The zeros say that it has no `id`, `class` or `style`.
    const layout = [ELEMENT_SIZE, ATTRIBUTE_SIZE, sorted.length, 0, 0, 0].map(u16);
    return [
      node(ChunkType.startElement, [...tag, ...layout, ...sorted.flatMap(attribute)]),
      ...children.flatMap(element),
      node(ChunkType.endElement, tag),
    ];
  };
  const namespace = [u32(indexOf('android')), u32(indexOf(ANDROID_NAMESPACE))];
  const nodes = [node(ChunkType.startNamespace, namespace), ...element(root), node(ChunkType.endNamespace, namespace)];
  return chunk(
    XML_CHUNK,
    [],
    [stringPool(strings), chunk(ChunkType.resourceIds, [], [...ids.values()].map(u32)), ...nodes],
  );
}

function plainValue(value: number | boolean): [type: number, data: number] {
  return typeof value === 'number' ? [ValueType.decimal, value] : [ValueType.boolean, value ? TRUE : 0];
}

function attributesBelow({ attributes, children = [] }: NewElement): NewAttribute[] {
  return [...attributes, ...children.flatMap(attributesBelow)];
}

function chunk(type: number, header: readonly Uint8Array[], body: readonly Uint8Array[]): Uint8Array {
  const headerSize = CHUNK_HEADER + totalLength(header);
  return concat([u16(type), u16(headerSize), u32(headerSize + totalLength(body)), ...header, ...body]);
}

/** A node's header has its line number and its comment. */
function node(type: number, body: readonly Uint8Array[]): Uint8Array {
  return chunk(type, [u32(1), u32(NO_STRING)], body);
}

/** In UTF-16, with no styles. */
function stringPool(strings: readonly string[]): Uint8Array {
  const encoded = strings.map((text) =>
    concat([u16(text.length), ...text.split('').map((unit) => u16(unit.charCodeAt(0))), u16(0)]),
  );
  const offsets = encoded.map((_, index) => u32(totalLength(encoded.slice(0, index))));
  const header = [strings.length, 0, 0, POOL_HEADER + totalLength(offsets), 0].map(u32);
  return chunk(ChunkType.strings, header, [
    ...offsets,
    ...encoded,
    new Uint8Array(paddingFor(totalLength(encoded), 4)),
  ]);
}
