import { cachedWeakly } from '../base/cached.js';
import { unlessDamaged } from '../base/parsed.js';
import type { Asn1 } from './reader.js';
import { CONSTRUCTED, Tag } from './tags.js';

/** The ways in which a value can fall short of DER (X.690 10 and 11), each in words that follow "has". */
export const IRREGULARITIES = {
  indefinite: 'an indefinite length',
  paddedLength: 'a length with more bytes than it needs',
  paddedInteger: 'an integer with more bytes than it needs',
  filledNull: 'a NULL with content',
  looseBoolean: 'a boolean that is neither 00 nor FF',
  looseBits: 'a bit string whose unused bits are not zero',
  pieces: 'a string in pieces',
  unreadable: 'a value that cannot be taken apart',
} as const;

export interface Irregularity {
  kind: keyof typeof IRREGULARITIES;
  value: Asn1;
  /** From the outermost value to its parent. */
  within: readonly Asn1[];
  /**
   * An OID gives the type of the field after it, so a reader may leave that field closed. This is 1 for such a field,
   * 2 for its children and so on, and 0 elsewhere.
   */
  openDepth: number;
}

/** Real signatures have a few hundred. The rest of a larger one counts as unreadable. */
const MOST_VALUES = 20_000;

export function isIndefinite({ encoded }: Asn1): boolean {
  return encoded[1] === 0x80;
}

export function hasPaddedLength({ encoded, content }: Asn1): boolean {
  return (encoded[1] as number) > 0x80 && (content.length < 0x80 || encoded[2] === 0);
}

/** Empty for what is malformed or not a collection. */
export function childrenOf(value: Asn1 | undefined): Asn1[] {
  return unlessDamaged(() => value?.children()) ?? [];
}

function contentKind({ tag, content }: Asn1): Irregularity['kind'] | undefined {
  const first = content[0] ?? 0;
  switch (tag) {
    case Tag.integer:
      return content.length > 1 && first === ((content[1] as number) & 0x80 ? 0xff : 0) ? 'paddedInteger' : undefined;
    case Tag.null:
      return content.length > 0 ? 'filledNull' : undefined;
    case Tag.boolean:
      return content.length !== 1 || (first !== 0 && first !== 0xff) ? 'looseBoolean' : undefined;
    case Tag.bitString:
      return content.length === 0 || first > 7 || (content.at(-1) as number) & ((1 << first) - 1)
        ? 'looseBits'
        : undefined;
    default:
      return tag < 0x40 && tag & CONSTRUCTED && tag !== Tag.sequence && tag !== Tag.set ? 'pieces' : undefined;
  }
}

/** In stored order. The outermost value is always opened, as PKCS#7 keeps all that it has behind an OID. */
export const irregularitiesIn = cachedWeakly((outermost: Asn1): Irregularity[] => {
  const found: Irregularity[] = [];
  let count = 0;
  const visit = (value: Asn1, within: readonly Asn1[], openDepth: number): void => {
    const ofLength = isIndefinite(value) ? 'indefinite' : hasPaddedLength(value) ? 'paddedLength' : undefined;
    if (ofLength) found.push({ kind: ofLength, value, within, openDepth });
    const ofContent = contentKind(value);
    if (ofContent) found.push({ kind: ofContent, value, within, openDepth });
    if (!(value.tag & CONSTRUCTED)) return;
    const children = count > MOST_VALUES ? [] : childrenOf(value);
    count += children.length;
    if (count > MOST_VALUES || (children.length === 0 && value.content.length > 0))
      return void found.push({ kind: 'unreadable', value, within, openDepth });
    const isTyped = within.length > 0 && children[0]?.tag === Tag.oid && children.length === 2;
    const path = [...within, value];
    for (const child of children)
      visit(child, path, openDepth > 0 ? openDepth + 1 : Number(isTyped && child === children[1]));
  };
  visit(outermost, [], 0);
  return found;
});
