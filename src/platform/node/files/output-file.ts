import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  linkSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { ApksealError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import type { OutputOptions } from '../../../bytes/files.js';
import type { ByteSink, OutputFile } from '../../../bytes/sink.js';
import { inheritAccess, whoLosesAccess } from './access.js';
import { inFolder } from './folder.js';
import { errnoOf, io } from './io-error.js';

const unfinished = new Set<string>();
let beforeEachFile: (() => void) | undefined;

/** Calls back just before each temporary file is made, from when on a signal would leave it behind. */
export function onUnfinishedFile(listener: () => void): void {
  beforeEachFile = listener;
}

/** For a process about to die of a signal, when no `finally` will run. */
export function removeUnfinishedFiles(): void {
  for (const temporary of unfinished) rmSync(temporary, { force: true });
}

export function descriptorSink(descriptor: number, action: string): ByteSink {
  return {
    file: { descriptor, action },
    write(bytes, offset) {
      for (let done = 0; done < bytes.length; ) {
        done += io(action, () => writeSync(descriptor, bytes, done, bytes.length - done, offset + done));
      }
    },
  };
}

/**
 * The file that writing to `path` would replace. A rename asks only for the folder's permission, so the file's own is
 * checked here: one that cannot be read may be anybody's key, and one that cannot be written was protected on purpose.
 */
export function replacedAt(path: string): Stats | undefined {
  const action = `write ${path}`;
  const refusal = (reason: string): ApksealError => new ApksealError('io', `Cannot ${printable(action)}: ${reason}.`);
  const replaced = io(action, () => statSync(path, { throwIfNoEntry: false }));
  if (!replaced) return undefined;
  if (!replaced.isFile()) throw refusal(`it is ${replaced.isDirectory() ? 'a folder' : 'not a regular file'}`);
  io(action, () => {
    if (!isPermitted(path, constants.R_OK)) throw refusal('permission to read it is denied, so it was left as it is');
    if (!isPermitted(path, constants.W_OK)) throw refusal('permission to change it is denied, so it was left as it is');
  });
  return replaced;
}

function isPermitted(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch (error) {
    if (errnoOf(error) === 'EACCES' || errnoOf(error) === 'EPERM') return false;
    throw error;
  }
}

/** Through a link, the file that it leads to is replaced, and the link stays. */
export function targetOf(path: string): string {
  // Node's own version drops `link/..` too, and so names another file. The system's fails on some drives of Windows.
  const realPath = process.platform === 'win32' ? realpathSync : realpathSync.native;
  return replacedAt(path) ? io(`write ${path}`, () => realPath(path)) : path;
}

/**
 * Writes to a temporary file beside the target, which takes the target's name only on `commit`. For a `lock`, that file
 * has the name given, and `lastCheck` runs after all that is slow.
 */
export function createFile(
  path: string,
  { overwrite, secret, durable, isEdit }: OutputOptions,
  lock?: { name: string; lastCheck(): void },
): OutputFile {
  const action = `write ${path}`;
  const replaced = replacedAt(path);
  if (replaced && !overwrite) throw alreadyExists(path);
  const target = targetOf(path);
  const name = lock?.name ?? `.apkseal-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  const temporary = inFolder(dirname(target), name);
  beforeEachFile?.();
  const descriptor = io(action, () => openSync(temporary, 'wx', secret || replaced ? 0o600 : 0o666));
  unfinished.add(temporary);
  let isOpen = true;
  const close = (): void => {
    if (!isOpen) return;
    isOpen = false;
    closeSync(descriptor);
  };
  const discard = (): void => {
    close();
    if (unfinished.delete(temporary)) rmSync(temporary, { force: true });
  };
  const takeAccessOf = (old: Stats): void => {
    if (!secret) inheritAccess(descriptor, old);
    const loser = isEdit && whoLosesAccess(descriptor, old);
    if (!loser) return;
    discard();
    throw wouldLockOut(path, loser);
  };
  // Should root be killed, the owner must be able to remove its lock. And a refusal must come before any backup is made.
  if (replaced && isEdit) takeAccessOf(replaced);
  return {
    ...descriptorSink(descriptor, action),
    commit: () =>
      io(action, () => {
        const present = replacedAt(path) ?? replaced;
        if (present) takeAccessOf(present);
        // A power cut must not cost the only copy of something. A new package can be made again.
        if (replaced || durable) fsyncSync(descriptor);
        close();
        // Its owner may have protected the target while this file was being written.
        replacedAt(path);
        lock?.lastCheck();
        if (overwrite) renameOver(temporary, target);
        else renameToNewName(temporary, target);
        unfinished.delete(temporary);
        if (durable) syncFolder(dirname(target));
      }),
    discard,
  };
}

/** Windows and some network file systems cannot sync a folder, and one that is only writable cannot be opened. */
const CANNOT_SYNC = ['EACCES', 'EPERM', 'EISDIR', 'EINVAL', 'ENOTSUP', 'EBADF'];

/** A file's name is part of its folder, so a power cut can lose a file that was itself synced. */
function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(folder, 'r');
    fsyncSync(descriptor);
  } catch (error) {
    if (!CANNOT_SYNC.includes(errnoOf(error) ?? '')) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

const TRIES_ON_WINDOWS = 20;
const PAUSE_MS = 25;

/** Windows replaces no file that is open, and another run or a virus scanner may be reading it for a moment. */
function renameOver(temporary: string, target: string): void {
  for (let left = process.platform === 'win32' ? TRIES_ON_WINDOWS : 1; left > 0; left--) {
    try {
      renameSync(temporary, target);
      return;
    } catch (error) {
      if (left === 1 || !['EPERM', 'EACCES', 'EBUSY'].includes(errnoOf(error) ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
    }
  }
}

/** A hard link fails if the name is taken, where a rename would replace the file. */
function renameToNewName(temporary: string, target: string): void {
  try {
    linkSync(temporary, target);
  } catch (error) {
    if (errnoOf(error) === 'EEXIST' || existsSync(target)) throw alreadyExists(target);
    renameSync(temporary, target);
  }
  rmSync(temporary, { force: true });
}

function alreadyExists(path: string): ApksealError {
  return new ApksealError('exists', `${printable(path)} already exists, and was left as it is.`);
}

function wouldLockOut(path: string, loser: string): ApksealError {
  const reason = `this user cannot give the changed file to ${loser}, which might then lose access`;
  const cure = 'Make the change as root, or as its owner while a member of its group.';
  return new ApksealError('io', `Cannot write ${printable(path)}: ${reason}. It was left as it is.\n${cure}`);
}
