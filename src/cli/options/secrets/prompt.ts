import { readSync } from 'node:fs';
import { checkLimit } from '../../../base/limits.js';
import { printable } from '../../../base/printable.js';
import { MemorySink } from '../../../bytes/sink.js';
import { decodeText } from '../../../bytes/text.js';
import { errnoOf, io } from '../../../platform/node/files/io-error.js';
import { printRawError } from '../../print/output.js';
import { beforeDying, dieOf, releaseSignals } from '../../process/signals.js';

const piped = new MemorySink();
let linesTaken = 0;

// Node's terminal modules load its streams and sockets, which takes 5 ms that most runs need not spend.
export const isInteractive = (): boolean => process.getBuiltinModule('node:tty').isatty(0);

/** The next line from the terminal or a pipe, or undefined at the end of input. Only a terminal sees the prompt. */
export async function askLine(prompt: string, { hidden }: { hidden: boolean }): Promise<string | undefined> {
  await releaseSignals();
  return isInteractive() ? fromTerminal(printable(prompt), hidden) : fromPipe();
}

async function fromTerminal(prompt: string, hidden: boolean): Promise<string | undefined> {
  const { createInterface } = process.getBuiltinModule('node:readline');
  beforeDying(() => process.stdin.setRawMode(false));
  // With no output, readline edits the line in raw mode and echoes nothing. Echo is off before the prompt shows.
  const reader = createInterface({ input: process.stdin, terminal: hidden, historySize: 0 });
  printRawError(prompt);
  const line = await new Promise<string | undefined>((resolve) => {
    reader.once('line', resolve);
    reader.once('close', () => resolve(undefined));
    // In raw mode Ctrl-C is a key like any other.
    reader.once('SIGINT', () => dieOf('SIGINT'));
  });
  reader.close();
  await releaseSignals();
  if (hidden) printRawError('\n');
  return line;
}

/** Reads no further than it must, so a pipe that stays open does not hold the process. */
function fromPipe(): string | undefined {
  const piece = new Uint8Array(1 << 16);
  for (let hasEnded = false; ; ) {
    const lines = decodeText(piped.bytes).split('\n');
    if (linesTaken < lines.length - 1) return lines[linesTaken++];
    if (hasEnded) return lines[linesTaken++] || undefined;
    const read = io('read standard input', () => readWaiting(piece));
    piped.write(piece.subarray(0, read));
    checkLimit('keyFile', piped.size);
    hasEnded = read === 0;
  }
}

function readWaiting(piece: Uint8Array): number {
  for (;;) {
    try {
      return readSync(0, piece);
    } catch (error) {
      if (errnoOf(error) === 'EOF' || errnoOf(error) === 'EBADF') return 0;
      if (errnoOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}
