import { fchmodSync, fchownSync, fstatSync, type Stats } from 'node:fs';
import { unlessFailing } from '../../../base/errors.js';

const READ_WRITE = 0o6;

/**
 * Gives a new file the owner, group and mode of the one that it replaces, as far as this user may: only root may give a
 * file away, only a member may choose a group, and some file systems have neither. What came of it is read from the file.
 */
export function inheritAccess(descriptor: number, { uid, gid, mode }: Stats): void {
  unlessFailing(() => fchownSync(descriptor, fstatSync(descriptor).uid, gid));
  // Another group gets none of the old one's rights but those that everyone has.
  const allowed = fstatSync(descriptor).gid === gid ? 0o777 : 0o707 | ((mode & 0o7) << 3);
  unlessFailing(() => fchmodSync(descriptor, mode & allowed));
  unlessFailing(() => fchownSync(descriptor, uid, gid));
}

/** Who could use the replaced file, and is not known to be able to use the new one. */
export function whoLosesAccess(descriptor: number, { uid, gid, mode }: Stats): string | undefined {
  const now = fstatSync(descriptor);
  const [owner, group, others] = [mode >> 6, mode >> 3, mode];
  const covers = (has: number, had: number): boolean => (had & READ_WRITE & ~has) === 0;
  if (now.gid !== gid && !covers(others, group)) return `its group (${gid})`;
  if (now.uid === uid || uid === 0 || covers(group & others, owner)) return undefined;
  return covers(group, owner) && isKnownMember(uid, gid) ? undefined : `its owner (user ${uid})`;
}

/** Node cannot list another user's groups, and /etc/group lacks those of macOS and of a directory service. */
function isKnownMember(uid: number, gid: number): boolean {
  try {
    const { execFileSync } = process.getBuiltinModule('node:child_process');
    const groups = execFileSync('/usr/bin/id', ['-G', String(uid)], { encoding: 'utf8', stdio: 'pipe' });
    return groups.split(/\s+/).includes(String(gid));
  } catch {
    return false;
  }
}
