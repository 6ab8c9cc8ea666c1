import { Attr } from '../../android/resources/attribute-ids.js';
import type { XmlElement } from '../../android/resources/xml-element.js';
import { listed } from '../../base/printable.js';
import type { Build } from '../rebuild/rebuild.js';

/** The <meta-data> that is added in making APKs from a bundle. The first three only Play adds, or a stamping bundletool. */
const PLAYS = ['com.android.vending.derived.apk.id', 'com.android.stamp.source', 'com.android.stamp.type'];
const BUNDLETOOLS = [
  'com.android.vending.splits',
  'com.android.vending.splits.required',
  'com.android.dynamic.apk.fused.modules',
];

/** Names what the signed APK's manifest has of those, and the rebuild's lacks. Anybody can write them, so they excuse nothing. */
export async function playCause(signed: Build, rebuilt: Build): Promise<string | undefined> {
  const [ours, theirs] = [(await signed.manifest()).root, (await rebuilt.manifest()).root];
  const [had, has] = [metaDataIn(theirs), metaDataIn(ours)];
  const added = (names: readonly string[]): string[] =>
    names.filter((name) => has.includes(name) && !had.includes(name));
  const [byPlay, byBundletool] = [added(PLAYS), added(BUNDLETOOLS)];
  const all = [...byPlay, ...byBundletool];
  if (all.length === 0) return undefined;
  return [
    byPlay.length > 0 && `It has <meta-data> that Google Play adds, and no rebuild has: ${listed(byPlay)}.`,
    byBundletool.length > 0 &&
      `It has <meta-data> that bundletool adds, so make the rebuild from the bundle: ${listed(byBundletool)}.`,
    outline(ours, all) !== outline(theirs, all) && 'The manifests differ in more than that.',
  ]
    .filter(Boolean)
    .join(' ');
}

const nameOf = (element: XmlElement): unknown => element.name === 'meta-data' && element.attribute(Attr.name);

function metaDataIn(root: XmlElement): unknown[] {
  return root.children(['application']).flatMap((application) => application.children(['meta-data']).map(nameOf));
}

/** So many attributes are more than any real manifest has. */
const LONGEST_OUTLINE = 100_000;

/** The elements and their values, without the <meta-data> of those names. Equal outlines do not prove equal manifests. */
function outline(root: XmlElement, without: readonly unknown[]): string {
  const parts: unknown[] = [];
  for (const waiting = [root]; waiting.length > 0 && parts.length < LONGEST_OUTLINE; ) {
    const element = waiting.pop() as XmlElement;
    const children = element.children().filter((child) => !without.includes(nameOf(child)));
    parts.push([element.name, children.length]);
    for (const { id, name, value } of element.attributes()) parts.push([id ?? name, value]);
    for (const child of children) waiting.push(child);
  }
  return JSON.stringify(parts);
}
