import { statSync } from 'node:fs';
import { ApksealError, type ErrorCode, unlessFailing } from '../../../base/errors.js';
import { failureLines } from '../../print/failure.js';
import { printError } from '../../print/output.js';
import type { Arguments } from '../parse.js';
import { askPassword, MOST_TRIES, mayAskAgain, resolvePassword } from './passwords.js';

/** A password that a command may need. A token's PIN is never one of these: each wrong try brings it nearer to locking. */
export interface Wanted {
  of: 'keystore' | 'key';
  option: string;
  /** Such as "keystore password for a.jks". */
  what: string;
}

const WRONG: Record<Wanted['of'], ErrorCode> = { keystore: 'wrong-store-password', key: 'wrong-key-password' };

/** The passwords of one piece of work, kept so that it can be repeated with only the wrong one asked for again. */
export class PasswordTries {
  private readonly known = new Map<string, { of: Wanted['of']; password: string; isTyped: boolean }>();
  private readonly misses = new Map<string, number>();

  constructor(private readonly args: Arguments) {}

  /** What its option gives, if that is there. */
  async given(wanted: Wanted): Promise<string | undefined> {
    const spec = this.args.text(wanted.option);
    if (spec === undefined) return undefined;
    return this.once(wanted, spec === 'stdin', () => resolvePassword(spec, wanted.what));
  }

  ask(wanted: Wanted): Promise<string> {
    return this.once(wanted, true, () => askPassword(wanted.what, wanted.option));
  }

  /** Repeats `work` while it fails on a password that was typed at a terminal and has tries left. */
  async repeat<T>(work: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof ApksealError) || !this.forgetWrong(error.code)) throw error;
        printError(...failureLines(error.message).slice(0, 1));
      }
    }
  }

  private async once({ of, option, what }: Wanted, isTyped: boolean, read: () => Promise<string>): Promise<string> {
    const id = `${option} ${what}`;
    const known = this.known.get(id) ?? { of, isTyped, password: await read() };
    this.known.set(id, known);
    return known.password;
  }

  /** Files are opened in turn, so the wrong password is the last of its kind. */
  private forgetWrong(code: ErrorCode): boolean {
    const [id, last] = [...this.known].findLast(([, { of }]) => WRONG[of] === code) ?? [];
    if (id === undefined || !last?.isTyped || !mayAskAgain() || namesPipe(this.args)) return false;
    const misses = (this.misses.get(id) ?? 0) + 1;
    this.misses.set(id, misses);
    this.known.delete(id);
    return misses < MOST_TRIES;
  }
}

/** A pipe, such as the shell's <(...), cannot be read a second time. */
function namesPipe({ operands, given }: Arguments): boolean {
  return [...operands, ...given.map(({ value }) => value)].some((word) => unlessFailing(() => statSync(word).isFIFO()));
}
