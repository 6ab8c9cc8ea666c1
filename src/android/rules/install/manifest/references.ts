import { NameMap } from '../../../../base/name-maps/name-map.js';
import { Attr } from '../../../resources/attribute-ids.js';
import { isReference, type Reference } from '../../../resources/format.js';
import type { XmlElement } from '../../../resources/xml-element.js';
import { knownElements, namesById } from './oddities.js';
import { DEEPEST } from './walk.js';

/** Those that a rule may follow, each once. Icons, themes and labels, which are most, are not among them. */
export function referencesIn(root: XmlElement): Reference[] {
  const found = new NameMap<number, Reference>();
  const names = [...knownElements()];
  const search = (element: XmlElement, depth: number): void => {
    for (const { id, value } of element.attributes())
      if (isReference(value) && id !== Attr.label && namesById().has(id)) found.set(value.resourceId, value);
    if (depth < DEEPEST) for (const child of element.children(names)) search(child, depth + 1);
  };
  search(root, 0);
  return [...found.values()];
}
