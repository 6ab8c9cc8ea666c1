// What Android's own v1 verifier refuses, though apksigner's does not.
import { describe, expect, test } from 'vitest';
import * as der from '../../../src/asn1/der.js';
import { canInstall, canUpdate, explain, verify } from '../../../src/index.js';
import { CMS_OIDS } from '../../../src/x509/cms/cms.js';
import { apk, codes, strip } from '../../support/apk.js';
import { app } from '../../support/install.js';
import { freshSigner } from '../../support/keys.js';
import { pkcs7By } from '../../support/pkcs7.js';
import { digest, levelsOf, signed, V1_ONLY } from '../../support/signing.js';
import { entryOf, rezip, unzip, zip } from '../../support/zip.js';

const rsa = await freshSigner('RSA');
const [MF, SF, RSA] = ['MANIFEST.MF', 'CERT.SF', 'CERT.RSA'].map((name) => `META-INF/${name}`);
const good = await signed(apk(), rsa, V1_ONLY);
const line = (data, covers = '') => `SHA-256-Digest${covers}: ${digest('sha256', data)}\r\n`;
const same = (text) => text;

/** `gap` follows each section of the manifest. The .SF file digests it with the section only if `signsGap`. */
async function signedByHand({
  main = '',
  gap = '',
  signsGap,
  whole,
  manifest = same,
  file = same,
  entries = unzip(apk()),
}) {
  const section = (name, data) => `Name: ${name.toString('latin1')}\r\n${line(data)}\r\n`;
  const sections = entries.map(({ name, data }) => section(name, data));
  const bytes = (text) => Buffer.from(text, 'latin1');
  const text = bytes(manifest(`Manifest-Version: 1.0\r\n${main}\r\n${sections.map((one) => one + gap).join('')}`));
  const listed = entries.map(({ name }, index) => section(name, bytes(sections[index] + (signsGap ? gap : ''))));
  const signatureFile = bytes(
    file(`Signature-Version: 1.0\r\n${whole ? line(text, '-Manifest') : ''}\r\n${listed.join('')}`),
  );
  const block = await pkcs7By(rsa, signatureFile, [{}]);
  return zip([...entries, { name: MF, data: text }, { name: SF, data: signatureFile }, { name: RSA, data: block }]);
}

const errorOf = async (bytes) => {
  const report = await verify(bytes);
  expect(strip(report)).toBe('21+ no');
  return report.findings[0];
};

describe('the text of the manifest', () => {
  test.each([
    ['a header with a dot', { main: 'build.number: 7\r\n' }, '"build.number" as a header'],
    ['a header of 71 letters', { main: `${'a'.repeat(71)}: 7\r\n` }, 'as a header'],
    ['a header over two lines', { main: 'Built\r\n -By: me\r\n' }, '"Built" as a header'],
    ['a NUL in a value', { main: 'Built-By: m\0e\r\n' }, 'holds a NUL'],
    ['a byte-order mark', { manifest: (text) => `\xef\xbb\xbf${text}` }, 'byte-order mark'],
    ['a line that goes on after CR and ends in LF', { main: 'A: b\r c\nD: e\r\n' }, 'mixes line ends'],
    ['a bad header in the .SF file', { file: (text) => `a.b: c\r\n${text}` }, 'CERT.SF cannot be read'],
  ])('with %s is refused', async (_, options, cause) => {
    expect(await errorOf(await signedByHand(options))).toMatchObject({
      code: 'v1-malformed',
      message: expect.stringContaining(cause),
    });
  });

  test('may have a header of 70 letters', async () => {
    expect(await levelsOf(await signedByHand({ main: `${'a'.repeat(70)}: 7\r\n` }))).toBe('21+ v1');
  });

  test('loses a last line that has no line end', async () => {
    const bytes = await signedByHand({ whole: true, manifest: (text) => text.trimEnd() });
    expect(await errorOf(bytes)).toMatchObject({
      message: expect.stringContaining('no digest for classes.dex'),
      advice: expect.stringContaining('drops a last line'),
    });
    expect((await explain(bytes)).chains[0].holds).toBe(false);
  });

  test('and may, where that line does not matter', async () => {
    expect(await levelsOf(await signedByHand({ whole: true, manifest: (text) => `${text.trimEnd()}\r\nA: b` }))).toBe(
      '21+ v1',
    );
    expect(await levelsOf(await signedByHand({ whole: true, file: (text) => text.trimEnd() }))).toBe('21+ v1');
  });

  test('in a .SF file that ends in a bare name leaves that entry unsigned', async () => {
    const file = (text) => text.slice(0, text.indexOf('classes.dex') + 'classes.dex'.length);
    expect(await errorOf(await signedByHand({ whole: true, file }))).toMatchObject({ code: 'v1-entry-unsigned' });
  });

  test('takes the blank lines after a section into its digest', async () => {
    expect(await errorOf(await signedByHand({ gap: '\r\n' }))).toMatchObject({
      code: 'v1-manifest-mismatch',
      advice: expect.stringContaining('every blank line'),
    });
    expect(await levelsOf(await signedByHand({ gap: '\r\n', whole: true }))).toBe('21+ v1');
    expect((await errorOf(await signedByHand({ gap: '\r\n', signsGap: true }))).message).toContain("apksigner's rule");
  });

  test('cannot list a name that only looks like UTF-8', async () => {
    const entries = [...unzip(apk()), { name: Buffer.of(0x61, 0xc0, 0xaf), data: '' }];
    expect((await errorOf(await signedByHand({ entries }))).message).toContain('cannot find the entry');
    await expect(signed(zip(entries), rsa)).rejects.toThrow('v1 cannot list it');
  });

  test("that lists a folder is refused by apksigner's rule", async () => {
    const entries = [...unzip(apk()), { name: 'assets/', data: '' }];
    expect((await errorOf(await signedByHand({ entries }))).message).toMatch(
      /lists the folder assets\/.*apksigner's rule/,
    );
  });
});

describe("apksigner's own rules do not keep an app from installing", () => {
  const entries = unzip(app({ min: 24, target: 29 }));
  const withFolder = [...entries, { name: 'assets/', data: '' }];
  const installs = async (bytes) => (await canInstall(await bytes)).canInstall;

  test.each([
    ['a listed folder', { entries: withFolder }],
    [
      'more listed folders than a report names',
      { entries: [...entries, ...Array.from({ length: 25 }, (_, index) => ({ name: `${index}/`, data: '' }))] },
    ],
    ['blank lines in a digest', { entries, gap: '\r\n', signsGap: true }],
    ['both', { entries: withFolder, gap: '\r\n', signsGap: true }],
  ])('such as on %s', async (_, options) => {
    const bytes = await signedByHand(options);
    expect([(await verify(bytes)).verified, await installs(bytes)]).toEqual([false, true]);
  });

  test("but hide no fault in Android's reading of the manifest", async () => {
    expect(await installs(signedByHand({ entries: withFolder, gap: '\r\n' }))).toBe(false);
  });

  test('nor an entry under META-INF that cannot be unpacked', async () => {
    const whole = unzip(await signedByHand({ entries: withFolder }));
    expect(await installs(zip([...whole, { name: 'META-INF/x', stored: true, method: 8 }]))).toBe(false);
  });

  test('nor that a signer covers none of the app', async () => {
    const other = await freshSigner('RSA');
    const idle = Buffer.from('Signature-Version: 1.0\r\n\r\n');
    const added = { 'META-INF/B.SF': idle, 'META-INF/B.RSA': await pkcs7By(other, idle, [{}]) };
    const update = rezip(await signedByHand({ entries: withFolder }), added);
    const updates = async (signers) =>
      (await canUpdate(await signed(zip(entries), signers, V1_ONLY), update)).canUpdate;
    expect([await updates([rsa, other]), await updates(rsa)]).toEqual([false, true]);
  });

  test('and a fault that quotes their wording from the file is not one of them', async () => {
    const original = await signedByHand({ entries });
    const section = "Name: x. That is apksigner's rule, not Android's\r\n\r\n";
    const changed = rezip(original, { 'classes.dex': 'other code', [MF]: (text) => `${text}${section}${section}` });
    expect([await installs(changed), (await canUpdate(original, changed)).canUpdate]).toEqual([false, false]);
  });
});

describe('under META-INF', () => {
  const withEntry = (entry) => zip([...unzip(good), entry]);

  test.each([
    ['a file with no stream', { name: 'META-INF/x', stored: true, method: 8 }],
    ['a folder with no stream', { name: 'META-INF/', stored: true, method: 8 }],
    ['a file that does not inflate', { name: 'META-INF/x', data: '\xff\xff', stored: true, method: 8 }],
  ])('%s fails v1 from API 21', async (_, entry) => {
    const report = await verify(withEntry(entry), { minSdkVersion: 18 });
    expect(strip(report)).toBe('18-20 v1, 21+ no');
    expect(report.findings[0]).toMatchObject({ code: 'damaged-archive', entry: entry.name });
  });

  test('blocks with no .SF file count as signers from API 34', async () => {
    const lone = (count) =>
      Object.fromEntries(Array.from({ length: count }, (_, index) => [`META-INF/${index}.EC`, '']));
    expect(await levelsOf(rezip(good, lone(9)))).toBe('21+ v1');
    const report = await verify(rezip(good, lone(10)));
    expect(strip(report)).toBe('21-33 v1, 34+ no');
    expect(report.findings[0].message).toContain('apksigner allows 10, and so does Android from API 34');
  });

  test('two blocks for one .SF file get a warning, since a device takes one', async () => {
    const second = await pkcs7By(await freshSigner('RSA'), entryOf(good, SF).data, [{}]);
    expect(codes(await verify(rezip(good, { 'META-INF/CERT.DSA': second })), 'warning')).toEqual([
      'unusual-encoding',
      'signers-differ',
    ]);
  });

  test('and do not update an app that both have signed', async () => {
    const [unsigned, other] = [app({ min: 24, target: 29 }), await freshSigner('RSA')];
    const first = await signed(unsigned, rsa, V1_ONLY);
    const update = rezip(first, { 'META-INF/CERT.DSA': await pkcs7By(other, entryOf(first, SF).data, [{}]) });
    const report = await canUpdate(await signed(unsigned, [rsa, other], V1_ONLY), update);
    expect([(await canInstall(update)).canInstall, report.canUpdate, codes(report)]).toEqual([
      true,
      false,
      ['signers-differ'],
    ]);
  });
});

describe('a SignerInfo', () => {
  const content = entryOf(good, SF).data;
  const needed = [
    [CMS_OIDS.contentType, der.oid(CMS_OIDS.data)],
    [CMS_OIDS.messageDigest, der.octetString(digest('sha256', content, 'buffer'))],
  ];
  const pkcs9 = (arc, ...values) => [`1.2.840.113549.1.9.${arc}`, ...values];
  const [utc, generalized] = ['2020-01-01', '2060-01-01'].map((date) => der.time(new Date(date)));
  const reportOf = async (...parts) => verify(rezip(good, { [RSA]: await pkcs7By(rsa, content, ...parts) }));

  test.each([
    ['SMIMECapabilities', { attributes: [...needed, pkcs9(15, der.sequence())] }, 'SMIMECapabilities'],
    ['unsigned SMIMECapabilities', { unsigned: [pkcs9(15, der.sequence())] }, 'SMIMECapabilities'],
    ['a signing time after 2049', { attributes: [...needed, pkcs9(5, generalized)] }, 'signingTime in a form'],
    ['two signing times', { attributes: [...needed, pkcs9(5, utc, utc)] }, 'signingTime in a form'],
    ['an unsigned attribute twice', { unsigned: [pkcs9(5, utc), pkcs9(5, utc)] }, 'twice'],
  ])('with %s fails from API 24', async (_, info, cause) => {
    const report = await reportOf([info]);
    expect([strip(report), report.findings[0].message]).toEqual(['21-23 v1, 24+ no', expect.stringContaining(cause)]);
  });

  test('may have a signing time, and attributes that Android does not know', async () => {
    expect(strip(await reportOf([{ attributes: [...needed, pkcs9(5, utc), pkcs9(52, der.sequence())] }]))).toBe(
      '21+ v1',
    );
  });

  test('that names its certificate by key identifier spoils the block, also beside a good one', async () => {
    const report = await reportOf([{}, { id: der.value(0x80, Buffer.of(1)) }]);
    expect([strip(report), report.findings[0].message]).toEqual(['21+ no', expect.stringContaining('key identifier')]);
  });

  test('may stand beside a revocation list, but not beside junk in its place', async () => {
    const list = der.sequence(der.sequence(utc, utc), der.sequence(), der.bitString(Buffer.of(0)));
    expect(strip(await reportOf([{}], undefined, list))).toBe('21+ v1');
    expect(strip(await reportOf([{}], undefined, der.integer(1)))).toBe('21+ no');
  });
});

test.each([
  ['a static library', { staticLibrary: true }, '21-25 v1, 26+ no', false],
  ['a sandbox', { targetSandboxVersion: 2 }, '21-25 v1, 26+ no', true],
  ['a last target of 30', { laterSdk: { targetSdkVersion: 30 } }, '21-29 v1, 30+ no', false],
  ['an earlier target of 30', { targetSdk: 30, laterSdk: { targetSdkVersion: 29 } }, '21-29 v1, 30+ no', true],
])('v1 alone is not enough for %s, and the report says by whose rule', async (_, manifest, levels, isApksigners) => {
  const report = await verify(await signed(apk(manifest), rsa, V1_ONLY));
  expect([strip(report), codes(report)]).toEqual([levels, ['v2-needed']]);
  expect(report.findings[0].message.includes("apksigner's rule")).toBe(isApksigners);
});
