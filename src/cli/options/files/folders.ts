import { readdirSync } from 'node:fs';
import { inFolder, isFolder } from '../../../platform/node/files/folder.js';

const PACKAGE_NAME = /\.(apk|aab|jar|war|ear|apks|xapk|apkm)$/i;

/** A folder that cannot be listed, or holds no package, stands for itself: it then fails as an unreadable file. */
export function* expandFolder(path: string): Generator<string> {
  let isEmpty = true;
  for (const found of isFolder(path) ? packagesBelow(path) : []) {
    isEmpty = false;
    yield found;
  }
  if (isEmpty) yield path;
}

/** By name. Links to folders are not followed, since they can form loops. */
function* packagesBelow(folder: string): Generator<string> {
  let children: { name: string; isDirectory(): boolean }[];
  try {
    children = readdirSync(folder, { withFileTypes: true });
  } catch {
    yield folder;
    return;
  }
  for (const child of children.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (child.isDirectory()) yield* packagesBelow(inFolder(folder, child.name));
    else if (PACKAGE_NAME.test(child.name)) yield inFolder(folder, child.name);
  }
}
