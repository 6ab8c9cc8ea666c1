import { describe, expect, test } from 'vitest';
import { bytesSource } from '../../../src/bytes/source.js';
import { compare, copySignature } from '../../../src/index.js';
import { strayBytesAtEnd } from '../../../src/reproduce/differences/gaps.js';
import { encodeEndRecords } from '../../../src/zip/directory/end-record.js';
import { apk, codes, signingBlock } from '../../support/apk.js';
import { bundleEntries } from '../../support/bundle.js';
import { compileXml, el } from '../../support/install.js';
import { party, signedJar } from '../../support/jar.js';
import { carriedBy, inserted, kindsOf, patched } from '../../support/reproduce.js';
import { idOf, signed } from '../../support/signing.js';
import { rezip, sections, zip } from '../../support/zip.js';

const [author, stranger] = [party('author'), party('stranger')];
const entries = bundleEntries();
const rebuilt = zip(entries);
const release = await signed(rebuilt, author);
const signedApk = await signed(apk(), author);

describe('a bundle', () => {
  test('is its rebuild plus a signature, whoever signed the rebuild', async () => {
    for (const other of [rebuilt, await signed(rebuilt, stranger)])
      expect(await compare(release, other, { strict: true, expectSigner: idOf(author) })).toMatchObject({
        reproducible: true,
        signers: [{ sha256: idOf(author) }],
        differences: [],
        findings: [],
      });
  });

  test('differs entry by entry, with the usual cause', async () => {
    const { differences } = await compare(release, rezip(rebuilt, { 'base/dex/classes.dex': '\0' }));
    expect(differences).toMatchObject([{ entry: 'base/dex/classes.dex', cause: expect.stringContaining('R8') }]);
  });

  test.each([
    ['not-signed', rebuilt, rebuilt, {}],
    ['unexpected-signer', release, rebuilt, { expectSigner: idOf(stranger) }],
    ['not-a-package', release, apk(), {}],
    ['not-a-package', [signedApk, signedApk], rebuilt, {}],
  ])('gets a no for %s', async (code, first, second, options) => {
    const report = await compare(first, second, options);
    expect([report.reproducible, codes(report)]).toEqual([false, [code]]);
  });

  test('has what its signature carries listed', async () => {
    const changeManifest = (text) => text.replace('\r\n', '\r\nPayload: data\r\n');
    const stuffed = signedJar(author, { entries, changeManifest });
    expect(carriedBy(await compare(stuffed, rebuilt))).toContainEqual(expect.stringMatching(/MANIFEST.MF .*Payload/));
    expect((await compare(stuffed, rebuilt, { strict: true })).reproducible).toBe(false);
  });

  test("has no room for the parts of an APK's signature", async () => {
    const stamped = await signed(rezip(rebuilt, { 'stamp-cert-sha256': Buffer.alloc(32, 1) }), author);
    expect(kindsOf(await compare(stamped, rebuilt))).toEqual(['missing stamp-cert-sha256']);
    const block = signedApk.subarray(signingBlock(signedApk).start, sections(signedApk).directory);
    expect(kindsOf(await compare(inserted(release, sections(release).directory, block), rebuilt))).toEqual([
      'padding null',
    ]);
  });

  test('may end in the ZIP64 records that it needs, and in nothing else', async () => {
    const place = { count: 70_000, offset: 0, size: 0 };
    const tail = Buffer.from(encodeEndRecords(place, Buffer.alloc(0)));
    const strayIn = (bytes) =>
      strayBytesAtEnd({ archive: { source: bytesSource(bytes), table: [], end: { offset: 76, directory: place } } });
    expect([await strayIn(tail), await strayIn(patched(tail, 16, [1]))]).toEqual([undefined, 0]);
  });

  test('has no API levels to ask about, and no signature to move', async () => {
    await expect(compare(release, rebuilt, { minSdkVersion: 21 })).rejects.toMatchObject({ code: 'usage' });
    expect(codes(await copySignature(release, rebuilt))).toEqual(['not-a-package']);
  });
});

describe("what Play and bundletool add to an APK's manifest is named, and stays a difference", () => {
  const build = (names, versionCode = 1) => {
    const application = el('application', {}, ...names.map((name) => el('meta-data', { name, value: 1 })));
    const root = el('manifest', { package: 'a.b', versionCode }, el('uses-sdk', { minSdkVersion: 24 }), application);
    return zip([{ name: 'AndroidManifest.xml', data: compileXml(root) }]);
  };
  const [ID, SPLITS] = ['com.android.vending.derived.apk.id', 'com.android.vending.splits'];

  test.each([
    [/Google Play adds.*: com.android.vending.derived.apk.id\.$/, build([SPLITS, ID, 'own']), build([SPLITS, 'own'])],
    [/Google Play adds.*differ in more than that\.$/, build([ID, 'other']), build(['own'])],
    [/^It has <meta-data> that bundletool adds.*splits\. The manifests differ/, build([SPLITS], 2), build([])],
    [/^versionCode is 2 in the signed file, and 1 in the rebuild\.$/, build([ID], 2), build([ID])],
  ])('%s', async (cause, first, second) => {
    const { reproducible, differences } = await compare(await signed(first, author), second);
    expect([reproducible, differences]).toMatchObject([
      false,
      [{ kind: 'content', cause: expect.stringMatching(cause) }],
    ]);
  });
});
