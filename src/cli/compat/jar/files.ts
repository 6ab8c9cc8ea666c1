import { readdirSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { io } from '../../../platform/node/files/io-error.js';
import type { JarFile } from '../../../sign/drop-ins/jar.js';

/** "." and ".." stay, since names are cut from the path as it was written. */
const withSlashes = (path: string): string => path.replaceAll(sep, '/').replace(/(?<=.)\/+/g, '/');

/** What the operands name, with all that is in their folders, in the order and under the names that jar gives them. */
export function filesOf(operands: readonly string[]): JarFile[] {
  const { paths, bases } = pathsIn(operands);
  const found = new Map<string, JarFile>();
  const visit = (path: string): void => {
    const stats = io(`read ${path}`, () => statSync(path));
    const isFolder = stats.isDirectory();
    const name = entryName(isFolder ? withSlashes(`${path}/`) : path, bases);
    const earlier = found.get(name);
    if (earlier?.path === path) return;
    if (earlier && !isFolder)
      throw usageError(printable(`${earlier.path} and ${path} would both be the entry ${name}.`));
    if (!earlier && name !== '') found.set(name, { name, path, modified: stats.mtime });
    if (!isFolder) return;
    for (const child of io(`read the folder ${path}`, () => readdirSync(path)).sort())
      visit(withSlashes(`${path}/${child}`));
  };
  for (const path of paths) visit(path);
  return [...found.values()];
}

/** `bases` are the folders of -C, the longest first. */
function pathsIn(operands: readonly string[]): { paths: string[]; bases: string[] } {
  const [paths, bases]: [string[], string[]] = [[], []];
  for (let at = 0; at < operands.length; at++) {
    let path = operands[at];
    if (path === '-C') {
      const [folder, file] = [operands[++at], operands[++at]];
      if (!folder || !file) throw usageError('-C needs a folder, and then a file in it or ".".');
      bases.push(withSlashes(`${folder}/`));
      path = `${folder}/${file}`;
    }
    paths.push(withSlashes(path as string).replace(/(?<=.)\/$/, ''));
  }
  return { paths, bases: bases.sort((a, b) => b.length - a.length) };
}

/** No name leads out of the folder that it is unpacked in. */
function entryName(path: string, bases: readonly string[]): string {
  return path
    .slice(bases.find((base) => path.startsWith(base))?.length)
    .replace(/^.*\.\.\//s, '')
    .replace(sep === '/' ? /^\/+/ : /^([A-Za-z]:|\/)+/, '')
    .replace(/^\.\//, '');
}
