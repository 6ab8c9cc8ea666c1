import { createCipheriv } from 'node:crypto';

const HALF = 8;

/** AES-256 key wrap with padding, RFC 5649 4.1, which Bun's ciphers lack. */
export function wrapWithPadding(key: Uint8Array, secret: Uint8Array): Uint8Array {
  const aes = createCipheriv('aes-256-ecb', key, null).setAutoPadding(false);
  const count = Math.ceil(secret.length / HALF);
  const wrapped = Buffer.alloc(HALF * (1 + count));
  wrapped.writeUInt32BE(0xa65959a6, 0);
  wrapped.writeUInt32BE(secret.length, 4);
  wrapped.set(secret, HALF);
  if (count === 1) return aes.update(wrapped);

  // RFC 3394 2.2.1: six rounds over the halves, each encrypted together with the first.
  const first = wrapped.subarray(0, HALF);
  for (let step = 1; step <= 6 * count; step++) {
    const at = HALF * (1 + ((step - 1) % count));
    const block = aes.update(Buffer.concat([first, wrapped.subarray(at, at + HALF)]));
    first.writeBigUInt64BE(block.readBigUInt64BE() ^ BigInt(step));
    wrapped.set(block.subarray(HALF), at);
  }
  return wrapped;
}
