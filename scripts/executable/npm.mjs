import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { extract } from 'tar-stream';

/** Writes a package's tarball into `folder`, running none of its scripts, and gives its path. */
export function npmPack(spec, folder) {
  // On Windows npm is a batch file, which only a shell can start. `npm run` names its script.
  const [npm, ...script] = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ['npm'];
  const words = [
    'pack',
    '--loglevel=error',
    '--ignore-scripts',
    '--prefer-offline',
    '--pack-destination',
    folder,
    spec,
  ];
  const printed = execFileSync(npm, [...script, ...words], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  return join(folder, printed.trim().split('\n').at(-1));
}

/** The files of a package, by their paths in it. Its tarball must have the digest `integrity`, as npm spells it. */
export async function fetchPackage(spec, integrity) {
  const folder = mkdtempSync(join(tmpdir(), 'apkseal-fetch-'));
  try {
    const tarball = readFileSync(npmPack(spec, folder));
    const found = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
    if (found !== integrity) throw new Error(`${spec} has the digest ${found}, not the pinned ${integrity}.`);
    const entries = extract();
    entries.end(gunzipSync(tarball));
    const files = new Map();
    for await (const entry of entries) files.set(entry.header.name.replace(/^package\//, ''), await buffer(entry));
    return files;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
