// The few branches that only the single file takes. test/executable runs the file itself.
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect, test, vi } from 'vitest';
import { whereSupported } from '../../../src/platform/node/crypto/unsupported.ts';
import { loadBinding } from '../../../src/platform/node/pkcs11/binding.ts';
import { scratch } from '../../support/run.js';

vi.mock('../../../src/platform/node/installation.ts', () => ({ IS_EXECUTABLE: true }));

const at = scratch();

function folderWith(name, code) {
  mkdirSync(at(name, 'pkcs11js'), { recursive: true });
  writeFileSync(at(name, 'pkcs11js', 'index.js'), code);
  return at(name);
}

test('pkcs11js comes from the first full path on NODE_PATH that has it', () => {
  const [whole, broken] = [folderWith('whole', 'exports.from = "whole";'), folderWith('broken', 'throw 1;')];
  const load = (...folders) => vi.stubEnv('NODE_PATH', folders.join(delimiter)) && loadBinding();
  expect(load(at('none'), whole, broken)).toEqual({ from: 'whole' });
  for (const folders of [[], ['test/support/mock-token'], [broken, whole]])
    expect(() => load(...folders)).toThrow(/needs the package pkcs11js. Set NODE_PATH/);
});

test('what the runtime lacks is refused with the way out, and other failures pass through', async () => {
  const failing = (code) => whereSupported('sign with DSA', () => Promise.reject({ code }));
  await expect(failing('ERR_OSSL_EVP_UNSUPPORTED_ALGORITHM')).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringMatching(/cannot sign with DSA.*npm package/),
  });
  await expect(failing('ERR_OSSL_EC_INVALID_ENCODING')).rejects.toMatchObject({ code: 'unsupported' });
  await expect(failing('ERR_OSSL_RSA_DATA_TOO_LARGE')).rejects.toEqual({ code: 'ERR_OSSL_RSA_DATA_TOO_LARGE' });
});
