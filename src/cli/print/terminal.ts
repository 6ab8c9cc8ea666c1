import { fstatSync } from 'node:fs';
import { manner } from './manner.js';

export const [STDOUT, STDERR] = [1, 2];

/** How text is to look where it goes. Without a width it is not wrapped. */
export interface Look {
  width: number | undefined;
  hasColour: boolean;
}

/** Node's stream, if it is a terminal's. Making one takes milliseconds, which a pipe or a file need not spend. */
export function terminalAt(descriptor: number): NodeJS.WriteStream | undefined {
  if (process.platform !== 'win32' && !fstatSync(descriptor).isCharacterDevice()) return undefined;
  const stream = descriptor === STDOUT ? process.stdout : process.stderr;
  return stream.isTTY ? stream : undefined;
}

/** As in Node, FORCE_COLOR goes before NO_COLOR. */
export function lookOf(descriptor: number): Look {
  if (manner().isDropIn) return { width: undefined, hasColour: false };
  const terminal = terminalAt(descriptor);
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  return {
    width: terminal?.columns || undefined,
    hasColour: FORCE_COLOR
      ? !['0', 'false'].includes(FORCE_COLOR)
      : terminal !== undefined && !NO_COLOR && TERM !== 'dumb',
  };
}
