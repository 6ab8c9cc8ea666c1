import { LONGEST_STRING, type ResourceValue, typedValue, ValueType } from './format.js';
import type { StringPool } from './string-pool.js';
import type { XmlAttribute } from './xml-element.js';

export const NO_STRING = 0xffffffff;

/** `first` counts from `body`, where the tag begins after its chunk's header. */
export function attributeLayout(view: DataView, body: number): { first: number; size: number; count: number } {
  return {
    first: view.getUint16(body + 8, true),
    size: view.getUint16(body + 10, true),
    count: view.getUint16(body + 12, true),
  };
}

/** Reads the attributes of any tag in one compiled XML file, once that tag is known to fit its chunk. */
export class AttributeReader {
  constructor(
    private readonly view: DataView,
    private readonly strings: StringPool,
    private readonly ids: DataView | undefined,
  ) {}

  all(body: number): XmlAttribute[] {
    const { first, size, count } = attributeLayout(this.view, body);
    const attributes: XmlAttribute[] = [];
    for (let index = 0; index < count; index++) attributes.push(this.attributeAt(body + first + size * index));
    return attributes;
  }

  value(body: number, wanted: number | string): ResourceValue | undefined {
    const at = this.placeOf(body, wanted);
    if (at === undefined) return undefined;
    // An attribute with no namespace is read as text, where it has any. `XmlBlock.getAttributeValue`
    const text = typeof wanted === 'string' ? this.stringAt(at + 8) : undefined;
    return text ?? this.valueAt(at);
  }

  compiledValue(body: number, wanted: number | string): ResourceValue | undefined {
    const at = this.placeOf(body, wanted);
    return at === undefined ? undefined : (this.valueAt(at) ?? null);
  }

  private placeOf(body: number, wanted: number | string): number | undefined {
    const { first, size, count } = attributeLayout(this.view, body);
    for (let index = 0, at = body + first; index < count; index++, at += size) if (this.isNamed(at, wanted)) return at;
    return undefined;
  }

  private isNamed(at: number, wanted: number | string): boolean {
    if (typeof wanted === 'number') return this.idAt(at) === wanted;
    return this.view.getUint32(at, true) === NO_STRING && this.stringAt(at + 4) === wanted;
  }

  private attributeAt(at: number): XmlAttribute {
    const { view } = this;
    const type = view.getUint8(at + 15);
    const value = type === ValueType.string ? this.stringAt(at + 16) : this.valueAt(at);
    const attribute = {
      id: this.idAt(at),
      namespace: this.stringAt(at),
      name: this.stringAt(at + 4) ?? '',
      type,
      value,
      data: view.getInt32(at + 16, true),
      text: this.stringAt(at + 8),
    };
    // A character takes at most three bytes.
    const mayBeCut = typeof value === 'string' && 3 * value.length >= LONGEST_STRING;
    return mayBeCut ? { ...attribute, ...this.strings.lengthIfCut(view.getUint32(at + 16, true)) } : attribute;
  }

  private stringAt(at: number): string | undefined {
    return this.strings.find(this.view.getUint32(at, true));
  }

  private idAt(at: number): number | undefined {
    const { ids } = this;
    const index = this.view.getUint32(at + 4, true);
    return (ids && 4 * index + 4 <= ids.byteLength && ids.getUint32(4 * index, true)) || undefined;
  }

  private valueAt(at: number): ResourceValue | undefined {
    const type = this.view.getUint8(at + 15);
    const data = this.view.getInt32(at + 16, true);
    return type === ValueType.string ? this.strings.at(data >>> 0) : typedValue(type, data);
  }
}
