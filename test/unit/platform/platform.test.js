import { constants, sign as signWithOpenssl } from 'node:crypto';
import * as fs from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import { afterEach, describe, expect, test, vi } from 'vitest';
import * as der from '../../../src/asn1/der.ts';
import { classical, ML_DSA } from '../../../src/crypto/algorithms.ts';
import { programSigner, sign } from '../../../src/index.ts';
import { host as node } from '../../../src/platform/node/host.ts';
import { holders, host as web } from '../../../src/platform/web/host.ts';
import { parseCertificate } from '../../../src/x509/certificate.ts';
import { parsePublicKey } from '../../../src/x509/public-key.ts';
import { signatureHolds } from '../../../src/x509/signature.ts';
import { EXAMPLE } from '../../support/apk.js';
import { freshKey } from '../../support/keys.js';
import { scratch } from '../../support/run.js';
import { flipped } from '../../support/signing.js';

vi.mock('node:fs', { spy: true });
afterEach(() => {
  vi.resetAllMocks();
  vi.unstubAllGlobals();
});

const at = scratch();
const data = Buffer.from('data');
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const pairs = { RSA: await freshKey('RSA'), EC: await freshKey('EC'), DSA: await freshKey('DSA', 1024) };
const spkiOf = (type) => parseCertificate(pairs[type].certificates[0]).publicKey.spki;

describe("the browser's platform", () => {
  test.each([
    ['RSA', false],
    ['RSA', true],
    ['EC', false],
  ])("and Node's accept each other's %s signatures (PSS: %s), and no others", async (type, pss) => {
    const algorithm = classical(type, 'SHA-256', pss);
    for (const [signer, verifier] of [
      [web, node],
      [node, web],
    ]) {
      const signature = await signer.sign(algorithm, pairs[type].privateKey, data);
      const holds = (spki, signed) => verifier.verify(algorithm, spki, signed, signature);
      expect([
        await holds(spkiOf(type), data),
        await holds(spkiOf(type), Buffer.from('other')),
        await holds(spkiOf('DSA'), data),
        await holds(data, data),
      ]).toEqual([true, false, false, verifier === node ? undefined : false]);
    }
  });

  test('says what it cannot do', async () => {
    for (const algorithm of [classical('DSA', 'SHA-256'), classical('RSA', 'MD5'), classical('RSA', 'SHA-224')])
      await expect(web.sign(algorithm, pairs[algorithm.key].privateKey, data)).rejects.toEqual(
        failure('unsupported', algorithm.name),
      );
    await expect(web.generateKeyPair({ type: 'DSA', bits: 1024 })).rejects.toEqual(failure('unsupported', /DSA/));
    await expect(holders.tokenSigner({})).rejects.toEqual(failure('unsupported', /PKCS#11/));
    expect(() => web.openFile('a')).toThrow(/no paths/);
    vi.stubGlobal('crypto', {});
    await expect(web.sign(classical('RSA', 'SHA-256'), pairs.RSA.privateKey, data)).rejects.toEqual(
      failure('unsupported', /HTTPS/),
    );
  });

  test.each(['base64', 'latin1'])("gives Node's digests in %s", (encoding) => {
    expect(web.hashToText('SHA-256', data, encoding)).toBe(node.hashToText('SHA-256', data, encoding));
  });
});

describe('a runtime that cannot check a signature', () => {
  const lacking = { ...node, verify: async () => undefined };

  test.each([
    ['DSA', 1024, false],
    ['EC', 521, false],
    ['RSA', 2048, false],
    ['RSA', 2048, true],
    ['RSA', 1025, true],
    ['RSA', 1031, true],
  ])("still gets OpenSSL's answer for %s-%i (PSS: %s)", async (type, size, pss) => {
    const spec = { type, bits: size, curve: { name: `P-${size}` } };
    const { pkcs8, spki } = await node.generateKeyPair(spec);
    const algorithm = classical(type, 'SHA-256', pss);
    const good = await node.sign(algorithm, pkcs8, data);
    const holds = (signed, signature) => signatureHolds(lacking, parsePublicKey(spki), algorithm, signed, signature);
    expect([await holds(data, good), await holds(Buffer.from('other'), good)]).toEqual([true, false]);
    for (const bad of [flipped(good, 9), flipped(good, good.length - 1), good.subarray(1), good.map(() => 0xff)])
      expect(await holds(data, bad)).toBe(false);
  });

  test.each([
    [1n, true],
    [2n, false],
  ])('takes a DSA key whose p is 2^1023 + %s as OpenSSL does', async (rest, holds) => {
    const { integer, sequence } = der;
    const parameters = sequence(integer(2n ** 1023n + rest), integer(2n ** 160n - 47n), integer(1n));
    const spki = sequence(der.algorithm('1.2.840.10040.4.1', parameters), der.bitString(integer(1n)));
    const ask = (platform) =>
      signatureHolds(
        platform,
        parsePublicKey(spki),
        classical('DSA', 'SHA-1'),
        data,
        sequence(integer(1n), integer(1n)),
      );
    expect([await ask(node), await ask(lacking), await ask(web)]).toEqual([holds, holds, holds]);
  });

  test('refuses a PSS signature with another length of salt', async () => {
    const key = { key: pairs.RSA.privateKey, format: 'der', type: 'pkcs8', padding: constants.RSA_PKCS1_PSS_PADDING };
    const signature = signWithOpenssl('sha256', data, { ...key, saltLength: 33 });
    const algorithm = classical('RSA', 'SHA-256', true);
    expect(await signatureHolds(lacking, parsePublicKey(spkiOf('RSA')), algorithm, data, signature)).toBe(false);
  });
});

describe.each(Object.entries({ node, web }))('inflating in %s', (_, host) => {
  const content = Buffer.alloc(600_000, 'abc');
  const deflated = deflateRawSync(content);
  const inflate = (...pieces) =>
    host.withInflater(async (inflater) => {
      const output = [];
      inflater.reset();
      for (const piece of pieces)
        inflater.push(piece, piece === pieces.at(-1), (bytes) => output.push(Buffer.from(bytes)));
      return Buffer.concat(output);
    });

  test('takes pieces, and ignores what follows the end', async () => {
    expect((await inflate(deflated.subarray(0, 9), deflated.subarray(9), data)).equals(content)).toBe(true);
  });

  test('refuses a stream that is cut short or damaged', async () => {
    await expect(inflate(deflated.subarray(0, -3))).rejects.toEqual(failure('malformed', /unexpected end/));
    await expect(inflate(Buffer.of(7))).rejects.toEqual(failure('malformed', /block type|data is invalid/));
  });
});

describe('files', () => {
  const failing = (code) => () => {
    throw Object.assign(new Error(code), { code });
  };
  let made = 0;
  /** Writes "new" to a file in a folder of its own, and gives all that the folder then holds. */
  function written({ old, meanwhile, ...options }) {
    const folder = at(`folder-${++made}`);
    const path = `${folder}/file`;
    fs.mkdirSync(folder);
    if (old) fs.writeFileSync(path, old, { mode: 0o640 });
    const file = node.createFile(path, options);
    let code;
    try {
      file.write(Buffer.from('new'), 0);
      meanwhile?.(path);
      file.commit();
    } catch (error) {
      code = error.code;
    }
    file.discard();
    return {
      code,
      contents: fs.readdirSync(folder).map((name) => fs.readFileSync(`${folder}/${name}`, 'utf8')),
      mode: fs.statSync(path).mode & 0o777,
    };
  }
  const appears = (path) => fs.writeFileSync(path, 'theirs');

  test('one that appears meanwhile is not replaced, also where there are no hard links', () => {
    expect(written({ overwrite: false, meanwhile: appears })).toMatchObject({ code: 'exists', contents: ['theirs'] });
    vi.mocked(fs.linkSync).mockImplementation(failing('EPERM'));
    expect(written({ overwrite: false, meanwhile: appears })).toMatchObject({ code: 'exists', contents: ['theirs'] });
    expect(written({ overwrite: false })).toMatchObject({ code: undefined, contents: ['new'] });
  });

  test.each(['EACCES', 'EPERM', 'EROFS'])('one that is protected meanwhile is not replaced (%s)', (code) => {
    const meanwhile = () => vi.mocked(fs.accessSync).mockImplementation(failing(code));
    expect(written({ old: 'old', overwrite: true, meanwhile })).toMatchObject({ code: 'io', contents: ['old'] });
  });

  test('one whose successor cannot be synced is kept', () => {
    vi.mocked(fs.fsyncSync).mockImplementation(failing('ENOSPC'));
    expect(written({ old: 'old', overwrite: true })).toMatchObject({ code: 'io', contents: ['old'] });
  });

  test.each([
    ['EINVAL', undefined],
    ['EIO', 'io'],
  ])('a folder whose sync ends in %s gives the error %s', (errno, code) => {
    vi.mocked(fs.fsyncSync)
      .mockImplementationOnce(() => {})
      .mockImplementationOnce(failing(errno));
    expect(written({ overwrite: false, durable: true })).toMatchObject({ code, contents: ['new'] });
  });

  test.runIf(process.platform !== 'win32')("the old group's rights do not pass to another group", () => {
    vi.mocked(fs.fchownSync).mockImplementation(failing('EPERM'));
    expect(written({ old: 'old', overwrite: true }).mode).toBe(0o640);
    vi.mocked(fs.fstatSync).mockReturnValue({ gid: -1 });
    expect(written({ old: 'old', overwrite: true }).mode).toBe(0o600);
  });

  test.runIf(process.platform !== 'win32')('a folder or a device is neither read as a package nor replaced', () => {
    expect(() => node.openFile(at())).toThrow(/it is a folder/);
    expect(() => node.openFile('/dev/null')).toThrow(/must be a regular file/);
    expect(() => node.checkTarget(at())).toThrow(/it is a folder/);
    expect(() => node.checkTarget('/dev/null')).toThrow(/not a regular file/);
    expect(() => node.readSmallFile('/dev/zero', 'the key')).toThrow(/past the limit/);
  });

  test('one that shrinks while it is read has changed', async () => {
    fs.writeFileSync(at('shrinks'), 'content');
    const source = node.openFile(at('shrinks'));
    fs.truncateSync(at('shrinks'), 1);
    await expect(source.readInto(new Uint8Array(7), 0)).rejects.toEqual(failure('source-changed', /Try again/));
    source.close();
  });
});

test.each([
  ['', /wrote no signature/],
  ['console.log("a".repeat(1 << 17))', /far more than a signature/],
  ['process.kill(process.pid, "SIGKILL")', /stopped by SIGKILL|exited with/],
])('a signing program that runs %j has failed', async (script, message) => {
  const signer = await programSigner({
    program: process.execPath,
    args: ['-e', script],
    input: 'digest',
    certificate: pairs.EC.certificates[0],
  });
  await expect(sign(EXAMPLE, { signers: [signer] })).rejects.toEqual(failure('signer-failed', message));
});

test('a signing program that cannot be started, or cannot sign a digest, says so', async () => {
  const signWith = async (options, { certificates }, algorithm) =>
    (await programSigner({ ...options, certificate: certificates[0] })).sign(data, algorithm);
  const ecdsa = classical('EC', 'SHA-256');
  await expect(signWith({ program: at('gone') }, pairs.EC, ecdsa)).rejects.toEqual(
    failure('signer-failed', /was not found/),
  );
  await expect(signWith({ program: EXAMPLE }, pairs.EC, ecdsa)).rejects.toEqual(
    failure('signer-failed', /could not be started/),
  );
  await expect(signWith({ program: 'a', input: 'digest' }, await freshKey('ML-DSA'), ML_DSA)).rejects.toEqual(
    failure('usage', /not a digest/),
  );
});
