import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { io } from './io-error.js';

/** `join` would drop `link/..`, which leads to the parent of the link's target. Only Windows drops it too. */
export function inFolder(folder: string, name: string): string {
  if (process.platform === 'win32' || !folder.split(sep).includes('..')) return join(folder, name);
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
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
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
