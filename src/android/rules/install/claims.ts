// What an app takes for itself on a device, and what it needs to find there.
import { flagOf } from '../../manifest.js';
import { Attr } from '../../resources/attribute-ids.js';
import { isReference } from '../../resources/format.js';
import type { XmlElement } from '../../resources/xml-element.js';
import { childrenOf, type Resolve, textOf } from './attributes.js';

export interface Claims {
  permissions: { name: string; group: string | undefined }[];
  permissionGroups: string[];
  authorities: string[];
  /** One of its authorities is left to a resource that cannot be read, or that differs by device. */
  hasUnknownAuthority: boolean;
  /** The shared libraries that it requires, each with the first API level that reads its element. */
  libraries: { name: string; since: number }[];
}

const LIBRARIES_SINCE: Readonly<Record<string, number>> = {
  'uses-library': 1,
  'uses-static-library': 26,
  'uses-native-library': 31,
  'uses-sdk-library': 33,
};

export function claimsOf(root: XmlElement, resolve: Resolve): Claims {
  const [application] = childrenOf(root, 'application');
  const text = (element: XmlElement, id: number): string | undefined => textOf(resolve(element.attribute(id)));
  // These names are completed as those of classes are. `ParsingUtils.buildClassName`
  const wholeName = (element: XmlElement): string[] => {
    const [name, packageName] = [text(element, Attr.name), textOf(root.attribute('package'))];
    if (!name) return [];
    return [name.startsWith('.') ? packageName + name : name.includes('.') ? name : `${packageName}.${name}`];
  };
  const authorities = childrenOf(application, 'provider').map(({ attribute }) => resolve(attribute(Attr.authorities)));
  const isRequired = ({ name, attribute }: XmlElement): boolean =>
    name === 'uses-static-library' || (flagOf(resolve(attribute(Attr.required))) ?? true);
  return {
    permissions: childrenOf(root, 'permission').flatMap((element) =>
      wholeName(element).map((name) => ({ name, group: text(element, Attr.permissionGroup) })),
    ),
    permissionGroups: childrenOf(root, 'permission-group').flatMap(wholeName),
    authorities: authorities.flatMap((list) => textOf(list)?.split(';') ?? []).filter(Boolean),
    hasUnknownAuthority: authorities.some(isReference),
    libraries: childrenOf(application, ...Object.keys(LIBRARIES_SINCE))
      .filter(isRequired)
      .flatMap((element) => {
        const name = text(element, Attr.name);
        return name ? { name, since: LIBRARIES_SINCE[element.name] as number } : [];
      }),
  };
}
