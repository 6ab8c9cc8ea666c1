import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { host } from '#host';
import { listKeys } from '../../../../src/api/keys/list.ts';
import { loadKey, loadSigner } from '../../../../src/api/keys/signers.ts';
import { ApksealError } from '../../../../src/base/errors.ts';
import { readKeyFile } from '../../../../src/keys/files/key-file.ts';
import { generatePair } from '../../../../src/keys/pair/generate.ts';
import { findKey, openKeystore, unlockKey } from '../../../../src/keys/stores/keystore.ts';
import { webKeyCrypto } from '../../../../src/platform/web/key-crypto.ts';
import { freshKey, keyFixture, FIXTURE_PASSWORD as password } from '../../../support/keys.js';

const read = (name) => readFileSync(keyFixture(name));
const pem = read('apkseal-0.1.0.x509.pem');
const certificate = new X509Certificate(pem);
const jks = read('apkseal-0.1.0.jks');
const p12 = read('apkseal-0.1.0.p12');
const STORES = [
  'apkseal-0.1.0.p12',
  'apkseal-0.1.0.jceks',
  'openssl-legacy.p12',
  'openssl-3.p12',
  'keytool-17.p12',
  'keytool-17.jceks',
  'bouncy-castle.bks',
];
const isTheKey = (pkcs8) =>
  certificate.checkPrivateKey(createPrivateKey({ key: Buffer.from(pkcs8), format: 'der', type: 'pkcs8' }));
const failure = (code, message) => ({ code, message: expect.stringMatching(message) });

describe.each(STORES)('%s', (name) => {
  test('opens', async () => {
    const { privateKey, certificates } = await loadKey({ keystore: read(name), password });
    expect(isTheKey(privateKey)).toBe(true);
    expect(Buffer.from(certificates[0])).toEqual(certificate.raw);
  });

  test("opens with the browser's primitives", async () => {
    const web = { ...host, ...webKeyCrypto };
    const store = await openKeystore(web, readKeyFile(read(name), name), { password });
    expect(isTheKey((await unlockKey(web, store, findKey(store), {})).pkcs8)).toBe(true);
  });

  test('refuses a wrong or missing password', async () => {
    await expect(loadKey({ keystore: read(name), password: 'other' })).rejects.toMatchObject({
      code: 'wrong-store-password',
    });
    await expect(loadKey({ keystore: read(name) })).rejects.toMatchObject({ code: 'password-needed' });
  });

  test('cut short, it is never blamed on the password', async () => {
    const whole = read(name);
    for (let length = 16; length < whole.length; length += 13) {
      for (const keystore of [whole.subarray(0, length), Buffer.from(whole.toString('base64').slice(0, length + 8))]) {
        await expect(loadKey({ keystore, password })).rejects.toMatchObject(failure('bad-key-file', /cut short/));
      }
    }
  });

  test('with a byte changed, it gives a result or a coded error', async () => {
    const whole = read(name);
    const changed = fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (at, byte) => {
      await listKeys(Buffer.from(whole).fill(byte, at, at + 1)).catch((error) =>
        expect(error).toBeInstanceOf(ApksealError),
      );
    });
    await fc.assert(changed, { numRuns: 40, seed: 1 });
  });
});

test('the other files that release 0.1.0 wrote open', async () => {
  expect(isTheKey((await loadKey({ keystore: jks, password, keyPassword: 'key-pass' })).privateKey)).toBe(true);
  expect(
    isTheKey((await loadKey({ key: read('apkseal-0.1.0.pk8'), certificate: pem, keyPassword: password })).privateKey),
  ).toBe(true);
  const { certificates } = await loadSigner({ keystore: read('apkseal-0.1.0-ml-dsa.p12'), password });
  expect(new X509Certificate(certificates[0]).fingerprint256).toBe(
    'BF:66:AE:27:77:03:1B:99:39:14:C2:55:C3:B7:62:8A:3A:6F:78:E2:17:8A:69:81:C6:4B:AE:04:40:5F:6B:05',
  );
});

test('the error says which password of a JKS is wrong', async () => {
  const open = (passwords) => expect(loadKey({ keystore: jks, ...passwords })).rejects;
  await open({ password: 'x', keyPassword: 'key-pass' }).toMatchObject(
    failure('wrong-store-password', /keystore password .* wrong/),
  );
  await open({ password, keyPassword: 'x' }).toMatchObject(failure('wrong-key-password', /keystore password is right/));
  await open({ password }).toMatchObject(failure('password-needed', /password of its own/));
});

const base64 = p12.toString('base64');
const wrapped = base64.replace(/.{1,64}/g, '$&\r\n');
test.each([
  ['one line', Buffer.from(base64)],
  ['wrapped, with CRLF and a mark', Buffer.from(`\ufeff${wrapped}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${wrapped}`, 'utf16le')],
  ['UTF-16BE with no mark', Buffer.from(wrapped, 'utf16le').swap16()],
  ['from certutil', Buffer.from(`-----BEGIN CERTIFICATE-----\r\n${wrapped}-----END CERTIFICATE-----\r\n`)],
  ['quoted, URL-safe', Buffer.from(`"${p12.toString('base64url')}"\n`)],
  ['encoded twice', Buffer.from(Buffer.from(wrapped).toString('base64'))],
])('base64 opens: %s', async (_, keystore) => {
  expect(isTheKey((await loadKey({ keystore, password })).privateKey)).toBe(true);
});

test.each([
  ['', /is empty/],
  ['\n', /is empty/],
  ['version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n', /git lfs pull/],
  ['<!DOCTYPE html><title>404</title>', /web page/],
  ['$KEYSTORE', /name of a variable/],
  [jks.toString('utf8'), /copied as text/],
  [pem.toString(), /not a keystore but a certificate/],
  ['hello, world', /not a keystore, a key or a certificate/],
])('a stand-in for a keystore gets its own diagnosis (%#)', async (text, message) => {
  await expect(loadKey({ keystore: Buffer.from(text), password })).rejects.toMatchObject(
    failure('bad-key-file', message),
  );
});

test('a certificate given as the key is named as one', async () => {
  await expect(loadKey({ key: pem, certificate: pem })).rejects.toMatchObject(
    failure('bad-key-file', /not a private key but a certificate/),
  );
});

test.each([['RSA'], ['EC'], ['DSA', 1024], ['ML-DSA']])(
  'the certificate of another %s key is refused',
  async (type, size) => {
    const [own, other] = await Promise.all([freshKey(type, size), freshKey(type, size)]);
    await expect(loadKey({ key: own.privateKey, certificate: other.certificates[0] })).rejects.toMatchObject({
      code: 'key-mismatch',
    });
  },
);

test('a browser makes RSA and EC keys, and refuses DSA', async () => {
  const make = (type) => generatePair({ ...host, ...webKeyCrypto }, { type, subject: 'CN=Web' });
  for (const type of ['RSA', 'EC']) {
    const made = new X509Certificate((await make(type)).certificates[0]);
    expect(made.verify(made.publicKey)).toBe(true);
  }
  await expect(make('DSA')).rejects.toMatchObject({ code: 'unsupported' });
});
