import { writeFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { PLAY, PLAY_CHECKED_ON } from '../../../src/android/rules/play/play-table.js';
import { canPublish, createKeystore, generateKey, loadSigner, rotateKey } from '../../../src/index.js';
import { codes } from '../../support/apk.js';
import { bundleEntries, node, protoTable, reference } from '../../support/bundle.js';
import { LAYOUTS } from '../../support/bundle-layouts.js';
import { library } from '../../support/elf.js';
import { app, CODE, el, split } from '../../support/install.js';
import { freshKey, freshSigner } from '../../support/keys.js';
import { codeBlocks, page } from '../../support/manual.js';
import { apkseal, scratch } from '../../support/run.js';
import { idOf, signed } from '../../support/signing.js';
import { rezip, unzip, zip } from '../../support/zip.js';

const at = scratch();
const [owner, stranger] = [await freshSigner('RSA'), await freshSigner('EC')];
const date = '2026-09-20';
const root = { package: 'org.sample.app' };
const PAGES = { 2: { 2: { 1: true, 2: 2 } } };
const unsigned = ({ config = PAGES, files, ...base } = {}) =>
  zip(
    bundleEntries(
      {
        base: {
          targetSdk: 36,
          ...base,
          root: { ...root, ...base.root },
          files: { 'dex/classes.dex': 'dex', ...files },
        },
      },
      config,
    ),
  );
const bundle = (options, signers = owner) => signed(unsigned(options), signers);
const apk = (options = {}, signers = stranger, how = {}) => signed(app({ target: 36, root, ...options }), signers, how);
const reasons = async (input, options) => codes(await canPublish(await input, { date, ...options }));
const requiring = (name, required) => [node('uses-feature', { name: `android.${name}`, required })];
const good = await bundle();

afterEach(() => vi.useRealTimers());

test('a good bundle gets a plain yes, which names its days', async () => {
  expect(await canPublish(good, { date })).toMatchObject({
    canPublish: true,
    date,
    rulesCheckedOn: PLAY_CHECKED_ON,
    app: { packageName: root.package },
    findings: [],
  });
});

test('the day is today unless one is given', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2099-02-03T23:00Z') });
  expect((await canPublish(good)).date).toBe('2099-02-03');
});

test.each([{ date: '2026-02-30' }, { date: 'soon' }, { date: '2024-08-30' }, { minSdkVersion: 24 }])(
  '%o is misuse',
  (options) => expect(canPublish(good, options)).rejects.toMatchObject({ code: 'usage' }),
);

describe('the manifest', () => {
  const table = (value) => ({ 'resources.pb': protoTable([value]) });

  test.each([
    [{ application: { debuggable: true } }, ['debuggable']],
    [{ application: { debuggable: reference(0) }, files: table(true) }, ['debuggable']],
    [{ application: { debuggable: reference(0) }, files: table(false) }, []],
    [{ application: { debuggable: reference(0) } }, ['debuggable']],
    [
      {
        application: { debuggable: reference(0) },
        files: table([
          [{}, true],
          [{ 24: 30 }, false],
        ]),
      },
      ['debuggable'],
    ],
    [{ root: { package: undefined } }, ['bad-name']],
    [{ application: { testOnly: true } }, ['will-not-install', 'test-only']],
    [{ root: { package: 'com.example' } }, ['bad-name']],
    [{ root: { package: 'com.example.app' } }, ['bad-name']],
    [{ root: { package: 'com.examples.app' } }, []],
    [{ root: { versionCode: 2_100_000_000 } }, []],
    [{ root: { versionCode: 2_100_000_001 } }, ['bad-version-code']],
    [{ root: { versionCode: undefined } }, ['bad-version-code']],
    [{ inner: [node('activity')] }, ['will-not-install']],
    [{ inner: [node('activity', { name: reference(0) })], files: table('') }, ['manifest-refused']],
    [{ manifest: 'damaged' }, ['bad-bundle']],
    [{ config: { 8: 1 } }, ['not-a-package']],
  ])('case %#', async (options, expected) => {
    expect([...new Set(await reasons(bundle(options)))].sort()).toEqual(expected.sort());
  });

  test.each([
    ['2025-08-30', 34],
    ['2025-08-31', 35],
    ['2026-08-30', 35],
    ['2026-08-31', 36],
    ['2024-08-31', 33, 'hardware.type.watch'],
    ['2026-08-31', 35, 'hardware.type.watch'],
    ['2026-08-31', 35, 'hardware.type.automotive'],
    ['2026-08-31', 34, 'software.leanback'],
    ['2026-08-31', 36, 'software.leanback', false],
  ])('on %s the lowest target is %i (%s)', async (day, least, feature, required) => {
    const ask = (targetSdk) =>
      reasons(bundle({ targetSdk, outer: feature && requiring(feature, required) }), { date: day });
    expect([await ask(least), await ask(least - 1)]).toEqual([[], ['target-too-old']]);
  });
});

test.each([
  [{}, []],
  [{ application: { debuggable: true } }, ['debuggable']],
  [{ application: { testOnly: true } }, ['test-only']],
  [{ root: { package: 'org.other' } }, ['will-not-install']],
])('a feature with %j', async (options, expected) => {
  const how = [node('dist:delivery', {}, node('dist:install-time')), node('dist:fusing', { 'dist:include': true })];
  const extra = {
    ...options,
    root: { ...root, split: 'extra', ...options.root },
    outer: [node('dist:module', {}, ...how)],
  };
  const input = zip(bundleEntries({ base: { targetSdk: 36, root }, extra }));
  expect(await reasons(signed(input, owner))).toEqual(expected);
});

describe('native code', () => {
  const narrow = { 'lib/armeabi-v7a/liba.so': library(4096, { bits: 32 }) };
  const wide = (data) => ({ 'lib/arm64-v8a/liba.so': data });
  const small = wide(library(4096));

  test.each([
    ['both widths', { files: { ...narrow, ...wide(library()) } }, date, []],
    ['32 bits alone', { files: narrow }, date, ['missing-64-bit-code']],
    [
      '32 bits for old devices',
      { files: narrow, outer: [node('uses-sdk', { minSdkVersion: 24, targetSdkVersion: 36, maxSdkVersion: 27 })] },
      date,
      [],
    ],
    ['32 bits on TV, early', { files: narrow, outer: requiring('software.leanback') }, '2026-07-31', []],
    ['32 bits on a watch, early', { files: narrow, outer: requiring('hardware.type.watch') }, '2026-09-14', []],
    ['32 bits on a watch', { files: narrow, outer: requiring('hardware.type.watch') }, date, ['missing-64-bit-code']],
    ['4 KB segments', { files: small }, '2025-11-01', ['library-needs-relink']],
    ['4 KB segments, early', { files: small }, '2025-10-31', [], ['library-needs-relink']],
    [
      '4 KB segments, target 34',
      { files: small, targetSdk: 34, outer: requiring('software.leanback') },
      date,
      [],
      ['library-needs-relink'],
    ],
    ['4 KB segments in an asset', { files: { 'assets/a.so': library(4096) } }, date, [], ['library-needs-relink']],
    ['4 KB in the settings', { files: wide(library()), config: {} }, date, ['bundle-page-size']],
    ['a damaged library', { files: wide(library().subarray(0, 70)) }, date, ['damaged-library']],
    ['an empty twin', { files: { ...narrow, ...wide('') } }, date, ['missing-64-bit-code'], ['damaged-library']],
    ['32 bits in the folder for 64', { files: wide(library(4096, { bits: 32 })) }, date, ['damaged-library']],
    [
      'a 32-bit program beside a library',
      { files: { ...wide(library()), 'lib/arm64-v8a/libtool.so': library(4096, { bits: 32 }) } },
      date,
      [],
      ['damaged-library'],
    ],
    ['data under its name', { files: wide('text') }, date, [], ['damaged-library']],
  ])('%s', async (_, options, day, errors, warnings = []) => {
    const report = await canPublish(await bundle(options), { date: day });
    expect([codes(report), codes(report, 'warning')]).toEqual([errors, warnings]);
  });

  test('outside the modules is no twin', async () => {
    const stray = { name: 'META-INF/lib/arm64-v8a/liba.so', data: library() };
    const input = zip([...unzip(unsigned({ files: narrow })), stray]);
    expect(await reasons(signed(input, owner))).toEqual(['missing-64-bit-code']);
  });

  test('that gets a warning gets a no when the question is strict', async () => {
    writeFileSync(at('warned.aab'), await bundle({ files: { 'assets/a.so': library(4096) } }));
    const run = (...words) => apkseal(['can-publish', '--date', date, ...words, at('warned.aab')]).status;
    expect([run(), run('--strict')]).toEqual([0, 1]);
    expect(await canPublish(good, { date, strict: true })).toMatchObject({ canPublish: true, findings: [] });
  });
});

describe('the signature', () => {
  test.each([
    ['none', () => unsigned(), ['not-signed']],
    ['a changed file', () => rezip(good, { 'base/dex/classes.dex': 'other' }), ['v1-entry-mismatch']],
    ['an EC key', () => bundle({}, stranger), ['play-refuses']],
    ['two signers of an APK', () => apk({}, [owner, stranger], { v3: false }), ['play-refuses']],
    ['a debug key', async () => apk({}, await freshSigner('EC', undefined, 'CN=Android Debug')), ['debug-key']],
    ['no archive', () => Buffer.from('text'), ['damaged-archive']],
    ['a JAR', () => zip([{ name: 'a.class' }]), ['not-a-package']],
    ['a split', () => signed(split('a'), owner), ['not-a-package']],
  ])('%s', async (_, input, expected) => expect(await reasons(input())).toEqual(expected));

  test('a certificate must have begun by the day', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2031-06-01') });
    const { privateKey, certificates } = await generateKey({ type: 'EC', subject: 'CN=Later' });
    const input = await apk({}, await loadSigner({ key: privateKey, certificate: certificates[0] }));
    vi.setSystemTime(new Date('2030-01-01'));
    expect([await reasons(input), await reasons(input, { date: '2031-07-01' })]).toEqual([['play-refuses'], []]);
  });

  test('is held to a pin', async () => {
    expect(await reasons(good, { expectSigner: idOf(owner) })).toEqual([]);
    expect(await reasons(good, { expectSigner: idOf(stranger) })).toEqual(['unexpected-signer']);
  });
});

test.each([
  ['a lower version', () => bundle({ root: { versionCode: 6 } }), []],
  ['an APK', () => apk({}, owner), []],
  ['the same version', () => good, ['update-downgrade']],
  ['another app', () => apk({ root: { package: 'a.b' } }), ['update-other-package', 'update-signer-mismatch']],
  ['an unknown version', () => bundle({ root: { versionCode: reference(0) } }), ['installed-not-verified']],
  ['no signature', () => unsigned(), ['installed-not-verified']],
  ['no app', () => signed(zip([{ name: 'a.class' }]), owner), ['installed-not-verified']],
])('a previous upload with %s', async (_, previous, expected) => {
  expect(await reasons(good, { previous: await previous() })).toEqual(expected);
});

describe('the key of the previous APK', async () => {
  const next = { root: { ...root, versionCode: 2 } };
  const rotated = async (options, how, oldCapabilities) => {
    const { bytes: lineage } = await rotateKey({ oldSigner: stranger, newSigner: owner, oldCapabilities });
    return apk(options, [stranger, owner], { lineage, ...how });
  };
  const wholly = (capabilities) => rotated({ ...next, min: 28 }, { rotationMinSdkVersion: 28 }, capabilities);

  test.each([
    ['is rotated from', () => rotated(next), apk, true],
    ['is rotated from on every level', wholly, apk, true],
    ['is denied its data', () => wholly({ installedData: false }), apk, false],
    ['was rotated, and is again', () => rotated(next), rotated, true],
    ['was rotated, and the old one is back', () => apk(next), rotated, false],
    ['was rotated, and the old one is missing', () => apk(next, owner), rotated, false],
    ['was rotated, and only later levels are left', () => apk({ ...next, min: 33 }, owner), rotated, true],
    ['was one of two', () => apk(next), () => apk({}, [owner, stranger], { v3: false }), false],
  ])('%s', async (_, upload, previous, isKept) => {
    expect(await reasons(upload(), { previous: await previous() })).toEqual(isKept ? [] : ['update-signer-mismatch']);
  });
});

test('an APK must install too, and is told that new apps need a bundle', async () => {
  expect(await canPublish(await apk(), { date })).toMatchObject({
    canPublish: true,
    findings: [{ code: 'play-refuses', severity: 'info' }],
  });
  expect(await reasons(apk({ inner: [el('activity')] }))).toContain('manifest-refused');
  expect(await reasons(apk({ application: { testOnly: true } }))).toEqual(['test-only']);
  const entries = [CODE, { name: 'lib/x86_64/liba.so', data: library(), stored: true }];
  expect(await reasons(apk({ entries }))).toEqual([]);
  expect(await reasons(apk({ entries }, stranger, { libPageAlignment: 4096 }))).toEqual(['misaligned-entry']);
  expect(await reasons(rezip(await apk(), { 'AndroidManifest.xml': 'text' }))).toContain('bad-android-manifest');
});

test.each(LAYOUTS)('the layout with %s', async (_, entries, words) => {
  const { findings } = await canPublish(zip(entries), { date });
  const errors = findings.filter(({ severity, code }) => severity === 'error' && code !== 'not-signed');
  if (words) expect(errors.map(({ message }) => message).join()).toContain(words);
  else expect(errors).toEqual([]);
});

test('the command has the exit codes of can-install, and says what it does not know', async () => {
  writeFileSync(at('app.aab'), good);
  const run = (...words) => apkseal(['can-publish', '--date', '2099-01-01', ...words], { cwd: at() });
  const { status, stdout } = run('app.aab');
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/meets.*2099-01-01\n.*may have changed.*\n {2}Not judged/),
  ]);
  const again = run('--json', '--previous', 'app.aab', 'app.aab');
  expect([again.status, codes(JSON.parse(again.stdout))]).toEqual([1, ['update-downgrade']]);
  expect([run().status, run('absent.aab').status]).toEqual([2, 2]);
});

test("the manual's recipe signs a bundle and checks it", async () => {
  const key = await freshKey('RSA');
  const KEYSTORE = Buffer.from(await createKeystore(key, { password: 'secret' })).toString('base64');
  const place = { cwd: at(), env: { KEYSTORE, STORE_PASSWORD: 'secret' } };
  const lines = codeBlocks('docs/ci.md', 'bash')[0].replace('"$EXPECTED"', idOf(key)).trim().split('\n');
  // No day will ask for a higher target.
  writeFileSync(at('app-release.aab'), unsigned({ targetSdk: 999 }));
  writeFileSync(
    at('previous.aab'),
    await bundle(
      { root: { versionCode: 6 } },
      await loadSigner({ key: key.privateKey, certificate: key.certificates[0] }),
    ),
  );
  expect(lines.map((line) => apkseal(line.split(' ').slice(1), place).status)).toEqual([0, 0]);
});

test('the manual has each row of the table', () => {
  for (const { since, source } of Object.values(PLAY).flat())
    expect(page('docs/publishing.md')).toContain(`|${since ? ` ${since}` : ''} | ${source} |`);
  expect(page('docs/publishing.md')).toContain(`checked up to ${PLAY_CHECKED_ON}`);
});
