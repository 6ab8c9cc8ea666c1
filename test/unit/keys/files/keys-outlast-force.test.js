import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convertKey, createKeystore, listKeys, saveKey, sign } from '../../../../src/index.ts';
import { toPem } from '../../../../src/x509/pem.ts';
import { EXAMPLE } from '../../../support/apk.js';
import { freshKeyFiles } from '../../../support/keys.js';
import { apkseal, apksealOk, scratch } from '../../../support/run.js';

const at = scratch();
const password = 'secret';
const [key, other] = [await freshKeyFiles(at('key'), 'EC'), await freshKeyFiles(at('other'), 'RSA')];
const certificate = readFileSync(other.certificatePath, 'utf8');
const keytool = (line) => apkseal(['keytool', ...line.split(' ')], { cwd: at() });
apksealOk(
  'keytool -importcert -noprompt -alias key -file key.x509.pem -keystore trust.p12 -storepass secret'.split(' '),
  { cwd: at() },
);
const { publicKey } = new X509Certificate(certificate);
const encryptionKey = publicKey.export({ type: 'spki', format: 'der' });
await saveKey(other.pair, { output: at('play.zip'), format: 'pepk', encryptionKey });

const webKey = JSON.stringify(
  createPrivateKey({ key: Buffer.from(key.pair.privateKey), format: 'der', type: 'pkcs8' }).export({ format: 'jwk' }),
);
const stores = {};
for (const type of ['PKCS12', 'JKS', 'BKS']) stores[type] = await createKeystore(other.pair, { type, password });
const HOLDERS = Object.entries({
  ...stores,
  'a keystore under another password': await createKeystore(other.pair, { password: 'another' }),
  'a keystore in base64': Buffer.from(stores.PKCS12).toString('base64'),
  'a keystore that is cut short': stores.PKCS12.subarray(0, -9),
  'a pk8 file': other.pair.privateKey,
  'a certificate and a key in PEM': certificate + toPem('PRIVATE KEY', other.pair.privateKey),
  'a certificate and a key in base64': certificate + Buffer.from(other.pair.privateKey).toString('base64'),
  'a certificate in PEM and a key in DER': Buffer.concat([Buffer.from(certificate), other.pair.privateKey]),
  'a JSON Web Key': webKey,
  'a certificate and a JSON Web Key': certificate + webKey,
  'an export for Play': readFileSync(at('play.zip')),
});

const output = at('target');
const overwrite = true;
const KEYLESS = Object.entries({
  'a certificate in PEM': () => saveKey(key.pair, { output, overwrite, format: 'cert' }),
  'a certificate in DER': () => convertKey(key.certificatePath, { to: { output, overwrite, format: 'cert-der' } }),
  "a new key's certificate": () =>
    saveKey(key.pair, { output: at('new.pk8'), certificateOutput: output, overwrite, format: 'pk8' }),
  'a keystore of certificates': () => convertKey(at('trust.p12'), { password, to: { output, overwrite, password } }),
  'a package': () => sign(EXAMPLE, { signers: [key.signer], output }),
});

describe.each(KEYLESS)('%s', (_, write) => {
  test.each(HOLDERS)('does not replace %s', async (_, content) => {
    writeFileSync(output, content);
    await expect(write()).rejects.toMatchObject({ code: 'exists' });
    expect([readFileSync(output), existsSync(at('new.pk8'))]).toEqual([Buffer.from(content), false]);
  });
});

test.each(Object.keys(stores))('a trusted certificate does not replace a key of its alias in %s', async (type) => {
  writeFileSync(output, stores[type]);
  await expect(
    convertKey(at('trust.p12'), { password, to: { output, password, add: true, overwrite } }),
  ).rejects.toMatchObject({ code: 'exists' });
  expect(
    keytool(
      '-importkeystore -noprompt -srckeystore trust.p12 -srcstorepass secret -destkeystore target -deststorepass secret',
    ),
  ).toMatchObject({ status: 1, stdout: expect.stringContaining('a certificate may not replace') });
  expect(readFileSync(output)).toEqual(Buffer.from(stores[type]));
});

test('a package does not replace a key that was put there while it was signed', async () => {
  const late = at('late.apk');
  const signer = { ...key.signer, sign: (...args) => writeFileSync(late, stores.JKS) ?? key.signer.sign(...args) };
  await expect(sign(EXAMPLE, { signers: [signer], output: late })).rejects.toMatchObject({ code: 'exists' });
  expect(readFileSync(late)).toEqual(Buffer.from(stores.JKS));
});

test('certificates still replace certificates, and a key replaces a key', async () => {
  writeFileSync(output, certificate);
  await saveKey(key.pair, { output, overwrite, format: 'cert' });
  expect(readFileSync(output)).toEqual(readFileSync(key.certificatePath));
  for (const more of [{}, {}, { add: true }])
    await convertKey(at('trust.p12'), { password, to: { output, overwrite, password, ...more } });
  expect((await listKeys(output, { password })).entries).toMatchObject([{ kind: 'certificate' }]);
  for (const { pair } of [other, key]) await saveKey(pair, { output, overwrite, password });
  expect((await listKeys(output, { password })).entries).toMatchObject([{ kind: 'key' }]);
});
