import { ApksealError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { withoutSecrets } from '../../../base/secrets.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EEXIST: 'a file of that name is in the way',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than the system allows',
  EROFS: 'the file system is read-only',
  EBUSY: 'another program is using it',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'the name is too long',
};

export function errnoOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Runs file calls and words their failure. `action` completes "Cannot ...". */
export function io<T>(action: string, run: () => T): T {
  try {
    return run();
  } catch (cause) {
    if (cause instanceof ApksealError) throw cause;
    const reason = REASONS[errnoOf(cause) ?? ''] ?? (cause as Error).message;
    const hint = action.includes('\ufffd') ? ' The name is not UTF-8: save a list of paths as UTF-8 or UTF-16.' : '';
    throw new ApksealError('io', printable(`Cannot ${withoutSecrets(action)}: ${withoutSecrets(reason)}.${hint}`), {
      cause,
    });
  }
}
