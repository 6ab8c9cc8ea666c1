import crypto from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { host } from '#host';
import { PUBLISHED_KEYS } from '../../../src/android/rules/keys/published-keys.ts';
import { bytesSource } from '../../../src/bytes/source.ts';
import * as library from '../../../src/index.ts';
import { signerOf } from '../../../src/keys/pair/key-pair.ts';
import { readArchive } from '../../../src/zip/archive.ts';
import { readEntry } from '../../../src/zip/content/content.ts';
import { apk, codes, example, strip } from '../../support/apk.js';
import { freshKeyFiles, freshSigner } from '../../support/keys.js';
import { apkseal, scratch } from '../../support/run.js';
import { idOf, signed } from '../../support/signing.js';
import { zip } from '../../support/zip.js';

const { convertKey, fingerprint, generateKey, proveOwnership, rotateKey, selfSignCertificate, sign, verify } = library;
const at = scratch();
const [rsa, ec, large] = await Promise.all([
  freshKeyFiles(at('rsa')),
  freshKeyFiles(at('ec'), 'EC'),
  freshKeyFiles(at('large'), 'EC', 384),
]);
const privateOf = ({ pair }) =>
  crypto.createPrivateKey({ key: Buffer.from(pair.privateKey), format: 'der', type: 'pkcs8' });
const publicOf = (key, type = 'spki', format = 'pem') =>
  Buffer.from(crypto.createPublicKey(privateOf(key)).export({ type, format }));
const save = (name, content) => {
  writeFileSync(at(name), content);
  return at(name);
};
async function entryOf(bytes, name) {
  const archive = await readArchive(bytesSource(bytes));
  return Buffer.from(await readEntry(host, archive, archive.byKey.get(name), 'keyFile'));
}
const only = (hash, signer) => ({
  ...signer,
  sign: (data, algorithm) => (algorithm.hash === hash ? signer.sign(data, algorithm) : Promise.reject(algorithm.name)),
});

describe('one hash', () => {
  test.each([
    ['SHA-256', large, ec],
    ['SHA-512', rsa, ec],
  ])('%s signs every scheme, the lineage, the stamp and a JAR', async (signatureHash, ...keys) => {
    const [oldSigner, newSigner] = keys.map(({ signer }) => only(signatureHash, signer));
    await expect(signed(apk(), oldSigner)).rejects.toMatchObject({ code: 'signer-failed' });
    const { bytes: lineage } = await rotateKey({ oldSigner, newSigner, signatureHash });
    const options = { signers: [oldSigner, newSigner], lineage, v4: true, stamp: { signer: oldSigner }, signatureHash };
    const { bytes, idsig } = await sign(apk(), options);
    const report = await verify(bytes, { v4SignatureFile: idsig });
    expect(strip(report)).toBe('21-23 v1, 24-27 v2, 28-32 v3, 33+ v3.1');
    expect(report).toMatchObject({ v4: { verified: true }, sourceStamp: { verified: true } });
    const jar = await signed(zip([{ name: 'A.class', data: 'code' }]), oldSigner, { signatureHash });
    expect(await verify(jar)).toMatchObject({ kind: 'jar', verified: true });
  });

  test('the levels that cannot verify it are named', async () => {
    const { bytes, findings } = await sign(apk({ minSdk: 14 }), { signers: [rsa.signer], signatureHash: 'SHA-256' });
    expect(findings).toMatchObject([{ code: 'levels-rejected', levels: [{ min: 14, max: 17 }] }]);
    expect(strip(await verify(bytes))).toMatch(/^14-17 no, 18-23 v1/);
  });

  test('what cannot be is refused', async () => {
    const ota = zip([{ name: 'META-INF/com/android/metadata', data: 'x' }]);
    for (const [input, signer, options, message] of [
      [apk(), rsa.signer, { signatureHash: 'SHA-1' }, /"SHA-256" or "SHA-512"/],
      [apk(), rsa.signer, { verity: true }, /Verity/],
      [apk(), await freshSigner('DSA', 1024), {}, /DSA with SHA-512/],
      [ota, rsa.signer, {}, /with SHA-256, not SHA-512/],
    ])
      await expect(signed(input, signer, { signatureHash: 'SHA-512', ...options })).rejects.toThrow(message);
  });
});

describe('a certificate for a held key', () => {
  const subject = 'CN=Held';

  test.each([
    [rsa, publicOf(rsa), 'SHA-256'],
    [rsa, publicOf(rsa, 'pkcs1'), 'SHA-256'],
    [ec, publicOf(ec, 'spki', 'der'), 'SHA-256'],
    [large, Buffer.from(publicOf(large, 'spki', 'der').toString('base64')), 'SHA-512'],
  ])('is signed by that key (%#)', async (key, publicKey, hash) => {
    const { certificate, warnings } = await selfSignCertificate({ publicKey, subject, holder: only(hash, key.signer) });
    const parsed = new crypto.X509Certificate(certificate);
    const holds = [parsed.verify(parsed.publicKey), parsed.checkPrivateKey(privateOf(key))];
    expect([parsed.subject, holds, warnings]).toEqual([subject, [true, true], []]);
  });

  test.each([
    [{ publicKey: publicOf(large), signatureHash: 'SHA-256' }, /does not fit the public key/],
    [{ publicKey: ec.keyPath }, /a private key, not a public key/],
    [{ publicKey: Buffer.concat([publicOf(ec), publicOf(rsa)]) }, /more than one/],
    [{ publicKey: publicOf(ec).subarray(0, 90) }, /cut short/],
    [
      { publicKey: crypto.generateKeyPairSync('ed25519').publicKey.export({ type: 'spki', format: 'der' }) },
      /cannot verify/,
    ],
    [{ holder: undefined }, /`holder` is needed/],
    [{ output: ec.certificatePath }, /already exists/],
    [{ output: ec.keyPath, overwrite: true }, /looks like a key/],
  ])('bad input writes nothing (%#)', async (options, message) => {
    const given = { publicKey: publicOf(ec), subject, holder: ec.signer, output: at('no.pem'), ...options };
    await expect(selfSignCertificate(given)).rejects.toThrow(message);
    expect(existsSync(at('no.pem'))).toBe(false);
  });

  test('the command says to keep it, and warns of its dates', () => {
    const script = `process.stdout.write(crypto.sign('sha256', fs.readFileSync(0), { key: fs.readFileSync(process.argv[1]), format: 'der', type: 'pkcs8' }))`;
    const program = [
      '--signer-program',
      process.execPath,
      ...['-e', script, ec.keyPath].map((word) => `--signer-arg=${word}`),
    ];
    const words = [
      'key',
      'self-sign',
      '--public-key',
      save('ec.pub', publicOf(ec)),
      '--subject',
      subject,
      '--out',
      at('ec.crt'),
    ];
    expect(apkseal(words)).toMatchObject({ status: 2, stderr: expect.stringMatching(/what holds the private key/) });
    const { stdout, stderr } = apkseal([...words, ...program, '--validity', '90', '--json']);
    expect(JSON.parse(stdout)).toMatchObject({ files: [at('ec.crt')], certificate: { subject } });
    expect(stderr).toMatch(/Google Play refuses.*\nKeep this certificate/);
  });
});

describe('the export for Play', () => {
  const exportTo = (output, more) =>
    convertKey(ec.keyPath, {
      certificate: ec.certificatePath,
      to: { output, format: 'pepk', encryptionKey: publicOf(rsa), ...more },
    });

  test("opens with Play's private key, and replaces only its like", async () => {
    await exportTo(at('play.zip'));
    await expect(exportTo(at('play.zip'))).rejects.toMatchObject({ code: 'exists' });
    await exportTo(at('play.zip'), { overwrite: true });
    const archive = readFileSync(at('play.zip'));
    const blob = await entryOf(archive, 'encryptedPrivateKey');
    const aesKey = crypto.privateDecrypt({ key: privateOf(rsa), oaepHash: 'sha1' }, blob.subarray(0, 256));
    const opened = crypto
      .createDecipheriv('id-aes256-wrap-pad', aesKey, Buffer.from('a65959a6', 'hex'))
      .update(blob.subarray(256));
    expect(opened).toEqual(Buffer.from(ec.pair.privateKey));
    expect(await entryOf(archive, 'certificate.pem')).toEqual(readFileSync(ec.certificatePath));
    if (process.platform !== 'win32') expect(statSync(at('play.zip')).mode & 0o777).toBe(0o600);
    const encryptionKey = save('play.pem', publicOf(rsa));
    for (const path of [rsa.keyPath, save('app.apk', example()), encryptionKey, ec.keyPath]) {
      const before = readFileSync(path);
      await expect(exportTo(path, { overwrite: true, encryptionKey })).rejects.toThrow(/left as it is|would replace/);
      expect(readFileSync(path)).toEqual(before);
    }
  });

  test.each([
    [{ encryptionKey: undefined }, /--encryption-key/],
    [{ encryptionKey: publicOf(ec) }, /EC P-256, not a sound RSA key/],
    [{ encryptionKey: rsa.certificatePath }, /a certificate, not a public key/],
    [{ encryptionKey: Buffer.alloc(0) }, /empty/],
    [{ format: 'pkcs12' }, /does not go with/],
  ])('bad input writes nothing (%#)', async (more, message) => {
    await expect(exportTo(at('no.zip'), more)).rejects.toThrow(message);
    expect(existsSync(at('no.zip'))).toBe(false);
  });
});

describe('the proof of ownership', () => {
  const [packageName, token] = ['com.example.owned', 'ABCDEFGHIJKLMNOPQRSTUVW234'];
  const signers = [ec.signer];

  test.each([{ token }, { tokenFile: Buffer.from(`\ufeff ${token}\r\n`, 'utf16le') }])(
    'holds the name and the token (%#)',
    async (given) => {
      const { bytes, findings } = await proveOwnership({ packageName, signers, ...given });
      expect(findings).toEqual([]);
      expect(await verify(bytes)).toMatchObject({
        verified: true,
        findings: [],
        app: { packageName, targetSdkVersion: 36 },
      });
      expect(String(await entryOf(bytes, 'assets/adi-registration.properties'))).toBe(`${token}\n`);
    },
  );

  test.each([
    ...['example', 'com.1st', 'com..a', 'com.a-b', `a.${'b'.repeat(222)}`].map((name) => [
      { packageName: name },
      /not a package name/,
    ]),
    [{ token: ' ' }, /is empty/],
    [{ token: 'password=hunter2' }, /^The token is not one word[^=]*$/],
    [{ tokenFile: Buffer.from(token) }, /either the token/],
    [{ expectSigner: rsa.sha256 }, /not the expected/],
    [{ output: ec.keyPath, overwrite: true }, /looks like a key/],
    [{ output: save('token.txt', token), token: undefined, tokenFile: at('token.txt'), overwrite: true }, /its input/],
  ])('bad input writes nothing (%#)', async (options, message) => {
    await expect(proveOwnership({ packageName, token, signers, output: at('no.apk'), ...options })).rejects.toThrow(
      message,
    );
    expect(existsSync(at('no.apk'))).toBe(false);
  });

  test('the command needs a key, warns of an odd token, and replaces a file only when told to', () => {
    const words = ['prove-ownership', '--package', packageName, '--token', 'SHORT', '--out', at('proof.apk'), '--json'];
    expect(apkseal(words)).toMatchObject({ status: 2, stderr: expect.stringMatching(/No key was given/) });
    expect(codes(JSON.parse(apkseal([...words, ...ec.args]).stdout), 'warning')).toEqual(['odd-token']);
    expect([[], ['--force']].map((more) => apkseal([...words, ...ec.args, ...more]).status)).toEqual([2, 0]);
  });
});

describe('warnings', () => {
  test.each([
    [{ notBefore: new Date('2020-01-01'), validityDays: 90 }, /ends on 2020-03-31/],
    [{ notBefore: new Date('2200-01-01') }, /not valid until 2200-01-01/],
  ])("of a certificate's dates (%#)", async (dates, message) => {
    const signer = signerOf(host, await generateKey({ subject: 'CN=Dated', type: 'EC', ...dates }));
    const { findings } = await sign(apk(), { signers: [signer] });
    expect(findings).toMatchObject([
      { code: 'play-refuses', severity: 'warning', message: expect.stringMatching(message) },
    ]);
  });

  test('of a key that is public', async () => {
    PUBLISHED_KEYS.set(idOf(ec.signer), 'made-up');
    onTestFinished(() => PUBLISHED_KEYS.delete(idOf(ec.signer)));
    const result = await sign(apk(), { signers: [ec.signer] });
    const reports = [
      result,
      await verify(result.bytes),
      await verify([result.bytes]),
      await library.explain(result.bytes),
      await fingerprint(result.bytes),
      await fingerprint(ec.certificatePath),
    ];
    expect(reports.map((report) => codes(report, 'warning'))).toEqual(Array(6).fill(['published-key']));
  });
});
