import { existsSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { timestamperOf } from '../../../src/api/packages/timestamp.js';
import * as der from '../../../src/asn1/der.js';
import { parseAsn1 } from '../../../src/asn1/reader.js';
import { createKeystore, sign, verify } from '../../../src/index.js';
import { post } from '../../../src/platform/post.js';
import { encodeExtensions, parseExtensionText } from '../../../src/x509/extensions/text.js';
import { example } from '../../support/apk.js';
import { BUNDLE, digest, jar, party, signedData } from '../../support/jar.js';
import { freshKeyFiles } from '../../support/keys.js';
import { apksealBeside, loopbackServer, REPLY_TYPE } from '../../support/loopback.js';
import { scratch } from '../../support/run.js';

const at = scratch();
const usage = der.sequence(der.oid('2.5.29.37'), der.octetString(der.sequence(der.oid('1.3.6.1.5.5.7.3.8'))));
const authority = party('authority', { extensions: [usage] });
const signer = party('signer');

function reply(query, { by = authority, type = '9.16.1.4', time = '20250101000000Z', ...changed } = {}) {
  const [, asked, ...rest] = parseAsn1(query).children();
  const { imprint = asked.encoded, nonce = rest.at(-2).encoded } = changed;
  const info = der.sequence(
    der.integer(1),
    der.oid('1.2.3.4'),
    imprint,
    der.integer(7),
    der.value(0x18, Buffer.from(time)),
    nonce,
  );
  return der.sequence(der.sequence(der.integer(0)), signedData(by, info, { type }));
}

const replying = (changes) => (query, response) => response.writeHead(200, REPLY_TYPE).end(reply(query, changes));
const sending = (bytes) => (_, response) => response.writeHead(200, REPLY_TYPE).end(bytes);
const imprintOf = (oid, value) => der.sequence(der.algorithm(oid, der.NULL), der.octetString(value));
const ANSWERS = {
  good: replying(),
  nonce: replying({ nonce: der.integer(5) }),
  imprint: replying({ imprint: imprintOf('2.16.840.1.101.3.4.2.1', digest('other')) }),
  sha1: replying({ imprint: imprintOf('1.3.14.3.2.26', digest('value', 'sha1')) }),
  purpose: replying({ by: signer }),
  forged: replying({ by: { ...authority, privateKey: signer.privateKey } }),
  content: replying({ type: '7.1' }),
  early: replying({ time: '20000101000000Z' }),
  refusal: sending(der.sequence(der.sequence(der.integer(2), der.sequence(der.value(0x0c, Buffer.from('no\x1b')))))),
  junk: sending('junk'),
  large: sending(Buffer.alloc(1 << 19)),
  page: (_, response) => response.writeHead(200, { 'Content-Type': 'text/html' }).end('<p>'),
  busy: (_, response) => response.writeHead(503).end(),
  moved: (_, response) => response.writeHead(307, { Location: '/good' }).end(),
  cut: (_, response) => response.destroy(),
  garbled: (_, response) => response.socket.end('not HTTP\r\n\r\n'),
  stall: (_, response) => response.writeHead(200, REPLY_TYPE).write('0'),
};
const asked = [];
const url = await loopbackServer((query, response, request) => {
  asked.push(request.url);
  ANSWERS[request.url.slice(1).split('?')[0]](query, response);
});

test.each([[jar()], [jar(undefined, BUNDLE)]])('a JAR or bundle is timestamped only when asked (%#)', async (input) => {
  asked.length = 0;
  await sign(input, { signers: [signer] });
  expect(asked).toEqual([]);
  const { verified, findings } = await verify((await sign(input, { signers: [signer], tsa: `${url}/good` })).bytes);
  expect([verified, asked]).toEqual([true, ['/good']]);
  expect(findings.find(({ code }) => code === 'timestamp').message).toContain('2025-01-01T00:00:00Z by CN=authority');
});

test.each([
  ['nonce', 'signer-failed', 'nonce differs'],
  ['imprint', 'signer-failed', 'another signature'],
  ['purpose', 'signer-failed', 'not for timestamping'],
  ['forged', 'signer-failed', 'does not hold'],
  ['content', 'signer-failed', 'no timestamp'],
  ['early', 'signer-failed', 'not valid at the time'],
  ['refusal', 'signer-failed', 'status 2'],
  ['junk', 'signer-failed', 'ASN.1'],
  ['large', 'io', 'over 262144 bytes'],
  ['page', 'io', 'not of the type'],
  ['busy', 'io', '503'],
  ['moved', 'io', 'not followed'],
  ['cut', 'io', 'closed'],
])('the answer "%s" writes nothing', async (name, code, reason) => {
  asked.length = 0;
  const options = { signers: [signer], tsa: `${url}/${name}?customer`, output: at('out.jar') };
  const error = await sign(jar(), options).catch((caught) => caught);
  expect(error).toMatchObject({ code, message: expect.stringContaining(reason) });
  expect([error.message.includes('customer'), error.message.includes('\x1b')]).toEqual([false, false]);
  expect([existsSync(at('out.jar')), asked.length]).toEqual([false, 1]);
});

test("an answer that is not HTTP does not make the command print the address's path", async () => {
  const key = await freshKeyFiles(at('key'), 'EC');
  writeFileSync(at('in.jar'), jar());
  const { status, stderr } = await apksealBeside([
    'sign',
    ...key.args,
    '--tsa',
    `${url}/garbled?customer`,
    at('in.jar'),
  ]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/No timestamp from .*HTTP/s)]);
  expect(stderr).not.toMatch(/garbled|customer/);
});

test('the hash and the policy must be those that were asked for', async () => {
  const value = Buffer.from('value');
  await expect(timestamperOf({ url: `${url}/sha1` })(value)).rejects.toThrow('another hash');
  await expect(timestamperOf({ url: `${url}/good`, policy: '1.2.9' })(value)).rejects.toThrow('1.2.3.4, not 1.2.9');
  expect(() => timestamperOf({ url, policy: 'x' })).toThrow('is an OID');
});

test('an answer that never ends is given up, at the limit or on request', async () => {
  const exchange = { url: new URL(`${url}/stall`), body: Buffer.of(0), type: 'a/b', mostBytes: 9, mostSeconds: 0.2 };
  await expect(post({ ...exchange, replyType: REPLY_TYPE['Content-Type'] })).rejects.toThrow('within 0.2 seconds');
  const stamping = timestamperOf({ url: `${url}/stall`, signal: AbortSignal.timeout(100) })(Buffer.of(0));
  await expect(stamping).rejects.toMatchObject({ code: 'aborted' });
});

test('nothing is sent for an APK, or to an address of another form', async () => {
  asked.length = 0;
  await expect(sign(example(), { signers: [signer], tsa: `${url}/good` })).rejects.toThrow(
    '--tsa (tsa) does not apply',
  );
  for (const tsa of [url.replace('http', 'ftp'), url.replace('//', '//a:b@'), 7])
    await expect(sign(jar(), { signers: [signer], tsa })).rejects.toMatchObject({ code: 'usage' });
  expect(asked).toEqual([]);
});

describe('jarsigner', async () => {
  const extensionOf = (text) =>
    parseAsn1(encodeExtensions([parseExtensionText(text)]))
      .fields()
      .next().encoded;
  const withAddress = party('addressed', { type: 'ec', extensions: [extensionOf(`sia=timeStamping:uri:${url}/good`)] });
  const privateKey = signer.privateKey.export({ type: 'pkcs8', format: 'der' });
  await createKeystore(
    { privateKey, certificates: signer.certificates },
    { password: 'secret', alias: 'key', output: at('store') },
  );
  const STORE = ['-keystore', 'store', '-storepass', 'secret'];
  const tool = (name, ...words) => apksealBeside([name, ...STORE, ...words], { cwd: at() });
  const signing = (...words) => tool('jarsigner', ...words, '-signedjar', 'stamped.jar', 'a.jar', 'key');
  const trust = async ({ name, certificates }) => {
    writeFileSync(at(name), certificates[0]);
    expect((await tool('keytool', '-importcert', '-noprompt', '-alias', name, '-file', name)).status).toBe(0);
  };
  writeFileSync(at('a.jar'), jar());

  test('-tsacert takes the address from a certificate that has one', async () => {
    await trust(withAddress);
    asked.length = 0;
    expect((await signing('-tsacert', 'gone')).stderr).toContain('no certificate under the alias');
    expect((await signing('-tsacert', 'key')).stderr).toContain('gives no address');
    expect([(await signing('-tsacert', 'Addressed')).status, asked]).toEqual([0, ['/good']]);
  });

  test('-strict wants the authority in the keystore', async () => {
    expect((await signing('-tsa', `${url}/good`)).status).toBe(0);
    const strictly = async () => (await tool('jarsigner', '-verify', '-strict', 'stamped.jar')).status & 64;
    expect(await strictly()).toBe(64);
    await trust(authority);
    expect(await strictly()).toBe(0);
  });
});
