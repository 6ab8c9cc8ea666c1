import { existsSync } from 'node:fs';
import { usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { isFolder, listFolder } from '../../../platform/node/files/folder.js';

const WILDCARD = /[*?]/;
/** A drive or a network share, in the long form too, whose question mark is no wildcard. */
const ROOT = /^(\\\\\?\\)?([a-z]:)?/i;

/**
 * Windows leaves `*` and `?` to the program, and allows neither in a name. A word that matches nothing stays as it
 * is, so that the error names it.
 */
export function expandWildcards(word: string): string[] {
  const root = ROOT.exec(word)?.[0] ?? '';
  const rest = word.slice(root.length);
  if (!WILDCARD.test(rest)) return [word];
  let paths = [root];
  for (const part of rest.split(/([\\/])/))
    paths = paths.flatMap((path) => (WILDCARD.test(part) ? namesLike(part, path) : [part]).map((name) => path + name));
  const found = paths.filter((path) => existsSync(path));
  return found.length > 0 ? found : [word];
}

function namesLike(pattern: string, folder: string): string[] {
  const literal = pattern.replace(/[.+^${}()|[\]]/g, '\\$&');
  const expression = new RegExp(`^${literal.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'iu');
  const names = isFolder(folder || '.') ? listFolder(folder || '.').map(({ name }) => name) : [];
  return names.filter((name) => expression.test(name)).sort();
}

/** Its matches would be read as the input and the output, and the last of them lost. */
export function refuseWildcard(output: string): void {
  if (WILDCARD.test(output.replace(ROOT, '')))
    throw usageError(`The last operand is the file to write, and cannot have a wildcard: ${printable(output)}`);
}
