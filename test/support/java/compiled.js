import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../../node_modules/.cache/apkseal-java', import.meta.url));

/** The folder with the classes of a source file beside this one. Each version of it is compiled once. */
export function compiled(name, classPath = '.') {
  const source = fileURLToPath(new URL(`${name}.java`, import.meta.url));
  const folder = join(CACHE, createHash('sha256').update(readFileSync(source)).digest('hex'));
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    execFileSync('javac', ['-J-XX:TieredStopAtLevel=1', '--release', '17', '-cp', classPath, '-d', draft, source]);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true });
    // Another worker may have been first.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
