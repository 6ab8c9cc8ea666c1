// A file's lock is the temporary file that will replace it. A writer makes one under a name of its own, and holds the
// lock if it then finds no other for that file: of two writers, at least the later one sees the other.
//
// A lock is taken away by deleting it. Its holder then has nothing left to rename, so a holder that was wrongly taken
// for dead fails, and harms nothing. No name is used twice, so the lock that is deleted is the one that was judged.

import { createHash, randomUUID } from 'node:crypto';
import { lstatSync, readdirSync, readlinkSync, statSync, unlinkSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname } from 'node:path';
import { ApksealError, changedMeanwhile, unlessFailing } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import type { OutputOptions } from '../../../bytes/files.js';
import type { OutputFile } from '../../../bytes/sink.js';
import { inFolder } from './folder.js';
import { errnoOf, io } from './io-error.js';
import { createFile, targetOf } from './output-file.js';

/** A holder touches its lock this often, in milliseconds. One that stays untouched for `STALE_AFTER` is taken away. */
const TOUCH_EVERY = 1000;
const STALE_AFTER = 10_000;
const STICKY = 0o1000;

const tagOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 12);

/** Process IDs mean the same only on one machine, and in one container. */
const ownMachine = (): string =>
  tagOf(`${unlessFailing(hostname)} ${unlessFailing(() => readlinkSync('/proc/self/ns/pid'))}`);

function hasEnded(lock: string): boolean {
  const [, , machine, pid] = lock.split('-');
  try {
    if (machine === ownMachine()) process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return errnoOf(error) === 'ESRCH';
  }
}

/** Gives a function that takes away the stale locks on `target`, and says whether any is left but the one named. */
function watchLocks(target: string, prefix: string): (own?: string) => boolean {
  const folder = dirname(target);
  // Clocks differ between machines, so a lock's age is how long this process has seen it unchanged.
  const firstSeen = new Map<string, number>();
  const isHeld = (lock: string): boolean => {
    const path = inFolder(folder, lock);
    const found = unlessFailing(() => lstatSync(path));
    if (found && !mayReplace(found.uid, target)) return false;
    const state = `${lock} ${found?.mtimeMs}`;
    const since = firstSeen.get(state) ?? performance.now();
    firstSeen.set(state, since);
    if (!hasEnded(lock) && performance.now() - since < STALE_AFTER) return true;
    io(`remove the stale lock ${path}`, () => {
      try {
        unlinkSync(path);
      } catch (error) {
        if (errnoOf(error) !== 'ENOENT') throw error;
      }
    });
    return false;
  };
  return (own) =>
    readdirSync(folder).filter((name) => name.startsWith(prefix) && name !== own && isHeld(name)).length > 0;
}

/** In a folder such as /tmp, nobody else could remove a stranger's lock. But nor can the stranger replace the file. */
function mayReplace(uid: number, target: string): boolean {
  const folder = statSync(dirname(target));
  const owner = statSync(target, { throwIfNoEntry: false })?.uid ?? process.geteuid?.();
  return !(folder.mode & STICKY) || [0, folder.uid, owner].includes(uid);
}

function stateOf(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  return `${found?.ino} ${found?.size} ${found?.mtimeMs}`;
}

export async function lockFile(path: string, options: OutputOptions): Promise<OutputFile> {
  const action = `write ${path}`;
  const target = targetOf(path);
  // Windows and macOS take several spellings for one name.
  const prefix = `.apkseal-${tagOf(basename(target).normalize().toLowerCase())}-`;
  const watch = watchLocks(target, prefix);
  const isTaken = (own?: string): boolean => {
    try {
      return io(action, () => watch(own));
    } catch (error) {
      // A new file needs no lock to be safe, so it can go into a folder that cannot be listed.
      if (options.overwrite) throw error;
      return false;
    }
  };
  for (;;) {
    if (!isTaken()) {
      const name = `${prefix}${ownMachine()}-${process.pid}-${randomUUID()}.lock`;
      let before: string;
      // Other programs, such as Java's keytool, know nothing of the lock.
      const lastCheck = (): void => {
        if (options.overwrite && stateOf(path) !== before) throw changedMeanwhile(printable(path));
      };
      const file = createFile(path, options, { name, lastCheck });
      try {
        if (!isTaken(name)) {
          before = io(action, () => stateOf(path));
          return held(file, inFolder(dirname(target), name), path);
        }
      } catch (error) {
        file.discard();
        throw error;
      }
      file.discard();
    }
    await new Promise((resume) => setTimeout(resume, 10 + 40 * Math.random()));
  }
}

function held(file: OutputFile, lock: string, path: string): OutputFile {
  const touching = setInterval(() => unlessFailing(() => utimesSync(lock, new Date(), new Date())), TOUCH_EVERY);
  return {
    ...file,
    commit() {
      try {
        file.commit();
      } catch (error) {
        const wasTakenAway = error instanceof ApksealError && errnoOf(error.cause) === 'ENOENT';
        throw wasTakenAway ? changedMeanwhile(printable(path)) : error;
      }
    },
    discard() {
      clearInterval(touching);
      file.discard();
    },
  };
}
