// Nothing here records a time, an owner or a path, so that a second build gives the same bytes.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js';
import { pack } from 'tar-stream';
import { npmPack } from './npm.mjs';

async function tarball([program, ...texts]) {
  const archive = pack();
  for (const path of [program, ...texts]) {
    const mode = path === program ? 0o755 : 0o644;
    archive.entry({ name: basename(path), mode, mtime: new Date('2000-01-01') }, readFileSync(path));
  }
  archive.finalize();
  return gzipSync(await buffer(archive));
}

function zip(paths) {
  // A ZIP's own time is local, and its extended one is not.
  const options = { lastModDate: new Date(2000, 0, 1), extendedTimestamp: false, useWebWorkers: false };
  const archive = new ZipWriter(new Uint8ArrayWriter(), options);
  const added = paths.map((path) => archive.add(basename(path), new Uint8ArrayReader(readFileSync(path))));
  return Promise.all(added).then(() => archive.close());
}

/** Writes an archive of each executable with `texts`, the package's tarball, and SHA256SUMS, whose path it gives. */
export async function writeRelease(folder, executables, texts) {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const files = [npmPack('.', folder)];
  for (const { target, path } of executables) {
    const [extension, archived] = target.startsWith('windows') ? ['zip', zip] : ['tar.gz', tarball];
    files.push(join(folder, `apkseal-${version}-${target}.${extension}`));
    writeFileSync(files.at(-1), await archived([path, ...texts]));
  }
  const lineOf = (path) => `${createHash('sha256').update(readFileSync(path)).digest('hex')}  ${basename(path)}\n`;
  writeFileSync(join(folder, 'SHA256SUMS'), files.map(lineOf).join(''));
  return join(folder, 'SHA256SUMS');
}
