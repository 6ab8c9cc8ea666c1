const randomWord = (): number => (Math.random() * 2 ** 32) | 0;

/** Unknown to whoever wrote the names, who could otherwise make them all collide. */
const [KEY_LOW, KEY_HIGH] = [randomWord(), randomWord()];
const FINAL_ROUNDS = 3;

/**
 * HalfSipHash-1-3 of the name in UTF-16LE. A hash that only starts from a secret, as the quicker ones do, can have
 * collisions that hold for every secret. This one was designed to have none that can be found without it.
 */
export function hashOfName(name: string): number {
  let v0 = KEY_LOW;
  let v1 = KEY_HIGH;
  let v2 = KEY_LOW ^ 0x6c796765;
  let v3 = KEY_HIGH ^ 0x74656462;
  const { length } = name;
  const lastWord = length >>> 1;
  for (let round = 0; round <= lastWord + FINAL_ROUNDS; round++) {
    let word = 0;
    if (round < lastWord) word = name.charCodeAt(2 * round) | (name.charCodeAt(2 * round + 1) << 16);
    else if (round === lastWord) word = (length << 25) | (length & 1 ? name.charCodeAt(length - 1) : 0);
    else if (round === lastWord + 1) v2 ^= 0xff;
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
