// What a bundle's manifests and resource tables share: the message `Item` of aapt2's Resources.proto.

import type { Message } from '../../bytes/protobuf.js';
import { LONGEST_STRING, type TypedValue, typedValue, ValueType } from '../resources/format.js';

const Item = { reference: 1, string: 2, rawString: 3, styledString: 4, file: 5, id: 6, primitive: 7 } as const;
const Reference = { isThemeAttribute: 1, id: 2 } as const;
/** Where each kind of string, and a file, has its text. */
const TEXT = 1;

/** By the field of `Primitive`. All four kinds of colour are integers to the rules. */
const PRIMITIVE_TYPES: Readonly<Record<number, number>> = {
  1: ValueType.none,
  2: ValueType.none,
  3: ValueType.float,
  4: ValueType.dimension,
  5: ValueType.fraction,
  6: ValueType.decimal,
  7: ValueType.hexadecimal,
  8: ValueType.boolean,
  9: ValueType.color,
  10: ValueType.color + 1,
  11: ValueType.color + 2,
  12: ValueType.color + 3,
  13: ValueType.dimension,
  14: ValueType.fraction,
};
const PRIMITIVES = Object.keys(PRIMITIVE_TYPES).map(Number);
const ITEMS = Object.values(Item);

/** The value as it will stand in an APK. Undefined for an item that holds nothing. */
export function valueOfItem(item: Message): TypedValue | undefined {
  const kind = item.oneOf(...ITEMS);
  if (kind === undefined) return undefined;
  const held = item.message(kind);
  if (kind === Item.id) return typed(ValueType.boolean, 0);
  if (kind === Item.reference)
    return typed(
      held.bool(Reference.isThemeAttribute) ? ValueType.themeAttribute : ValueType.reference,
      held.int(Reference.id),
    );
  if (kind !== Item.primitive) return textValue(held.string(TEXT));
  const field = held.oneOf(...PRIMITIVES) ?? 1;
  return typed(PRIMITIVE_TYPES[field] as number, held.int(field));
}

export function textValue(text: string): TypedValue {
  const isLong = text.length > LONGEST_STRING;
  return { type: ValueType.string, value: text.slice(0, LONGEST_STRING), ...(isLong && { length: text.length }) };
}

function typed(type: number, data: number): TypedValue {
  return { type, value: typedValue(type, data | 0) };
}
