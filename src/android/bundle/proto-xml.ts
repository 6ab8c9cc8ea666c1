// A manifest as aapt2 writes it for a bundle: the message `XmlNode` of its Resources.proto.
import { malformed } from '../../base/errors.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import { type Message, readProtobuf } from '../../bytes/protobuf.js';
import { LONGEST_STRING } from '../resources/format.js';
import type { XmlAttribute, XmlElement } from '../resources/xml-element.js';
import { textValue, valueOfItem } from './proto-values.js';

/** An element as plain data, which `elementOf` shows to the rules. */
export interface XmlTree {
  namespace: string | undefined;
  name: string;
  attributes: XmlAttribute[];
  children: XmlTree[];
}

const Node = { element: 1, text: 2 } as const;
const Element = { namespace: 2, name: 3, attributes: 4, children: 5 } as const;
const Attribute = { namespace: 1, name: 2, text: 3, id: 5, compiled: 6 } as const;

/** Reads all of it, so that no damage shows later. `count` is called for each element and attribute, and may throw. */
export function parseProtoXml(bytes: Uint8Array, what: string, count: () => void): XmlTree {
  const treesIn = (node: Message): XmlTree[] => {
    if (node.oneOf(Node.element, Node.text) !== Node.element) return [];
    count();
    const element = node.message(Node.element);
    const attributes = element.messages(Element.attributes).map((attribute) => {
      count();
      return attributeOf(attribute);
    });
    if (hasRepeat(attributes)) throw malformed(`an element of ${what} has one attribute twice`);
    return [
      { ...namesOf(element, Element), attributes, children: element.messages(Element.children).flatMap(treesIn) },
    ];
  };
  const [root] = treesIn(readProtobuf(bytes, what));
  if (!root) throw malformed(`${what} has no elements`);
  return root;
}

/** Android would take the first, and bundletool the last or neither. */
function hasRepeat(attributes: readonly XmlAttribute[]): boolean {
  const keys = attributes.flatMap(({ id, namespace = '', name }) =>
    [id ?? [], name ? `${namespace} ${name}` : []].flat(),
  );
  return new NameSet<string | number>(keys).size < keys.length;
}

function namesOf(message: Message, fields: typeof Element | typeof Attribute): Pick<XmlTree, 'namespace' | 'name'> {
  const start = (field: number): string => message.string(field).slice(0, LONGEST_STRING);
  return { namespace: start(fields.namespace) || undefined, name: start(fields.name) };
}

function attributeOf(attribute: Message): XmlAttribute {
  const typed = valueOfItem(attribute.message(Attribute.compiled)) ?? textValue(attribute.string(Attribute.text));
  // In making an APK, aapt2 keeps the source's text only for a string.
  const text = typeof typed.value === 'string' ? typed.value : undefined;
  return { id: attribute.int(Attribute.id) >>> 0 || undefined, ...namesOf(attribute, Attribute), ...typed, text };
}

export function elementOf({ name, attributes, children }: XmlTree): XmlElement {
  const elements = children.map(elementOf);
  const find = (wanted: number | string): XmlAttribute | undefined =>
    attributes.find((one) => (typeof wanted === 'string' ? !one.namespace && one.name === wanted : one.id === wanted));
  return {
    name,
    children: (names) => elements.filter((child) => !names || names.includes(child.name)),
    attributes: () => [...attributes],
    attribute: (wanted) => find(wanted)?.value,
    compiledValue(wanted) {
      const found = find(wanted);
      return found && (found.value ?? null);
    },
  };
}
