import {
  constants,
  createHash,
  createPrivateKey,
  createPublicKey,
  createSign,
  createVerify,
  hash,
  type KeyObject,
  type SigningOptions,
} from 'node:crypto';
import { crc32 } from 'node:zlib';
import { once } from '../../base/cached.js';
import { unlessFailing } from '../../base/errors.js';
import { toBinaryString } from '../../bytes/encodings.js';
import { type ClassicalAlgorithm, HASHES, type HashName } from '../../crypto/algorithms.js';
import type { Inflater, Platform } from '../../crypto/platform.js';
import { breather } from '../breather.js';
import { deflateWithPako } from '../pako-deflate.js';
import { createPakoInflater } from '../pako-inflater.js';
import { whereSupported } from './crypto/unsupported.js';
import { helperThreads } from './threads/threads.js';
import { createNativeInflater } from './zlib/inflater.js';

export const NODE_HASH_NAMES: Readonly<Record<HashName, string>> = {
  MD5: 'md5',
  'SHA-1': 'sha1',
  'SHA-224': 'sha224',
  'SHA-256': 'sha256',
  'SHA-384': 'sha384',
  'SHA-512': 'sha512',
};

const IS_DENO = 'deno' in process.versions;
const MOST_CACHED_KEYS = 64;
const MOST_IDLE_INFLATERS = 4;

const idleInflaters: Inflater[] = [];
const publicKeys = new Map<string, KeyObject>();

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** OpenSSL takes longer to decode a key than to verify with it, and a package uses each key several times. */
function publicKeyOf(spki: Uint8Array): KeyObject | undefined {
  const id = toBinaryString(spki);
  if (publicKeys.size >= MOST_CACHED_KEYS) publicKeys.clear();
  try {
    if (!publicKeys.has(id)) publicKeys.set(id, createPublicKey({ key: asBuffer(spki), format: 'der', type: 'spki' }));
    return publicKeys.get(id);
  } catch {
    return undefined;
  }
}

function paddingOf(algorithm: ClassicalAlgorithm): SigningOptions {
  return algorithm.pss ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: HASHES[algorithm.hash].size } : {};
}

const loadDeflater = once(async () => {
  const { createWasmDeflater } = await import('./zlib/wasm-deflate.js');
  return unlessFailing(createWasmDeflater) ?? deflateWithPako;
});

async function createInflater(): Promise<Inflater> {
  return createNativeInflater() ?? createPakoInflater();
}

export const nodePlatform: Platform = {
  hash: (name, bytes) => hash(NODE_HASH_NAMES[name], bytes, 'buffer'),

  hashToText: (name, bytes, encoding) =>
    hash(NODE_HASH_NAMES[name], bytes, encoding === 'latin1' ? 'binary' : encoding),

  crc32,

  createHash: (name) => createHash(NODE_HASH_NAMES[name]),

  deflate: async (content, level) => (await loadDeflater())(content, level),

  createInflater,

  async withInflater(use) {
    const inflater = idleInflaters.pop() ?? (await createInflater());
    const result = await use(inflater);
    if (idleInflaters.length < MOST_IDLE_INFLATERS) idleInflaters.push(inflater);
    return result;
  },

  // Bun's one-shot `verify` and `sign` copy the data, and a .SF file can have many megabytes.
  async verify(algorithm, spki, data, signature) {
    const key = publicKeyOf(spki);
    // Deno also says no where it cannot tell: for RSA past 4096 bits, and for P-521 with a short digest.
    const no = IS_DENO ? undefined : false;
    // BoringSSL, in Bun, loads no RSA key with a rare exponent. What Android makes of one is for its rules to say.
    if (!key) return undefined;
    try {
      const verifier = createVerify(NODE_HASH_NAMES[algorithm.hash]).update(data);
      return verifier.verify({ key, ...paddingOf(algorithm) }, signature) || no;
    } catch {
      // Bun has no DSA, and a system's policy may forbid SHA-1.
      return undefined;
    }
  },

  async sign(algorithm, pkcs8, data) {
    const load = (): KeyObject => createPrivateKey({ key: asBuffer(pkcs8), format: 'der', type: 'pkcs8' });
    const key = await whereSupported('sign with a key of this rare kind or size', load);
    const options = { key, ...paddingOf(algorithm) };
    return whereSupported(`sign with ${algorithm.name}`, () =>
      createSign(NODE_HASH_NAMES[algorithm.hash]).update(data).sign(options),
    );
  },

  // Deno's threads do not share file descriptors.
  threads: IS_DENO ? undefined : helperThreads,

  breathe: breather(20, setImmediate),
};
