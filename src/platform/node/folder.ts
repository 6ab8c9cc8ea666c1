import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { io } from './io-error.js';

export function listFolder(path: string): { name: string; path: string; isFile: boolean }[] {
  return io(`read the folder ${path}`, () => readdirSync(path, { withFileTypes: true })).map((found) => ({
    name: found.name,
    path: join(path, found.name),
    isFile: found.isFile(),
  }));
}

export function makeFolder(path: string): (name: string) => string {
  io(`make the folder ${path}`, () => mkdirSync(path, { recursive: true }));
  return (name) => join(path, name);
}

/** False too for a path that cannot be looked at: opening it will say why. */
export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
