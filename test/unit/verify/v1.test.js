import { describe, expect, test } from 'vitest';
import * as der from '../../../src/asn1/der.js';
import { parseAsn1 } from '../../../src/asn1/reader.js';
import { verify } from '../../../src/index.js';
import { CMS_OIDS } from '../../../src/x509/cms/cms.js';
import { apk, codes, strip } from '../../support/apk.js';
import { freshSigner } from '../../support/keys.js';
import { pkcs7By } from '../../support/pkcs7.js';
import { digest, idOf, levelsOf, signed, V1_ONLY } from '../../support/signing.js';
import { entryOf, rezip, unzip } from '../../support/zip.js';

const [rsa, other] = await Promise.all([freshSigner('RSA'), freshSigner('RSA')]);
const [MF, SF, RSA] = ['MANIFEST.MF', 'CERT.SF', 'CERT.RSA'].map((name) => `META-INF/${name}`);
const good = await signed(apk(), { signer: rsa, v1Name: 'CERT' }, V1_ONLY);
const textOf = (name, bytes = good) => entryOf(bytes, name).data.toString();
const sha256 = (bytes) => digest('sha256', bytes);
const listing = (name, data) => `Name: ${name}\r\nSHA-256-Digest: ${sha256(data)}\r\n\r\n`;

const pkcs7 = (...parts) => pkcs7By(rsa, ...parts);
const withBlock = async (infos, certificates) => rezip(good, { [RSA]: await pkcs7(textOf(SF), infos, certificates) });

describe('each forgery fails at its own link', () => {
  const [original, forged] = [entryOf(good, 'classes.dex').data, 'evil'].map((data) => listing('classes.dex', data));
  const manifest = textOf(MF).replace(original, forged);
  const signatureFile = textOf(SF)
    .replace(sha256(original), sha256(forged))
    .replace(sha256(textOf(MF)), sha256(manifest));

  test.each([
    ['the entry', {}, 'v1-entry-mismatch', 'classes.dex does not match its SHA-256 digest in META-INF/MANIFEST.MF.'],
    [
      'the manifest too',
      { [MF]: manifest },
      'v1-manifest-mismatch',
      'The section for classes.dex in META-INF/MANIFEST.MF does not match its digest in META-INF/CERT.SF.',
    ],
    [
      'the .SF too',
      { [MF]: manifest, [SF]: signatureFile },
      'v1-signature-mismatch',
      'The signature in META-INF/CERT.RSA does not hold for META-INF/CERT.SF.',
    ],
  ])('%s', async (_, changes, code, message) => {
    const report = await verify(rezip(good, { 'classes.dex': 'evil', ...changes }));
    expect(strip(report)).toBe('21+ no');
    expect(report.findings).toMatchObject([{ code, message }]);
  });
});

describe('entries', () => {
  test.each([
    ['added', { extra: 'x' }, 'v1-entry-unsigned'],
    ['added and listed', { extra: 'x', [MF]: textOf(MF) + listing('extra', 'x') }, 'v1-entry-unsigned'],
    ['listed twice', { [MF]: textOf(MF) + listing('classes.dex', 'x') }, 'v1-malformed'],
    ['left without a manifest', { [MF]: null }, 'v1-malformed'],
  ])('%s', async (_, changes, code) => {
    expect(codes(await verify(rezip(good, changes)))).toEqual([code]);
  });

  test("that are gone break Android's rule from API 23, and apksigner's before", async () => {
    expect((await verify(rezip(good, { 'classes.dex': null }))).findings).toMatchObject([
      { code: 'v1-entry-missing', authority: 'apksigner', levels: [{ min: 21, max: 22 }] },
      { code: 'v1-entry-missing', authority: 'android', levels: [{ min: 23, max: null }] },
    ]);
  });

  test('under META-INF are not checked, and a warning says so', async () => {
    const report = await verify(rezip(good, { 'META-INF/channel': 'x' }));
    expect([report.verified, codes(report, 'warning')]).toEqual([true, ['unprotected-entry']]);
  });

  test('must each be covered by every signer', async () => {
    const both = await signed(
      apk(),
      [
        { signer: rsa, v1Name: 'CERT' },
        { signer: other, v1Name: 'B' },
      ],
      V1_ONLY,
    );
    const partial = textOf('META-INF/B.SF', both).replace(/Name: classes.dex\r\n.*\r\n\r\n/, '');
    const report = await verify(
      rezip(both, { 'META-INF/B.SF': partial, 'META-INF/B.RSA': await pkcs7(partial, [{ signer: other }]) }),
    );
    expect(report.findings).toMatchObject([{ message: 'classes.dex is not signed: META-INF/B.SF does not list it.' }]);
  });

  test('thousands at fault make a short report', async () => {
    const report = await verify(rezip(good, Object.fromEntries(Array.from({ length: 2000 }, (_, i) => [`x${i}`, '']))));
    expect(report.findings).toHaveLength(21);
    expect(report.findings.at(-1).message).toContain('1980 more');
  });
});

describe('the manifest', () => {
  /** Signs with files written here, in the given digest and line end. */
  async function signedByHand(hash, eol, main = '') {
    const [name, header] = [hash.replace('-', ''), hash === 'SHA-1' ? 'SHA1' : hash];
    const section = (entry, bytes) =>
      `Name: ${entry}${eol}Digest-Algorithms: ${header}${eol}${header}-Digest: ${digest(name, bytes)}${eol}${eol}`;
    const entries = unzip(apk()).map((entry) => [entry.name, section(entry.name, entry.data)]);
    const manifest = `Manifest-Version: 1.0${eol}${main}${eol}${entries.map(([, text]) => text).join('')}`;
    const file = `Signature-Version: 1.0${eol}${eol}${entries.map(([entry, text]) => section(entry, text)).join('')}`;
    return rezip(apk(), { [MF]: manifest, [SF]: file, [RSA]: await pkcs7(file, [{ hash: 'SHA-1' }]) });
  }

  test.each(['\n', '\r', '\r\n'])('may end its lines with %j, and hold other attributes', async (eol) => {
    expect(await levelsOf(await signedByHand('SHA-256', eol, `Main-Class: a.B${eol}Multi-Release: true${eol}`))).toBe(
      '21+ v1',
    );
  });

  test.each([
    ['MD5', '1-17 v1, 18+ no'],
    ['SHA-1', '1+ v1'],
    ['SHA-384', '1-8 no, 9+ v1'],
    ['SHA-512', '1-8 no, 9+ v1'],
  ])('with %s digests is read by %s', async (hash, levels) => {
    expect(await levelsOf(await signedByHand(hash, '\r\n'), { minSdkVersion: 1 })).toBe(levels);
  });

  test('falls back from its whole digest to its sections', async () => {
    expect(await levelsOf(rezip(good, { [MF]: textOf(MF).replace('1.0\r\n', '1.0\r\nBuilt-By: me\r\n') }))).toBe(
      '21+ v1',
    );
  });

  test('keeps its main attributes when signed', async () => {
    const input = apk({
      entries: [{ name: MF, data: 'Manifest-Version: 1.0\nMain-Class: a.B\n\nName: gone\nX: y\n\n' }],
    });
    expect(textOf(MF, await signed(input, rsa))).toMatch(
      /^Manifest-Version: 1.0\r\nMain-Class: a.B\r\n\r\nName: AndroidManifest.xml/,
    );
  });

  test('has no line over 72 bytes, whatever the names', async () => {
    const entries = [
      `assets/${'long/'.repeat(60)}x`,
      `assets/${'图'.repeat(50)}`,
      'assets/😀',
      'assets/\uff21',
      'assets/ a: b ',
    ].map((name) => ({ name, data: name }));
    const bytes = await signed(apk({ entries }), { signer: rsa, v1Name: 'CERT' }, V1_ONLY);
    const lines = [MF, SF].flatMap((name) =>
      entryOf(bytes, name)
        .data.toString('latin1')
        .split(/(?<=\r\n)/),
    );
    expect(Math.max(...lines.map((line) => line.length))).toBe(72);
    expect(await levelsOf(bytes)).toBe('21+ v1');
  });

  test('cannot be given a forged section by an entry name', async () => {
    const entries = [{ name: 'a\r\n\r\nName: b', data: '' }];
    await expect(signed(apk({ entries }), rsa)).rejects.toThrow(
      'a\\u000d\\u000a\\u000d\\u000aName: b holds a line break',
    );
  });

  test('makes no .SF file whose size Android 4 cannot read', async () => {
    const sizes = [];
    for (let length = 500; length < 1024 && !sizes.includes(1026); length++) {
      const bytes = await signed(
        apk({ entries: [{ name: 'n'.repeat(length), data: '' }] }),
        { signer: rsa, v1Name: 'CERT' },
        V1_ONLY,
      );
      sizes.push(entryOf(bytes, SF).data.length);
    }
    expect(sizes.slice(-2)).toEqual([1023, 1026]);
  });
});

describe('the PKCS#7 file', () => {
  const contentType = [CMS_OIDS.contentType, der.oid(CMS_OIDS.data)];
  const messageDigest = (text) => [CMS_OIDS.messageDigest, der.octetString(digest('sha256', text, 'buffer'))];

  test('with MD5 and RSA-1024 verifies, with warnings', async () => {
    const report = await verify(await withBlock([{ signer: await freshSigner('RSA', 1024), hash: 'MD5' }]));
    expect([report.verified, codes(report, 'warning')]).toEqual([true, ['weak-key', 'weak-algorithm']]);
  });

  test.each([
    ['right, in any order', [messageDigest(textOf(SF)), contentType], '1-18 no, 19+ v1'],
    ['without a content type', [messageDigest(textOf(SF))], '1-18 no, 19-23 v1, 24+ no'],
    ['with the digest of another file', [contentType, messageDigest('other')], '1+ no'],
    ['without a digest', [contentType], '1+ no'],
    ['with two digests', [contentType, messageDigest(textOf(SF)), messageDigest(textOf(SF))], '1+ no'],
  ])('with signed attributes %s', async (_, attributes, levels) => {
    expect(await levelsOf(await withBlock([{ attributes }]), { minSdkVersion: 1 })).toBe(levels);
  });

  test('may hold by its second SignerInfo only from API 24', async () => {
    const report = await verify(await withBlock([{ signer: other, over: 'something else' }, {}]));
    expect(strip(report)).toBe('21-23 no, 24+ v1');
    expect(report.levels[1].signers).toEqual([idOf(rsa)]);
  });

  test('names its signer, which need not be first in the bag', async () => {
    const report = await verify(await withBlock([{}], [other.certificates[0], rsa.certificates[0]]));
    expect(report.levels[0].signers).toEqual([idOf(rsa)]);
    expect(codes(await verify(await withBlock([{}], [other.certificates[0]])))).toEqual(['v1-certificate']);
  });

  test('may hold a certificate that is not DER, has a negative serial, and has @ in a PrintableString', async () => {
    const [body, ...rest] = parseAsn1(rsa.certificates[0]).children();
    const fields = body.children().map(({ encoded }) => encoded);
    const name = der.sequence(
      der.setOf([der.sequence(der.oid('2.5.4.3'), der.value(0x13, Buffer.from('me@example.com')))]),
    );
    const content = Buffer.concat([
      der.sequence(fields[0], der.integer(-5), fields[2], name, fields[4], name, ...fields.slice(6)),
      ...rest.map(({ encoded }) => encoded),
    ]);
    const stored = Buffer.concat([Buffer.of(0x30, 0x83, 0, content.length >> 8, content.length & 0xff), content]);
    const report = await verify(
      await signed(apk(), { certificates: [stored], sign: (data, algorithm) => rsa.sign(data, algorithm) }),
    );
    expect(strip(report)).toBe('21-23 v1, 24-27 v2, 28-32 v3, 33+ no');
    expect(report.signers).toMatchObject([{ sha256: digest('sha256', stored, 'hex'), subject: 'CN=me@example.com' }]);
  });
});

test('a DEX file before the first entry is named as a risk, on the levels that open the file', async () => {
  const report = await verify(rezip(good, {}, { prefix: Buffer.from('dex\n035\0....') }));
  expect(strip(report)).toBe('21-26 v1, 27+ no');
  expect(report.findings).toMatchObject([
    { code: 'android-cannot-open', severity: 'error', levels: [{ min: 27, max: null }] },
    { code: 'prepended-data', advice: expect.stringContaining('CVE-2017-13156'), levels: [{ min: 21, max: 26 }] },
  ]);
});
