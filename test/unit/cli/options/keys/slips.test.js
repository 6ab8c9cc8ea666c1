// Slips in a command line must cost no file and show no secret.
import { copyFileSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { toPem } from '../../../../../src/x509/pem.js';
import { EXAMPLE } from '../../../../support/apk.js';
import { FIXTURE_PASSWORD, freshKeyFiles, keyFixture } from '../../../../support/keys.js';
import { apkseal, apksealOk, scratch } from '../../../../support/run.js';

const at = scratch();
const cwd = at();
const [key, next] = await Promise.all(['key', 'next'].map((name) => freshKeyFiles(at(name), 'EC')));
const store = keyFixture('keytool-17.p12');
const base64 = readFileSync(store, 'base64');
const pem = toPem('PRIVATE KEY', key.pair.privateKey);
const rotation = ['--old-signer', ...key.args, '--new-signer', ...next.args];
const exportTo = (file, ...password) => [
  'keytool',
  '-exportcert',
  '-keystore',
  store,
  ...password,
  '-alias',
  'fixture',
  '-file',
  file,
];
copyFileSync(EXAMPLE, at('app.apk'));

function expectKept(content, args, options) {
  writeFileSync(at('kept'), content);
  const { status, stdout, stderr } = apkseal(args, { cwd, ...options });
  expect([status > 0, readFileSync(at('kept')).equals(Buffer.from(content))]).toEqual([true, true]);
  expect(stdout + stderr).toMatch(/left as it is|would replace/);
}

describe.each([
  ['a keystore in base64', base64],
  ['a key in UTF-16', Buffer.from(`\ufeff${pem}`, 'utf16le')],
  ['a key behind a long comment', `${'# note\n'.repeat(300)}${pem}`],
  ['key.properties', 'storeFile=a.jks\nstorePassword=secret\n'],
])('%s is not replaced', (_, content) => {
  test.each([
    ['sign', ['sign', ...key.args, '--out', 'kept', 'app.apk']],
    ['zipalign', ['zipalign', '-f', '4', 'app.apk', 'kept']],
    ['rotate', ['apksigner', 'rotate', '--out', 'kept', ...rotation]],
    ['exportcert', exportTo('kept', '-storepass', FIXTURE_PASSWORD)],
    ['web', ['web', '--out', 'kept']],
  ])('by %s', (__, args) => expectKept(content, args));
});

test('a password file is not replaced by the run that reads it', () => {
  expectKept(FIXTURE_PASSWORD, exportTo('kept', '-storepass:file', 'kept'));
  expectKept(FIXTURE_PASSWORD, ['key', 'new', '--ks-pass', 'file:kept', '--out', 'kept', '--force']);
});

test('a lineage or a certificate does not replace a package', () => {
  expectKept(readFileSync(EXAMPLE), ['apksigner', 'rotate', '--out', 'kept', ...rotation]);
  expectKept(readFileSync(EXAMPLE), exportTo('kept', '-storepass', FIXTURE_PASSWORD));
});

test("--force does not reach another key's certificate, or one file under two paths", () => {
  const certificate = readFileSync(key.certificatePath);
  expect(apkseal(['key', 'new', '--out', 'key.pem', '--force'], { cwd }).status).toBe(2);
  expect(readFileSync(key.certificatePath)).toEqual(certificate);
  symlinkSync(cwd, at('here'), 'junction');
  expect(apkseal(['key', 'new', '--out', 'n.pem', '--out-cert', 'here/n.pem', '--force'], { cwd }).stderr).toContain(
    'a file each',
  );
});

test('aligning does not cost an OTA package its signature', async () => {
  const { certificatePath, keyPath } = await freshKeyFiles(at('ota'), 'RSA');
  apksealOk(['signapk', '-w', certificatePath, keyPath, 'app.apk', 'ota.zip'], { cwd });
  expect(apkseal(['align', '--in-place', 'ota.zip'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('whole-file'),
  });
});

test.each([
  ['storeFile=C:\\keys\\\nstorePassword=TOPSECRET\n'],
  ['storeFile=a.p12\\nstorePassword=TOPSECRET\\nkeyAlias=a'],
  ['storeFile=a.p12 storePassword=TOPSECRET keyAlias=a'],
])('the key.properties %j shows no password', (content) => {
  writeFileSync(at('key.properties'), content);
  const { stderr } = apkseal(['sign', '--key-properties', 'key.properties', 'app.apk'], { cwd });
  expect([stderr.includes('has run into storeFile'), stderr.includes('TOPSECRET')]).toEqual([true, false]);
});

test.each([
  ['a key for a path', ['signapk', key.certificatePath, pem, 'app.apk', 'out.apk']],
  ['an unset variable', ['sign', ...key.args, '--v1-signer-name', '--key-pass', 'pass:TOPSECRET', 'app.apk']],
  ['a missing space', ['keytool', '-list', '-storepassTOPSECRET']],
  ['properties for a path', ['sign', '--key-properties', 'storeFile=a storePassword=TOPSECRET', 'app.apk']],
  ['a keystore for a lineage', ['sign', ...key.args, '--lineage', base64, 'app.apk']],
  ['a key for a password file', ['sign', '--ks', store, '--ks-pass', `file:${pem}`, 'app.apk']],
  ['a keystore for a package', ['verify', base64]],
])('%s shows no secret', (_, args) => {
  const { status, stdout, stderr } = apkseal(args, { cwd });
  expect(status).toBeGreaterThan(0);
  for (const secret of ['TOPSECRET', pem.split('\n')[2], base64.slice(100, 130)])
    expect(stdout + stderr).not.toContain(secret);
});

test.each([
  [['app.apk', 'out.apk'], 'To name the result, use --out.'],
  [['app.apk', 'release.jks'], 'To sign with it, use --ks'],
  [['--v1-signing-enabled', 'no', 'app.apk'], 'takes true or false'],
  [['--keystore', 'a', 'app.apk'], 'Did you mean --ks?'],
])('sign %j stops before it writes', (args, advice) => {
  const { status, stderr } = apkseal(['sign', ...key.args, ...args], { cwd });
  expect([status, stderr, existsSync(at('app-signed.apk'))]).toEqual([2, expect.stringContaining(advice), false]);
});
