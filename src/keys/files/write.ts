import { ApksealError, changedMeanwhile, usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { equalBytes } from '../../bytes/bytes.js';
import type { Files, OutputOptions } from '../../bytes/files.js';
import type { OutputFile } from '../../bytes/sink.js';
import { type Replaceable, refuseToReplace } from './replace-guard.js';

export interface KeyOutput extends Omit<OutputOptions, 'durable'> {
  path: string;
  /** Called once the lock is held, so it may read the old file, and refuse. It must not wait for a person. */
  content(): Uint8Array | Promise<Uint8Array>;
}

/** Writes `main` under its lock. A file that goes `beside` it appears just before it does, once both are written. */
export async function writeLocked(files: Files, main: KeyOutput, beside?: KeyOutput): Promise<void> {
  const file = await files.lockFile(main.path, { ...main, durable: true });
  let other: OutputFile | undefined;
  try {
    file.write(await main.content(), 0);
    if (beside) {
      other = files.createFile(beside.path, { ...beside, durable: true });
      other.write(await beside.content(), 0);
      other.commit();
    }
    file.commit();
  } finally {
    other?.discard();
    file.discard();
  }
}

interface GuardedOptions {
  mayBe?: Replaceable | undefined;
  overwrite: boolean;
  secret?: boolean;
  /** What the file held when `bytes` were made from it. */
  original?: Uint8Array | undefined;
}

/** Where `output` is also the input: what it holds now, and must still hold when the result takes its place. */
export async function originalOf(
  files: Files,
  input: unknown,
  output: string | undefined,
  mayBe: Replaceable,
): Promise<Uint8Array | undefined> {
  if (typeof input !== 'string' || output === undefined || !files.sameFile(input, output)) return undefined;
  await refuseToReplace(files, output, mayBe);
  return files.readSmallFile(output, `the ${mayBe}`);
}

/** An output that is no key file, and so replaces no key. Nor does it replace a package, unless `mayBe` says so. */
export function guarded(files: Files, path: string, bytes: Uint8Array, options: GuardedOptions): KeyOutput {
  const { mayBe, original, ...rest } = options;
  const content = async (): Promise<Uint8Array> => {
    await refuseToReplace(files, path, mayBe);
    if (original && !equalBytes(files.readSmallFile(path, 'the file to replace'), original))
      throw changedMeanwhile(printable(path));
    return bytes;
  };
  return { ...rest, path, isEdit: original !== undefined, content };
}

export function writeGuarded(files: Files, path: string, bytes: Uint8Array, options: GuardedOptions): Promise<void> {
  return writeLocked(files, guarded(files, path, bytes, options));
}

/** Refuses, before any work is done, an output that is one of `inputs`, is taken, or holds a key or an unlike package. */
export async function checkNewOutput(
  files: Files,
  path: string,
  { mayBe, overwrite, inputs }: GuardedOptions & { inputs: readonly unknown[] },
): Promise<void> {
  if (inputs.some((input) => typeof input === 'string' && files.sameFile(input, path)))
    throw usageError(`The result would replace its input, ${printable(path)}.`);
  await refuseToReplace(files, path, mayBe);
  if (!overwrite && files.checkTarget(path))
    throw new ApksealError(
      'exists',
      `${printable(path)} already exists, and was left as it is.\nName another file, or replace it with --force.`,
    );
}
