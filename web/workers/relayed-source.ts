// The worker's side of relay.ts. Each read of a Blob has a high fixed cost, so a pass is fed from windows that are
// fetched ahead, and a look at a header brings some more with it, which is kept.

import { ApksealError } from '../../src/base/errors.js';
import { type OpenSource, UNREADABLE_BLOB } from '../../src/bytes/source.js';
import { standInFor } from '../../src/bytes/stand-in.js';
import { type FileHandle, mapValues, type ReadAnswer, type ReadRequest } from './relay.js';

const WINDOW = 1 << 20;
/** For each of two files: the one in use, the one before it, and the next, which is fetched meanwhile. */
const WINDOWS_KEPT = 6;
/** A shorter read is a look at a header, and says nothing of what comes next. */
const PASS_READ = 128 * 1024;
/** Takes in a library's padding to 16 KiB, and the start of its content. */
const LOOK = 32 * 1024;
const LOOKS_KEPT = 64;

/** Bytes that have come or are on their way. */
interface Held {
  fileIndex: number;
  start: number;
  length: number;
  bytes: Promise<ArrayBuffer | null>;
  /** The buffer, once it has come. */
  filled?: ArrayBuffer | null;
  readers: number;
}

/** Each has the longest unused first. */
const [windows, looks] = [new Set<Held>(), new Set<Held>()];
const waiting = new Map<number, (buffer: ArrayBuffer | null) => void>();
let lastReadId = 0;

function ask({ fileIndex }: FileHandle, start: number, length: number, buffer?: ArrayBuffer): Held {
  const request: ReadRequest = { readId: ++lastReadId, fileIndex, start, length, buffer };
  const bytes: Held['bytes'] = new Promise((resolve) => waiting.set(request.readId, resolve));
  postMessage(request, { transfer: buffer ? [buffer] : [] });
  const held: Held = { fileIndex, start, length, bytes, readers: 0 };
  bytes.then((filled) => {
    held.filled = filled;
  });
  return held;
}

export function takeAnswer({ readId, buffer }: ReadAnswer): void {
  waiting.get(readId)?.(buffer);
  waiting.delete(readId);
}

/** The one that has all these bytes. It then counts as just used. */
function findIn(kept: Set<Held>, { fileIndex }: FileHandle, start: number, length: number): Held | undefined {
  for (const held of kept) {
    if (held.fileIndex !== fileIndex || held.start > start || held.start + held.length < start + length) continue;
    kept.delete(held);
    kept.add(held);
    return held;
  }
  return undefined;
}

/** Lets the longest unused go, and gives its buffer unless someone still waits to copy from it. */
function makeRoom(kept: Set<Held>, most: number): ArrayBuffer | null | undefined {
  const [oldest] = kept;
  if (!oldest || kept.size < most) return undefined;
  kept.delete(oldest);
  return oldest.readers === 0 ? oldest.filled : undefined;
}

function windowAt(file: FileHandle, start: number): Held {
  const length = Math.min(WINDOW, file.size - start);
  const found = findIn(windows, file, start, length);
  if (found) return found;
  const spare = makeRoom(windows, WINDOWS_KEPT);
  const window = ask(file, start, length, spare && spare.byteLength >= length ? spare : new ArrayBuffer(length));
  windows.add(window);
  return window;
}

function lookAt(file: FileHandle, start: number, length: number): Held {
  const found = findIn(windows, file, start, length) ?? findIn(looks, file, start, length);
  if (found) return found;
  makeRoom(looks, LOOKS_KEPT);
  const look = ask(file, start, Math.max(length, Math.min(LOOK, file.size - start)));
  looks.add(look);
  return look;
}

/** `target` lies within one window. */
async function readPart(file: FileHandle, target: Uint8Array, offset: number, isPass: boolean): Promise<void> {
  const start = offset - (offset % WINDOW);
  const held = isPass || file.size <= WINDOW ? windowAt(file, start) : lookAt(file, offset, target.length);
  held.readers++;
  if (isPass && start + WINDOW < file.size) windowAt(file, start + WINDOW);
  const buffer = await held.bytes;
  held.readers--;
  if (!buffer) throw new ApksealError('io', UNREADABLE_BLOB);
  target.set(new Uint8Array(buffer, offset - held.start, target.length));
}

export function relayedSource(file: FileHandle): OpenSource {
  return {
    size: file.size,
    recipe: { kind: 'file', descriptor: file.fileIndex, size: file.size, name: file.name },
    async readInto(target, offset) {
      for (let done = 0; done < target.length; ) {
        const part = target.subarray(done, done + WINDOW - ((offset + done) % WINDOW));
        await readPart(file, part, offset + done, target.length >= PASS_READ);
        done += part.length;
      }
    },
    // The main thread asks this before it takes a job's result.
    assertUnchanged() {},
    close() {},
  };
}

export function borrowFiles(request: object): object {
  const isHandle = (value: unknown): value is FileHandle => value instanceof Object && 'fileIndex' in value;
  return mapValues(request, (value) => (isHandle(value) ? standInFor(value.name, relayedSource(value)) : value));
}
