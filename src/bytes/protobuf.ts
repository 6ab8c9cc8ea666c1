import { PbfReader } from 'pbf';
import { malformed } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';

const [VARINT, FIXED64, LENGTH, FIXED32] = [0, 1, 2, 5];
const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** What all messages of one file share. */
interface File {
  readonly reader: PbfReader;
  readonly what: string;
  values: number;
}

/** Where a value lies in the file, without its tag and length. */
interface Span {
  readonly start: number;
  readonly end: number;
}

/** `what` names the file in errors. Any call on the result may throw `malformed` or `limit`, and nothing else. */
export function readProtobuf(bytes: Uint8Array, what: string): Message {
  checkLimit('protobufFile', bytes.length);
  return new Message({ reader: new PbfReader(bytes), what, values: 0 }, [{ start: 0, end: bytes.length }], 0);
}

/**
 * A protobuf message, asked by field number. Each question passes over this message's own fields, so ask once.
 * As in Java's parser, an absent field has its default, the last of several values counts, several copies of a message
 * are merged, and a field of another wire type is an unknown one.
 */
export class Message {
  constructor(
    private readonly file: File,
    private readonly parts: readonly Span[],
    private readonly depth: number,
  ) {
    checkLimit('protobufDepth', depth);
  }

  /** Any of these fields. */
  has(...fields: readonly number[]): boolean {
    return this.among(fields).length > 0;
  }

  /** The field that a `oneof` holds. No writer sets two, and Java's parser would drop what stands before the switch. */
  oneOf(...fields: readonly number[]): number | undefined {
    const [field, second] = this.among(fields);
    if (second !== undefined) throw this.damaged('two fields exclude each other');
    return field;
  }

  /** An int32, int64 or enum. Rounded past 2^53. For a uint32, apply `>>> 0`. */
  int(field: number): number {
    const last = this.spans(field, VARINT).at(-1);
    return last ? this.at(last.start).readVarint(true) : 0;
  }

  bool(field: number): boolean {
    return this.int(field) !== 0;
  }

  bytes(field: number): Uint8Array {
    const last = this.spans(field, LENGTH).at(-1);
    return this.file.reader.buf.subarray(last?.start ?? 0, last?.end ?? 0);
  }

  string(field: number): string {
    return this.text(this.bytes(field));
  }

  strings(field: number): string[] {
    return this.spans(field, LENGTH).map(({ start, end }) => this.text(this.file.reader.buf.subarray(start, end)));
  }

  /** An absent message is an empty one: `has` tells them apart. */
  message(field: number): Message {
    return new Message(this.file, this.spans(field, LENGTH), this.depth + 1);
  }

  messages(field: number): Message[] {
    return this.spans(field, LENGTH).map((span) => new Message(this.file, [span], this.depth + 1));
  }

  private among(fields: readonly number[]): number[] {
    const found = new Set<number>();
    this.walk((field) => {
      if (fields.includes(field)) found.add(field);
    });
    return [...found];
  }

  private spans(wanted: number, wantedType: number): Span[] {
    const spans: Span[] = [];
    this.walk((field, type, start, end) => {
      if (field !== wanted || type !== wantedType) return;
      checkLimit('protobufValues', ++this.file.values);
      spans.push({ start, end });
    });
    return spans;
  }

  private walk(visit: (field: number, type: number, start: number, end: number) => void): void {
    for (const { start, end } of this.parts) {
      for (const reader = this.at(start); reader.pos < end; ) {
        const tag = this.varint(end);
        if (tag < 8 || tag > 0xffffffff) throw this.damaged('a field has no valid number');
        const type = tag & 7;
        const length = this.lengthOf(type, end);
        if (length < 0 || length > end - reader.pos) throw this.damaged('a field is longer than what holds it');
        reader.pos += length;
        visit(tag >>> 3, type, reader.pos - length, reader.pos);
      }
    }
  }

  /** Leaves the reader at the value's first byte. */
  private lengthOf(type: number, end: number): number {
    if (type === LENGTH) return this.varint(end);
    if (type === FIXED32) return 4;
    if (type === FIXED64) return 8;
    if (type !== VARINT) throw this.damaged(`a field has the wire type ${type}`);
    const { reader } = this.file;
    const start = reader.pos;
    this.varint(end);
    const length = reader.pos - start;
    reader.pos = start;
    return length;
  }

  /** pbf checks no bounds, and throws a plain error at an eleventh byte. */
  private varint(end: number): number {
    const { reader } = this.file;
    let value: number;
    try {
      value = reader.readVarint(true);
    } catch {
      throw this.damaged('a number does not end');
    }
    if (reader.pos > end) throw this.damaged('a number does not end');
    return value;
  }

  private text(bytes: Uint8Array): string {
    try {
      // Browsers decode no shared memory, so this is a copy.
      return UTF8.decode(new Uint8Array(bytes));
    } catch {
      throw this.damaged('a string is not UTF-8');
    }
  }

  private at(position: number): PbfReader {
    this.file.reader.pos = position;
    return this.file.reader;
  }

  private damaged(reason: string): Error {
    return malformed(`${this.file.what} is damaged: ${reason}`);
  }
}
