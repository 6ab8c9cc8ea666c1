// What each file states about its own build. Anybody can write these values, so they excuse nothing.

import { Attr } from '../../android/resources/attribute-ids.js';
import type { XmlElement } from '../../android/resources/xml-element.js';
import { ifRead, tryReading } from '../../base/parsed.js';
import { printable } from '../../base/printable.js';
import type { Build } from '../rebuild/rebuild.js';
import { playCause } from './play.js';

/** The signed file's and the rebuild's, as binary strings. */
export type Texts = [string, string];

const LONGEST_VALUE = 80;
const REVISION = /^[ \t]{0,80}revision: "([0-9a-f]{7,64})"/m;
const PLUGIN_VERSION = /^androidGradlePluginVersion=([\w.-]{1,80})\r?$/m;
const STATED = {
  manifest: ['versionCode', 'versionName', 'compileSdkVersion'],
  'uses-sdk': ['minSdkVersion', 'targetSdkVersion'],
} as const;

export function commitCause(texts: Texts): string | undefined {
  const [ours, theirs] = texts.map((text) => REVISION.exec(text)?.[1]);
  if (ours === theirs) return ours && `Both name the commit ${ours}.`;
  if (!ours)
    return `The signed file names no commit, and the rebuild ${theirs}. The release was built where Gradle saw no Git checkout.`;
  if (!theirs)
    return `The signed file names the commit ${ours}, and the rebuild none. Build that one, from a Git checkout.`;
  return `The signed file names the commit ${ours}, and the rebuild ${theirs}. Build the first.`;
}

export function pluginCause(texts: Texts): string | undefined {
  const [ours, theirs] = texts.map((text) => PLUGIN_VERSION.exec(text)?.[1]);
  if (!ours || !theirs || ours === theirs) return undefined;
  return `The Android Gradle plugin was ${ours} for the signed file, and ${theirs} for the rebuild.`;
}

export async function manifestCause(signed: Build, rebuilt: Build): Promise<string | undefined> {
  const byPlay = signed.kind === 'apk' ? ifRead(await tryReading(playCause(signed, rebuilt))) : undefined;
  if (byPlay) return byPlay;
  const [ourRoot, theirRoot] = [await rootOf(signed), await rootOf(rebuilt)];
  if (!ourRoot || !theirRoot) return undefined;
  const [ours, theirs] = [statedIn(ourRoot), statedIn(theirRoot)];
  const sentences = [...ours]
    .filter(([name, value]) => theirs.get(name) !== value)
    .map(([name, value]) => `${name} is ${value} in the signed file, and ${theirs.get(name)} in the rebuild.`);
  return sentences.join(' ') || undefined;
}

/** Of a bundle, the base module's. */
async function rootOf(build: Build): Promise<XmlElement | undefined> {
  if (build.kind !== 'aab') return (await build.manifest()).root;
  const base = (await build.bundle())?.modules.find(({ name }) => name === 'base');
  return base && ifRead(base.manifest)?.root;
}

function statedIn(root: XmlElement): Map<string, string> {
  const shown = (value: unknown): string => {
    if (value === undefined || value === null) return 'not set';
    return typeof value === 'object' ? 'a resource' : printable(String(value).slice(0, LONGEST_VALUE));
  };
  const sdk = root.children(['uses-sdk']).at(-1);
  return new Map([
    ['package', shown(root.attribute('package'))],
    ...STATED.manifest.map((name): [string, string] => [name, shown(root.attribute(Attr[name]))]),
    ...STATED['uses-sdk'].map((name): [string, string] => [name, shown(sdk?.attribute(Attr[name]))]),
  ]);
}
