import { constants, createInflateRaw } from 'node:zlib';
import { malformed } from '../../../base/errors.js';
import type { Inflater } from '../../../crypto/platform.js';

/** The native handle behind a zlib stream. It is the same from Node 10 to 24, but not public. */
interface ZlibInternals {
  _handle?: {
    reset(): void;
    writeSync?(
      flush: number,
      from: Uint8Array,
      at: number,
      length: number,
      to: Uint8Array,
      toAt: number,
      room: number,
    ): void;
    onerror(message: string): void;
  };
  _writeState?: Uint32Array;
}

const OUTPUT_SIZE = 256 * 1024;

/**
 * zlib's public calls either hold a whole entry or allocate for each piece, and build a stream for each
 * entry. Its handle inflates into one reused buffer. Returns undefined where Node no longer offers that.
 */
export function createNativeInflater(): Inflater | undefined {
  const stream = createInflateRaw() as ZlibInternals;
  const { _handle: handle, _writeState: state } = stream;
  if (!handle?.writeSync || !(state instanceof Uint32Array)) return undefined;
  const write = handle.writeSync.bind(handle);
  const output = new Uint8Array(OUTPUT_SIZE);
  let failure: string | undefined;
  handle.onerror = (message) => {
    failure = message;
  };
  return {
    reset() {
      failure = undefined;
      handle.reset();
    },
    push(deflated, isLast, emit) {
      // Under Z_FINISH, Node reports a stream that has not ended as an error.
      const flush = isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
      let unread = deflated.length;
      for (let room = 0; room === 0; ) {
        write(flush, deflated, deflated.length - unread, unread, output, 0, OUTPUT_SIZE);
        if (failure !== undefined) throw malformed(failure);
        room = state[0] as number;
        unread = state[1] as number;
        if (room < OUTPUT_SIZE) emit(output.subarray(0, OUTPUT_SIZE - room));
      }
      return unread;
    },
  };
}
