import { writeSync } from 'node:fs';
import { jsonLine } from '../../base/printable.js';
import { toUtf8 } from '../../bytes/encodings.js';
import { errnoOf, io } from '../../platform/node/files/io-error.js';
import { type Line, type Styled, styled } from './line.js';
import { manner } from './manner.js';
import { onlyWhatIsWrong, render } from './render.js';
import { lookOf, STDERR, STDOUT, terminalAt } from './terminal.js';

/** Writes straight to the descriptor: that keeps memory flat behind a slow reader, and starts sooner than a stream. */
function write(descriptor: number, bytes: Uint8Array): void {
  io('write the output', () => {
    for (let done = 0; done < bytes.length; ) {
      try {
        done += writeSync(descriptor, bytes, done);
      } catch (error) {
        // The reader has gone, as `head` does. The exit code still tells the answer.
        if (errnoOf(error) === 'EPIPE') return;
        if (errnoOf(error) !== 'EAGAIN') throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      }
    }
  });
}

function writeText(descriptor: number, text: string): void {
  // A Windows console reads raw bytes in its own code page; only Node's stream converts them.
  const terminal = process.platform === 'win32' && terminalAt(descriptor);
  if (terminal) terminal.write(text);
  else write(descriptor, toUtf8(text));
}

function writeLines(descriptor: number, lines: readonly Styled[]): void {
  if (lines.length === 0) return;
  const look = lookOf(descriptor);
  writeText(descriptor, `${lines.flatMap((line) => render(line, look, manner().paths)).join('\n')}\n`);
}

/** In a pipe each is one line, whatever it holds: control characters and line breaks are escaped. */
export function printAll(lines: readonly Line[]): void {
  writeLines(STDOUT, manner().isQuiet ? onlyWhatIsWrong(lines.map(styled)) : lines.map(styled));
}

export function print(...lines: Line[]): void {
  printAll(lines);
}

export function printError(...lines: Line[]): void {
  writeLines(
    STDERR,
    lines.map(styled).filter(({ tone }) => tone !== 'note' || !manner().isQuiet),
  );
}

/** Every result has `findings`, so that a script can read them without knowing the command. */
export function printJson(result: object): void {
  writeText(STDOUT, `${jsonLine('findings' in result ? result : { ...result, findings: [] })}\n`);
}

/** For binary output, and for text whose outside parts have been through `printable`. */
export function printRaw(output: Uint8Array | string): void {
  if (typeof output === 'string') writeText(STDOUT, output);
  else write(STDOUT, output);
}

/** For prompts and progress, which end no line. Outside parts must have been through `printable`. */
export function printRawError(text: string): void {
  writeText(STDERR, text);
}
