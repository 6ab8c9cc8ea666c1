import { readFileSync } from 'node:fs';
import { readKeySource, writeGuarded } from '../../../api/keys/commands.js';
import { usageError } from '../../../base/errors.js';
import { certificatesIn } from '../../../keys/files/source.js';
import { sameFile } from '../../../platform/node/files/input-file.js';
import { io } from '../../../platform/node/files/io-error.js';
import { refuseOptionFile } from '../../options/files/targets.js';
import type { Arguments } from '../../options/parse.js';
import { printRaw } from '../../print/output.js';
import { storePath } from './store.js';

const STANDARD_OUTPUT = ['/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];
const NOWHERE = process.platform === 'win32' ? /^nul$/i : /^\/dev\/null$/;

/** Those in -file, or else on standard input. */
export function certificatesGiven(args: Arguments): Uint8Array[] {
  const source = args.text('-file') ?? {
    name: 'standard input',
    bytes: io('read standard input', () => readFileSync(0)),
  };
  return certificatesIn(readKeySource(source, 'certificate'));
}

/** Writes to -file, or else to standard output. It replaces a file of its own kind, but never a key. */
export async function writeResult(args: Arguments, bytes: Uint8Array, kind: 'certificate' | 'request'): Promise<void> {
  const path = args.text('-file');
  if (path === undefined || STANDARD_OUTPUT.includes(path)) return printRaw(bytes);
  if (NOWHERE.test(path)) return;
  if (sameFile(path, storePath(args))) throw usageError('-file names the keystore itself.');
  refuseOptionFile(args, path);
  await writeGuarded(path, bytes, { mayBe: kind, overwrite: true });
}
