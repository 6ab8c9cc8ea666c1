import { closeSync, constants, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { ApksealError, unlessFailing } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { printable } from '../../../base/printable.js';
import { startsWith } from '../../../bytes/bytes.js';
import { toUtf8 } from '../../../bytes/encodings.js';
import { MemorySink } from '../../../bytes/sink.js';
import type { ByteSource, OpenSource } from '../../../bytes/source.js';
import { io } from './io-error.js';

function changed(name: string): ApksealError {
  return new ApksealError('source-changed', `${printable(name)} changed while it was being read. Try again.`);
}

/** Reads synchronously: from the page cache that is several times as fast as Node's thread pool. */
export function descriptorSource(descriptor: number, size: number, name: string): ByteSource {
  const action = `read ${name}`;
  return {
    size,
    recipe: { kind: 'file', descriptor, size, name },
    async readInto(target, offset) {
      for (let done = 0; done < target.length; ) {
        const read = io(action, () => readSync(descriptor, target, done, target.length - done, offset + done));
        if (read === 0) throw changed(name);
        done += read;
      }
    },
  };
}

export function openFile(path: string): OpenSource {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const descriptor = io(`read ${path}`, () => openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0)));
  const opened = fstatSync(descriptor);
  let isOpen = true;
  const close = (): void => {
    if (isOpen) closeSync(descriptor);
    isOpen = false;
  };
  if (!opened.isFile()) {
    close();
    const reason = opened.isDirectory() ? 'it is a folder' : 'a package must be a regular file, not a pipe or device';
    throw new ApksealError('io', `Cannot read ${printable(path)}: ${reason}.`);
  }
  const assertUnchanged = (): void => {
    const now = fstatSync(descriptor);
    if (now.size !== opened.size || now.mtimeMs !== opened.mtimeMs) throw changed(path);
    // The change time gives away a writer that sets the modification time back. But a link made or removed moves it too.
    if (now.ctimeMs !== opened.ctimeMs && now.nlink === opened.nlink) throw changed(path);
  };
  return { ...descriptorSource(descriptor, opened.size, path), assertUnchanged, close };
}

export function readSmallFile(path: string, what: string): Uint8Array {
  return io(`read ${what} ${path}`, () => {
    const descriptor = openSync(path, 'r');
    try {
      const all = new MemorySink();
      const piece = new Uint8Array(1 << 16);
      for (let read = readSync(descriptor, piece); read > 0; read = readSync(descriptor, piece)) {
        all.write(piece.subarray(0, read));
        if (all.bytes.length > LIMITS.keyFile.most) {
          const isArchive = startsWith(all.bytes, toUtf8('PK\x03\x04'));
          const limit = `past the limit of ${LIMITS.keyFile.most} ${LIMITS.keyFile.of}`;
          throw new Error(`it is ${isArchive ? 'a ZIP archive or a package' : limit}`);
        }
      }
      return all.bytes;
    } finally {
      closeSync(descriptor);
    }
  });
}

/** It never throws: what was given as a path may be a secret, and opening it will say what is wrong. */
export function fileIdOf(path: string): string | undefined {
  const found = unlessFailing(() => statSync(path, { bigint: true }));
  return found && `${found.dev}:${found.ino}`;
}

export function sameFile(a: string, b: string): boolean {
  const id = fileIdOf(a);
  return id !== undefined && id === fileIdOf(b);
}
