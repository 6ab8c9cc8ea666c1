// To open a Blob costs Chromium as much as to read some megabytes of it, so a pass goes on in one stream.

/** A browser may read ahead to a stream's end, so this is the most of a file that one can hold. */
const LONGEST_STREAM = 32 << 20;
/** One for each worker, or for each of two files that are compared. */
const STREAMS_KEPT = 4;

interface Stream {
  file: Blob;
  reader: ReadableStreamBYOBReader;
  /** Where it will stand once `lastRead` is done. */
  position: number;
  end: number;
  lastRead: Promise<unknown>;
}

/** Reads parts of files. Each method gives null for a file that was changed, moved or locked. */
export class BlobReader {
  /** The longest unused first. */
  private readonly streams = new Set<Stream>();

  async read(file: Blob, start: number, length: number): Promise<ArrayBuffer | null> {
    const part = file.slice(start, start + length);
    const bytes = await part.arrayBuffer().catch(() => null);
    return bytes?.byteLength === length ? bytes : null;
  }

  /** For a read that the next is likely to follow. It fills the start of `buffer`, or of another that it gives. */
  readOn(file: Blob, start: number, length: number, buffer: ArrayBuffer): Promise<ArrayBuffer | null> {
    const goesOn = (one: Stream): boolean => one.file === file && one.position === start && start + length <= one.end;
    const stream = [...this.streams].find(goesOn) ?? openStream(file, start, length);
    if (!stream) return this.read(file, start, length);
    const filled = stream.lastRead.then(() => fill(stream.reader, buffer, length)).catch(() => null);
    stream.lastRead = filled;
    stream.position += length;
    this.streams.delete(stream);
    this.streams.add(stream);
    this.keepOnly(STREAMS_KEPT);
    return filled;
  }

  close(): void {
    this.keepOnly(0);
  }

  private keepOnly(count: number): void {
    for (const stream of this.streams) {
      if (this.streams.size <= count) return;
      this.streams.delete(stream);
      stream.lastRead.then(() => stream.reader.cancel()).catch(() => {});
    }
  }
}

/** Undefined in Safari, whose Blobs cannot fill a given buffer. */
function openStream(file: Blob, start: number, least: number): Stream | undefined {
  if (typeof ReadableStreamBYOBReader === 'undefined') return undefined;
  const end = start + Math.max(least, LONGEST_STREAM);
  try {
    const reader = file.slice(start, end).stream().getReader({ mode: 'byob' });
    return { file, reader, position: start, end, lastRead: Promise.resolve() };
  } catch {
    return undefined;
  }
}

async function fill(reader: ReadableStreamBYOBReader, given: ArrayBuffer, length: number): Promise<ArrayBuffer | null> {
  let buffer = given;
  for (let filled = 0; filled < length; ) {
    const { done, value } = await reader.read(new Uint8Array(buffer, filled, length - filled));
    if (done) return null;
    [buffer, filled] = [value.buffer, filled + value.length];
  }
  return buffer;
}
