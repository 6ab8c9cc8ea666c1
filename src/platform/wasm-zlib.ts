// zip.js's build of classic zlib. It gives Java's bytes, as pako does, but needs no warming up.
import { MemorySink } from '../bytes/sink.js';

/** The module's exports. Each `process` gives zlib's status in the top byte, and the count of bytes written below it. */
export interface Zlib {
  memory: { buffer: ArrayBuffer };
  malloc(size: number): number;
  deflate_new(): number;
  deflate_init_raw(stream: number, level: number): number;
  deflate_process(stream: number, from: number, length: number, to: number, room: number, flush: number): number;
  deflate_last_consumed(stream: number): number;
  deflate_end(stream: number): number;
  inflate_new(): number;
  inflate_init_raw(stream: number): number;
  inflate_process(stream: number, from: number, length: number, to: number, room: number, flush: number): number;
  inflate_last_consumed(stream: number): number;
  inflate_end(stream: number): number;
}

export const Flush = { none: 0, finish: 4 } as const;
export const Status = { ok: 0, streamEnd: 1, dataError: -3, needsInput: -5 } as const;

export type Deflater = (content: Uint8Array, level: number) => Uint8Array;

const PIECE = 1 << 16;

export function deflaterOver(zlib: Zlib): Deflater {
  const [input, output] = [zlib.malloc(PIECE), zlib.malloc(PIECE)];
  return (content, level) => {
    const stream = zlib.deflate_new();
    const deflated = new MemorySink(content.length >>> 1);
    let status = zlib.deflate_init_raw(stream, level);
    for (let at = 0; status === Status.ok; at += zlib.deflate_last_consumed(stream)) {
      const piece = content.subarray(at, at + PIECE);
      new Uint8Array(zlib.memory.buffer).set(piece, input);
      const result = zlib.deflate_process(
        stream,
        input,
        piece.length,
        output,
        PIECE,
        piece.length > 0 ? Flush.none : Flush.finish,
      );
      deflated.write(new Uint8Array(zlib.memory.buffer, output, result & 0xffffff));
      status = result >> 24;
    }
    zlib.deflate_end(stream);
    if (status !== Status.streamEnd) throw new Error(`zlib failed with the status ${status}.`);
    return deflated.bytes;
  };
}
