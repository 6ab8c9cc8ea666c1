const randomWord = (): number => (Math.random() * 2 ** 32) | 0;

/** Unknown to whoever wrote the names, who could otherwise make them all collide. */
const [KEY_LOW, KEY_HIGH] = [randomWord(), randomWord()];
const FINAL_ROUNDS = 3;

const SCRATCH = new Uint8Array(4096);

/** Of one byte for each character where all fit one, as in a binary string, and else of the name in UTF-16LE. */
export function hashOfName(name: string): number {
  const { length } = name;
  const bytes = 2 * length <= SCRATCH.length ? SCRATCH : new Uint8Array(2 * length);
  let bitsSeen = 0;
  for (let at = 0; at < length; at++) {
    const code = name.charCodeAt(at);
    bytes[at] = code;
    bitsSeen |= code;
  }
  if (bitsSeen <= 0xff) return hashOfBytes(bytes, 0, length);
  for (let at = 0; at < length; at++) {
    bytes[2 * at] = name.charCodeAt(at);
    bytes[2 * at + 1] = name.charCodeAt(at) >>> 8;
  }
  return hashOfBytes(bytes, 0, 2 * length);
}

/**
 * HalfSipHash-1-3. A hash that only starts from a secret, as the quicker ones do, can have collisions that hold for
 * every secret. This one was designed to have none that can be found without it.
 */
export function hashOfBytes(bytes: Uint8Array, start: number, length: number): number {
  let v0 = KEY_LOW;
  let v1 = KEY_HIGH;
  let v2 = KEY_LOW ^ 0x6c796765;
  let v3 = KEY_HIGH ^ 0x74656462;
  const lastWord = length >>> 2;
  for (let round = 0, at = start; round <= lastWord + FINAL_ROUNDS; round++, at += 4) {
    let word = 0;
    if (round < lastWord) {
      word = (bytes[at] as number) | ((bytes[at + 1] as number) << 8);
      word |= ((bytes[at + 2] as number) << 16) | ((bytes[at + 3] as number) << 24);
    } else if (round === lastWord) {
      word = length << 24;
      for (let i = 0; i < (length & 3); i++) word |= (bytes[at + i] as number) << (8 * i);
    } else if (round === lastWord + 1) v2 ^= 0xff;
    v3 ^= word;
    v0 = (v0 + v1) | 0;
    v1 = ((v1 << 5) | (v1 >>> 27)) ^ v0;
    v0 = (v0 << 16) | (v0 >>> 16);
    v2 = (v2 + v3) | 0;
    v3 = ((v3 << 8) | (v3 >>> 24)) ^ v2;
    v0 = (v0 + v3) | 0;
    v3 = ((v3 << 7) | (v3 >>> 25)) ^ v0;
    v2 = (v2 + v1) | 0;
    v1 = ((v1 << 13) | (v1 >>> 19)) ^ v2;
    v2 = (v2 << 16) | (v2 >>> 16);
    v0 ^= word;
  }
  return v1 ^ v3;
}
