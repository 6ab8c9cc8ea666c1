import { createCipheriv, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { wrapWithPadding } from '../../../src/platform/node/crypto/key-wrap.ts';

test.each([1, 7, 8, 9, 16, 17, 138, 1217, 9400])('a secret of %i bytes is wrapped as OpenSSL wraps it', (length) => {
  const [key, secret] = [randomBytes(32), randomBytes(length)];
  const wrapper = createCipheriv('id-aes256-wrap-pad', key, Buffer.from('a65959a6', 'hex'));
  expect(wrapWithPadding(key, secret)).toEqual(Buffer.concat([wrapper.update(secret), wrapper.final()]));
});
