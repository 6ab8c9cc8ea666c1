import {
  constants,
  createCipheriv,
  createDecipheriv,
  createHmac,
  createPublicKey,
  generateKeyPair,
  type KeyPairKeyObjectResult,
  pbkdf2,
  publicEncrypt,
  randomBytes,
} from 'node:crypto';
import { promisify } from 'node:util';
import { concat } from '../../../bytes/bytes.js';
import type { ClassicalKeySpec, KeyCrypto } from '../../../crypto/key-crypto.js';
import { NODE_HASH_NAMES } from '../platform.js';
import { wrapWithPadding } from './key-wrap.js';
import { whereSupported } from './unsupported.js';

function generate(spec: ClassicalKeySpec): Promise<KeyPairKeyObjectResult> {
  const pair = promisify(generateKeyPair);
  if (spec.type === 'EC') return pair('ec', { namedCurve: spec.curve.name });
  if (spec.type === 'RSA') return pair('rsa', { modulusLength: spec.bits });
  // FIPS 186-4 4.2. Java signs with SHA-1 only where q has 160 bits.
  return pair('dsa', { modulusLength: spec.bits, divisorLength: spec.bits > 1024 ? 256 : 160 });
}

export const nodeKeyCrypto: KeyCrypto = {
  randomBytes: (length) => randomBytes(length),

  hmac: async (hash, key, data) => createHmac(NODE_HASH_NAMES[hash], key).update(data).digest(),

  pbkdf2: (hash, password, salt, iterations, length) =>
    promisify(pbkdf2)(password, salt, iterations, length, NODE_HASH_NAMES[hash]),

  async cbc(direction, cipher, blocks) {
    const { name, key, iv } = cipher;
    // OpenSSL 3 keeps these two in a provider that Node loads only with a flag.
    if (name === 'RC2' || name === 'DES')
      return (await import('../../forge-ciphers.js')).forgeCbc(direction, cipher, blocks);
    const algorithm = name === 'AES' ? `aes-${8 * key.length}-cbc` : 'des-ede3-cbc';
    const engine = direction === 'encrypt' ? createCipheriv(algorithm, key, iv) : createDecipheriv(algorithm, key, iv);
    engine.setAutoPadding(false);
    return concat([engine.update(blocks), engine.final()]);
  },

  async wrapForRsa(spki, secret) {
    const key = createPublicKey({ key: Buffer.from(spki), format: 'der', type: 'spki' });
    const aesKey = randomBytes(32);

    const wrappedKey = publicEncrypt({ key, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: 'sha1' }, aesKey);
    return concat([wrappedKey, wrapWithPadding(aesKey, secret)]);
  },

  async generateKeyPair(spec) {
    const { privateKey, publicKey } = await whereSupported(`make a ${spec.type} key`, () => generate(spec));
    return {
      pkcs8: privateKey.export({ type: 'pkcs8', format: 'der' }),
      spki: publicKey.export({ type: 'spki', format: 'der' }),
    };
  },
};
