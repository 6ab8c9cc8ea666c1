import { createReadStream, existsSync } from 'node:fs';
import { usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { withoutSecrets } from '../../../base/secrets.js';
import { identifyFile } from '../../../keys/identify/identify.js';
import { io } from '../../../platform/node/files/io-error.js';
import { expandFolder } from '../../options/files/folders.js';

const LONGEST_LINE = 1 << 16;

/** Each path in turn, a folder giving way to the packages below it. */
export async function* filesIn(paths: readonly string[], lists: readonly string[]): AsyncGenerator<string> {
  for (const path of paths) yield* expandFolder(path);
  for (const list of lists) for await (const path of pathsListedIn(list)) yield* expandFolder(path);
}

/** One path a line, or between NULs. The list is streamed, so it may be of any length. */
async function* pathsListedIn(list: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  for await (const piece of piecesOf(list)) {
    if (!decoder) refuseOtherKind(list, piece);
    decoder ??= new TextDecoder(encodingOf(piece));
    const lines = (rest + decoder.decode(piece, { stream: true })).split(/[\r\n\0]/);
    rest = lines.pop() as string;
    if (rest.length > LONGEST_LINE)
      throw usageError(`${list} is not a list of paths: it has a line of over ${LONGEST_LINE} characters.`);
    yield* pathsOn(list, lines);
  }
  yield* pathsOn(list, [rest]);
}

/** Each line that names no file is shown in an error, which must not happen to the lines of a key. */
function refuseOtherKind(list: string, start: Uint8Array): void {
  const kind = identifyFile(start);
  if (kind && kind.family !== 'foreign')
    throw usageError(`${printable(list)} is not a list of paths but ${kind.what}.`);
}

/** A key may also begin in the middle of a list, or be too damaged to tell. */
function pathsOn(list: string, lines: readonly string[]): string[] {
  const paths = lines.flatMap(pathOnLine);
  if (paths.some((path) => withoutSecrets(path) !== path && !existsSync(path)))
    throw usageError(`${printable(list)} is not a list of paths: it holds a key or a password.`);
  return paths;
}

/** Only a mark tells UTF-16 here: a NUL, which shows it in other text files, may stand between paths. */
function encodingOf([first, second]: Uint8Array): string {
  return first === 0xff && second === 0xfe ? 'utf-16le' : first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
}

async function* piecesOf(list: string): AsyncGenerator<Uint8Array> {
  try {
    yield* list === '-' ? process.stdin : createReadStream(list);
  } catch (error) {
    io(`read the list ${list}`, () => {
      throw error;
    });
  }
}

/** Editors leave spaces at the ends of lines, and Windows copies a path in quotes. A file really so named wins. */
function pathOnLine(line: string): string[] {
  const bare = line.trim().replace(/^"(.*)"$/, '$1');
  if (bare === '') return [];
  return [bare === line || existsSync(line) ? line : bare];
}
