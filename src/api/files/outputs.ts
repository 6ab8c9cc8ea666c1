import { host } from '#host';
import { naming, throwIfAborted } from '../../base/errors.js';
import type { RunOptions } from '../../base/run-options.js';
import { type ByteSink, MemorySink, type OutputFile } from '../../bytes/sink.js';
import type { ByteSource } from '../../bytes/source.js';
import { refuseToReplace } from '../../keys/files/replace-guard.js';
import { scan } from '../../scan/scan.js';
import { type Input, nameOfInput, withInput } from './input.js';

/** The files of one call. None appears under its name until all are written. */
export class Outputs {
  private readonly files: { path: string; file: OutputFile }[] = [];
  private memory: MemorySink | undefined;

  constructor(private readonly options: { overwrite?: boolean; signal?: AbortSignal | undefined }) {}

  /** Without a path the output is kept in memory, for `bytes`. */
  async create(path: string | undefined, expectedSize = 0): Promise<ByteSink> {
    if (path === undefined) {
      this.memory = new MemorySink(expectedSize);
      return this.memory;
    }
    await refuseToReplace(host, path, 'package');
    const file = host.createFile(path, { overwrite: this.options.overwrite ?? true });
    this.files.push({ path, file });
    return file;
  }

  /** Writes all of `source` to a new output. */
  async copy(source: ByteSource, path: string | undefined, options: RunOptions): Promise<void> {
    await scan(host, source, { range: { start: 0, end: source.size } }, options, await this.create(path, source.size));
  }

  get bytes(): OutputBytes | undefined {
    return this.memory?.bytes as OutputBytes | undefined;
  }

  /** Commits if `write` succeeds, the input has not changed and the call was not cancelled. Otherwise nothing is left behind. */
  async from<T>(input: Input, verb: string, write: (source: ByteSource) => Promise<T>): Promise<T> {
    try {
      const result = await withInput(input, write).catch(naming(verb, nameOfInput(input)));
      // Writing takes a while, in which a key may have been put there.
      for (const { path } of this.files) await refuseToReplace(host, path, 'package');
      throwIfAborted(this.options.signal);
      for (const { file } of this.files) file.commit();
      return result;
    } finally {
      for (const { file } of this.files) file.discard();
    }
  }
}

/** Bytes that `new Blob()` accepts: `Uint8Array<ArrayBuffer>`, in a form that TypeScript before 5.7 reads too. */
export type OutputBytes = ReturnType<Uint8Array['slice']>;

/** A result that is known to have its `bytes`. */
export type WithBytes<Result> = Result & { bytes: OutputBytes };
