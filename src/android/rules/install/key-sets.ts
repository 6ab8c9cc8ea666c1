// <key-sets> lets an app name the keys of its updates. `ParsingPackageUtils.parseKeySets`

import { cachedWeakly } from '../../../base/cached.js';
import { NameMap, NameSet } from '../../../base/name-maps/name-map.js';
import { unlessDamaged } from '../../../base/parsed.js';
import { fromBase64 } from '../../../bytes/encodings.js';
import { parsePublicKey } from '../../../x509/public-key.js';
import { Attr } from '../../resources/attribute-ids.js';
import type { XmlElement } from '../../resources/xml-element.js';
import { childrenOf, textOf } from './attributes.js';

export interface KeySets {
  /** An update must be signed by every key of one of these. Each key is a SubjectPublicKeyInfo. */
  upgrades: { name: string; keys: Uint8Array[] }[];
  /** The first reason why Android refuses the element, as the rest of a sentence about it. */
  objection?: string;
  /** Text stands among its elements, which the parser does not expect. */
  hasText?: boolean;
}

export function keySetsIn(root: XmlElement): KeySets {
  const last = childrenOf(root, 'key-sets').at(-1);
  return last ? readKeySets(last) : { upgrades: [] };
}

export const readKeySets: (element: XmlElement) => KeySets = cachedWeakly((element) => ({
  ...keySetsOf(element),
  hasText: [element, ...childrenOf(element, 'key-set')].some(({ hasText }) => hasText),
}));

/** Stands for a name that is absent, or is not text. */
const NO_NAME = '(with no name)';

function nameOf({ attribute }: XmlElement): string {
  return textOf(attribute(Attr.name)) ?? NO_NAME;
}

function keySetsOf(element: XmlElement): KeySets {
  const refuse = (objection: string): KeySets => ({ upgrades: [], objection });
  if (childrenOf(element, 'public-key').length > 0) return refuse('has a <public-key> outside any <key-set>');
  const known = new NameMap<string, { text: string; key: Uint8Array }>();
  const sets = new NameMap<string, Uint8Array[]>();
  const dropped = new NameSet();
  const elements = childrenOf(element, 'key-set');
  for (const set of elements) {
    const keys: Uint8Array[] = [];
    const listed = childrenOf(set, 'public-key');
    if (nameOf(set) === NO_NAME && listed.length > 0) return refuse('has keys in a <key-set> with no name');
    if (childrenOf(set, 'key-set').length > 0) return refuse('has a <key-set> in another');
    for (const child of listed) {
      const name = nameOf(child);
      const text = textOf(child.attribute(Attr.value))?.replace(/\s|=/g, '') ?? known.get(name)?.text;
      if (text === undefined) return refuse(`has no android:value where the <public-key> ${name} is first used`);
      const key = keyOf(text);
      if (!key) continue;
      if ((known.get(name)?.text ?? text) !== text) return refuse(`has two values for the <public-key> ${name}`);
      known.set(name, { text, key });
      keys.push(key);
    }
    // A set with a key that cannot be read is dropped.
    if (keys.length < listed.length) dropped.add(nameOf(set));
    sets.set(nameOf(set), dropped.has(nameOf(set)) ? [] : keys);
  }
  const shared = [...sets.keys()].find((name) => known.has(name));
  if (shared !== undefined) return refuse(`has a <key-set> and a <public-key> that are both named ${shared}`);
  const names = new NameSet([element, ...elements].flatMap((one) => childrenOf(one, 'upgrade-key-set')).map(nameOf));
  const upgrades = [...names].map((name) => ({ name, keys: sets.get(name) ?? [] }));
  const undefinedSet = upgrades.find(({ keys }) => keys.length === 0);
  if (undefinedSet) return refuse(`has no <key-set> of valid keys for the <upgrade-key-set> ${undefinedSet.name}`);
  return { upgrades };
}

function keyOf(base64: string): Uint8Array | undefined {
  const key = fromBase64(base64);
  // The manifest's reader cuts very long strings, so only the start of such a key is known.
  if (base64.length >= LONGEST_WHOLE) return key ?? fromBase64(base64.slice(0, LONGEST_WHOLE));
  const type = key && unlessDamaged(() => parsePublicKey(key))?.type;
  return type === 'RSA' || type === 'EC' || type === 'DSA' ? key : undefined;
}

/** An RSA key of 4096 bits takes 736. */
const LONGEST_WHOLE = 960;
