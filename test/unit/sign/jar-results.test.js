// Signing a JAR must not succeed in silence with a result that verifying rejects.
import { expect, test } from 'vitest';
import { signBy } from '../../../src/api/packages/sign.js';
import { timestamperOf } from '../../../src/api/packages/timestamp.js';
import * as der from '../../../src/asn1/der.js';
import { parseAsn1 } from '../../../src/asn1/reader.js';
import { classical } from '../../../src/crypto/algorithms.js';
import { sign, verify } from '../../../src/index.js';
import { jarsignerSigning } from '../../../src/sign/drop-ins/jarsigner.js';
import { BUNDLE, jar, party, signedData, signedJar } from '../../support/jar.js';
import { loopbackServer, REPLY_TYPE } from '../../support/loopback.js';
import { scratch } from '../../support/run.js';
import { entryOf, rezip } from '../../support/zip.js';

const at = scratch();
const usage = der.sequence(der.oid('2.5.29.37'), der.octetString(der.sequence(der.oid('1.3.6.1.5.5.7.3.8'))));
const [authority, short] = [2048, 512].map((bits) => party('authority', { bits, extensions: [usage] }));
const signer = party('signer');
const signers = [signer];

const url = await loopbackServer((query, response, request) => {
  const [, hash, year, key] = request.url.split('/');
  const [, imprint, nonce] = parseAsn1(query).children();
  const time = der.value(0x18, Buffer.from(`${year}0101000000Z`));
  const info = der.sequence(der.integer(1), der.oid('1.2.3.4'), imprint.encoded, der.integer(7), time, nonce.encoded);
  const token = signedData(key ? short : authority, info, { type: '9.16.1.4', hash });
  response.writeHead(200, REPLY_TYPE).end(der.sequence(der.sequence(der.integer(0)), token));
});
const likeJarsigner = (input, { signer: own = signer, output = at('out.jar'), ...settings } = {}) =>
  signBy(jarsignerSigning({ name: 'B', digest: 'SHA-256', ...settings }), input, { signers: [own], output });
const refusal = { code: 'signer-failed', message: expect.stringContaining('Java has disabled a timestamp with') };

test.each(['sha1/2025', 'md5/2025', 'sha256/2025/short'])('the token %s is refused', async (path) => {
  await expect(sign(jar(), { signers, tsa: `${url}/${path}` })).rejects.toMatchObject(refusal);
  await expect(likeJarsigner(jar(), { timestamper: timestamperOf({ url: `${url}/${path}` }) })).rejects.toMatchObject(
    refusal,
  );
});

test('so is a token for a SHA-1 imprint, unless the policy allows it', async () => {
  const timestamper = timestamperOf({ url: `${url}/sha256/2025`, hash: 'SHA-1' });
  await expect(likeJarsigner(jar(), { timestamper })).rejects.toMatchObject(refusal);
  expect((await likeJarsigner(jar(), { timestamper, policy: [] })).findings).toEqual([]);
});

test.each([
  ['from before 2019', jar(), 'sha1/2018'],
  ['on a bundle', jar(undefined, BUNDLE), 'sha1/2025'],
])('a SHA-1 token %s is taken, since it verifies', async (_, input, path) => {
  expect((await verify((await sign(input, { signers, tsa: `${url}/${path}` })).bytes)).verified).toBe(true);
});

const old = signedJar(party('old'));
const copies = Array.from({ length: 9 }, (_, index) =>
  ['SF', 'RSA'].map((ending) => [`META-INF/C${index}.${ending}`, entryOf(old, `META-INF/A.${ending}`).data]),
);

test.each([
  ['a broken signature', { 'META-INF/A.SF': (data) => `${data}\r\n` }, 'v1-signature-mismatch'],
  [
    'a changed main section',
    { 'META-INF/MANIFEST.MF': (data) => `${data}`.replace('app.Main', 'a.B') },
    'v1-manifest-mismatch',
  ],
  ['ten signers', Object.fromEntries(copies.flat()), 'too-many-signers'],
])('appending to %s warns of what verifying finds', async (_, changes, code) => {
  const { bytes, findings } = await sign(rezip(old, changes), { signers, appendSignature: true });
  expect(findings).toMatchObject([{ code, severity: 'warning' }]);
  expect((await verify(bytes)).findings[0]).toMatchObject({ code, severity: 'error' });
});

test('appending to a sound signature does not', async () => {
  expect((await sign(old, { signers, appendSignature: true })).findings).toEqual([]);
});

test('a signature algorithm that the policy disables is warned of', async () => {
  const options = { algorithm: classical('RSA', 'SHA-256', true), policy: [{ name: 'RSASSAPSS' }] };
  expect((await likeJarsigner(jar(), options)).findings).toMatchObject([{ code: 'disabled-algorithm' }]);
});
