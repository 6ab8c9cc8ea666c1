import { printable } from './printable.js';

/** Why a call failed. Codes are stable; messages may be reworded. */
export type ErrorCode =
  | 'usage'
  | 'io'
  | 'exists'
  | 'aborted'
  | 'source-changed'
  | 'malformed'
  | 'limit'
  | 'unsignable'
  | 'unsupported'
  | 'bad-key-file'
  | 'wrong-store-password'
  | 'wrong-key-password'
  | 'password-needed'
  | 'unknown-alias'
  | 'alias-needed'
  | 'key-mismatch'
  | 'signer-failed';

/**
 * The one error that the library throws. Branch on its `code`, and show its `message`, which holds no secret.
 * A package that does not verify is a report, not an error.
 *
 * @example
 * await loadSigner({ keystore, password }).catch((error) => {
 *   if (error instanceof ApksealError && error.code === 'wrong-store-password') return askAgain();
 *   throw error;
 * });
 */
export class ApksealError extends Error {
  override readonly name: string = 'ApksealError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function malformed(message: string): ApksealError {
  return new ApksealError('malformed', message);
}

/** The bytes end before what they describe does. */
export class CutShort extends ApksealError {
  constructor(message: string) {
    super('malformed', message);
  }
}

export function usageError(message: string): ApksealError {
  return new ApksealError('usage', message);
}

export function unsignable(message: string): ApksealError {
  return new ApksealError('unsignable', message);
}

/** True for a fault in the bytes being read, as opposed to trouble in reading them. */
export function isDamage(error: unknown): error is ApksealError {
  return error instanceof ApksealError && (error.code === 'malformed' || error.code === 'limit');
}

/** Damage, or a package that cannot be signed: a no, as opposed to a question that could not be asked. */
export function isAboutContent(error: unknown): error is ApksealError {
  return isDamage(error) || (error instanceof ApksealError && error.code === 'unsignable');
}

/** Hands damage back as a value, so that it can become evidence. Every other error goes on. */
export function damageOf(error: unknown): ApksealError {
  if (isDamage(error)) return error;
  throw error;
}

/** Undefined for any error at all. Where only damage may be passed over, use `unlessDamaged`. */
export function unlessFailing<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

/** Rejects as soon as `signal` fires, also if `work` never ends. */
export async function untilAborted<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  throwIfAborted(signal);
  if (!signal) return work();
  let stop = (): void => {};
  const stopped = new Promise<void>((resolve) => {
    stop = resolve;
  });
  signal.addEventListener('abort', stop);
  try {
    return (await Promise.race([work(), stopped])) as T;
  } finally {
    signal.removeEventListener('abort', stop);
    throwIfAborted(signal);
  }
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new ApksealError('aborted', 'The operation was cancelled.', { cause: signal.reason });
}

export function badKeyFile(message: string, cause?: unknown): ApksealError {
  return new ApksealError('bad-key-file', message, { cause });
}

/** `name` is already printable. */
export function changedMeanwhile(name: string): ApksealError {
  return new ApksealError(
    'source-changed',
    `Another program changed ${name} meanwhile, so it was left as it is. Try again.`,
  );
}

/** Puts the file's name before a complaint about its content. `verb` completes "Cannot ...". */
export function naming(verb: string, file: string | null): (error: unknown) => never {
  return (error) => {
    if (!isAboutContent(error)) throw error;
    const message = `Cannot ${verb} ${printable(file ?? 'the package')}: ${error.message}${isDamage(error) ? '.' : ''}`;
    throw new ApksealError(error.code, message, { cause: error });
  };
}
