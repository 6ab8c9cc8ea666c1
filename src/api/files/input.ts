import { packageHost } from '#host';
import { type AppFile, holdsArchive, type OpenedPackage, openPackage } from '../../android/open-package.js';
import { usageError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { RunOptions } from '../../base/run-options.js';
import { asBytes } from '../../bytes/bytes.js';
import { blobSource, bytesSource, type OpenSource, readAll, withSource } from '../../bytes/source.js';
import { sourceBehind } from '../../bytes/stand-in.js';

/** A path (in Node), bytes, or a Blob or File. A path or Blob is never read whole. */
export type Input = string | Uint8Array | ArrayBuffer | Blob;

export function nameOfInput(input: Input): string | null {
  if (typeof input === 'string') return input;
  return typeof File !== 'undefined' && input instanceof File ? input.name : null;
}

function openInput(input: Input): OpenSource {
  if (typeof input === 'string') return packageHost.openFile(input);
  const bytes = asBytes(input);
  if (bytes) return bytesSource(bytes);
  if (input instanceof Blob) return sourceBehind(input) ?? blobSource(input);
  throw usageError('The input must be a path, a Uint8Array, an ArrayBuffer or a Blob.');
}

export async function withInput<T>(input: Input, use: (source: OpenSource) => Promise<T>): Promise<T> {
  return withSource(openInput(input), use);
}

export function withPackage<T>(input: Input, use: (opened: OpenedPackage) => Promise<T>): Promise<T> {
  return withInput(input, async (source) => use(await openPackage(packageHost, source, nameOfInput(input))));
}

export function readWhole(input: Input, limit: keyof typeof LIMITS): Promise<Uint8Array> {
  return withInput(input, (source) => readAll(source, limit));
}

export function checkLevels(
  options: RunOptions & { minSdkVersion?: number | undefined; maxSdkVersion?: number | undefined },
): void {
  for (const [name, value] of Object.entries(options)) {
    if (!/SdkVersion$|^threads$/.test(name) || value === undefined) continue;
    if (!Number.isInteger(value) || value < 1 || value > 0x7fffffff)
      throw usageError(`${name} must be a whole number from 1 up.`);
  }
  const { minSdkVersion: min, maxSdkVersion: max } = options;
  if (min !== undefined && max !== undefined && min > max)
    throw usageError(`The minimum SDK version, ${min}, is above the maximum, ${max}.`);
}

/** The files of one app, each opened only while it is read. */
export function appFilesOf(given: Input | readonly Input[]): AppFile[] {
  const inputs: readonly Input[] = Array.isArray(given) ? given : [given];
  if (inputs.length === 0 || inputs.length > LIMITS.splits.most)
    throw usageError(`An app has from 1 to ${LIMITS.splits.most} APKs, not ${inputs.length}.`);
  return inputs.map((input, index) => {
    const file = nameOfInput(input);
    return { file, label: file ?? `APK ${index + 1}`, read: (use) => withInput(input, use) };
  });
}

/** False for what cannot be opened, such as a pipe. */
export function isArchive(input: Input): Promise<boolean> {
  return withInput(input, (source) => holdsArchive(packageHost, source)).catch(() => false);
}
