// Hashing, inflating and deflating of whole packages: in WebAssembly where it is allowed, and else in JavaScript.
import { once } from '../../base/cached.js';
import { toBase64, toBinaryString } from '../../bytes/encodings.js';
import type { Inflater, Platform } from '../../crypto/platform.js';
import { deflateWithPako } from '../pako-deflate.js';
import { createPakoInflater } from '../pako-inflater.js';
import { deflaterOver } from '../wasm-zlib.js';
import { WEB_HASHES } from './hashes.js';
import { loadZlib } from './load-zlib.js';
import { type HasherMakers, loadWasmHashes } from './wasm-hashes.js';
import { createWasmInflater } from './wasm-inflater.js';

let fastHashes: HasherMakers = {};
const idleInflaters: Inflater[] = [];

const loadWasm = once(async () => {
  try {
    fastHashes = await loadWasmHashes();
    return true;
  } catch {
    return false;
  }
});

const loadDeflater = once(() => loadZlib().then(deflaterOver, () => deflateWithPako));

const createHash: Platform['createHash'] = (name) => fastHashes[name]?.() ?? WEB_HASHES[name].create();

/** Every pass over a package begins by asking for an inflater, so the hashes are loaded here too. */
async function createInflater(): Promise<Inflater> {
  return (await loadWasm()) ? createWasmInflater().catch(createPakoInflater) : createPakoInflater();
}

export const webBulkWork: Pick<Platform, 'createHash' | 'hashToText' | 'createInflater' | 'withInflater' | 'deflate'> =
  {
    createHash,
    createInflater,
    deflate: async (content, level) => (await loadDeflater())(content, level),

    hashToText(name, bytes, encoding) {
      const hasher = createHash(name);
      hasher.update(bytes);
      return (encoding === 'base64' ? toBase64 : toBinaryString)(hasher.digest());
    },

    async withInflater(use) {
      const inflater = idleInflaters.pop() ?? (await createInflater());
      try {
        return await use(inflater);
      } finally {
        inflater.reset();
        idleInflaters.push(inflater);
      }
    },
  };
