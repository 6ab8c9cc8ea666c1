import { lstatSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { isAbsolute, join, sep } from 'node:path';
import { unlessFailing } from '../../../base/errors.js';
import { io } from './io-error.js';

/**
 * `join` would drop `link/..`, which leads to the parent of the link's target. Only Windows drops it too. Any other step
 * and its `..` must go: through a folder that is yet to be made, a check would not find the file that is then written.
 */
export function inFolder(folder: string, name: string): string {
  const steps = folder.split(sep);
  if (process.platform === 'win32' || !steps.includes('..')) return join(folder, name);
  const kept: string[] = [];
  const pathOf = (parts: readonly string[]): string => (isAbsolute(folder) ? sep : '') + parts.join(sep);
  for (const step of steps.filter((step) => step !== '' && step !== '.')) {
    if (step === '..' && (kept.at(-1) ?? '..') !== '..' && !isLink(pathOf(kept))) kept.pop();
    else kept.push(step);
  }
  return pathOf([...kept, name]);
}

function isLink(path: string): boolean {
  return unlessFailing(() => lstatSync(path).isSymbolicLink()) ?? false;
}

export function listFolder(path: string): { name: string; path: string; isFile: boolean }[] {
  return io(`read the folder ${path}`, () => readdirSync(path, { withFileTypes: true })).map((found) => ({
    name: found.name,
    path: inFolder(path, found.name),
    isFile: found.isFile(),
  }));
}

export function makeFolder(path: string): (name: string) => string {
  io(`make the folder ${path}`, () => mkdirSync(path, { recursive: true }));
  return (name) => inFolder(path, name);
}

/** False too for a path that cannot be looked at: opening it will say why. */
export function isFolder(path: string): boolean {
  return unlessFailing(() => statSync(path).isDirectory()) ?? false;
}
