// Hashing, inflating and deflating of whole packages: in WebAssembly where it is allowed, and else in JavaScript.
import { toBase64, toBinaryString } from '../../bytes/encodings.js';
import type { Inflater, Platform } from '../../crypto/platform.js';
import { deflateWithPako } from '../pako-deflate.js';
import { createPakoInflater } from '../pako-inflater.js';
import { type Deflater, deflaterOver } from '../wasm-zlib.js';
import { WEB_HASHES } from './hashes.js';
import { loadZlib } from './load-zlib.js';
import { type HasherMakers, loadWasmHashes } from './wasm-hashes.js';
import { createWasmInflater } from './wasm-inflater.js';

let fastHashes: HasherMakers = {};
let loading: Promise<boolean> | undefined;
let deflater: Promise<Deflater | Platform['deflate']> | undefined;
const idleInflaters: Inflater[] = [];

async function loadWasm(): Promise<boolean> {
  try {
    fastHashes = await loadWasmHashes();
    return true;
  } catch {
    return false;
  }
}

const createHash: Platform['createHash'] = (name) => fastHashes[name]?.() ?? WEB_HASHES[name].create();

/** Every pass over a package begins by asking for an inflater, so the hashes are loaded here too. */
async function createInflater(): Promise<Inflater> {
  loading ??= loadWasm();
  return (await loading) ? createWasmInflater().catch(createPakoInflater) : createPakoInflater();
}

export const webBulkWork: Pick<Platform, 'createHash' | 'hashToText' | 'createInflater' | 'withInflater' | 'deflate'> =
  {
    createHash,
    createInflater,

    async deflate(content, level) {
      deflater ??= loadZlib().then(deflaterOver, () => deflateWithPako);
      return (await deflater)(content, level);
    },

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
