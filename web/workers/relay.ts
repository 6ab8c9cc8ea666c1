// In a page opened from disk, WebKit lets only the main thread read a Blob. So in every browser the files stay there:
// the worker gets a stand-in for each (relayed-source.ts), and sends buffers to be filled.

import { UNREADABLE_BLOB } from '../../src/bytes/source.js';
import { BlobReader } from './blob-reader.js';

export interface FileHandle {
  fileIndex: number;
  name: string;
  size: number;
}

export interface ReadRequest {
  readId: number;
  fileIndex: number;
  start: number;
  length: number;
  /** Comes with a read that is part of a pass. */
  buffer: ArrayBuffer | undefined;
}

export interface ReadAnswer {
  readId: number;
  /** Begins with the bytes asked for. Null if the file could not be read. */
  buffer: ArrayBuffer | null;
}

/** A job's request holds files at its top level, alone or in lists. */
export function mapValues(request: object, change: (value: unknown) => unknown): object {
  const changed = (value: unknown): unknown => (Array.isArray(value) ? value.map(change) : change(value));
  return Object.fromEntries(Object.entries(request).map(([name, value]) => [name, changed(value)]));
}

export interface Loan {
  /** The request, with handles in place of its files. */
  lent: object;
  files: readonly File[];
  answer(read: ReadRequest): Promise<ReadAnswer>;
  /** Rejects if a file has changed. A browser looks only when a read begins, and a stream may outlast a change. */
  assertUnchanged(): Promise<void>;
  close(): void;
}

/** The main thread's side. */
export function lendFiles(request: object): Loan {
  const files: File[] = [];
  const reader = new BlobReader();
  const handleOf = (file: File): FileHandle => ({ fileIndex: files.push(file) - 1, name: file.name, size: file.size });
  return {
    lent: mapValues(request, (value) => (value instanceof File ? handleOf(value) : value)),
    files,
    async answer({ readId, fileIndex, start, length, buffer }) {
      const file = files[fileIndex] as File;
      const read = buffer ? reader.readOn(file, start, length, buffer) : reader.read(file, start, length);
      return { readId, buffer: await read };
    },
    async assertUnchanged() {
      const firstBytes = await Promise.all(files.map((file) => reader.read(file, 0, Math.min(1, file.size))));
      if (firstBytes.includes(null)) throw new Error(UNREADABLE_BLOB);
    },
    close: () => reader.close(),
  };
}
