import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createKeystore } from '../../../../../src/api/keys/create.ts';
import { loadKey } from '../../../../../src/api/keys/signers.ts';
import { verify } from '../../../../../src/api/packages/verify.ts';
import { apk, EXAMPLE } from '../../../../support/apk.js';
import { freshKeyFiles } from '../../../../support/keys.js';
import { apkseal, apksealOk, IS_EXECUTABLE, scratch } from '../../../../support/run.js';
import { unzip } from '../../../../support/zip.js';

const at = scratch();
const [rsa, ec, dsa] = await Promise.all(['RSA', 'EC', 'DSA'].map((type) => freshKeyFiles(at(type), type)));
const password = ` $p'a"s\`s;&|<>*#!é密`;
const keystore = await createKeystore(ec.pair, { password, alias: 'My Key', output: at('store') });
let made = 0;

function sign(args, options = {}, input = EXAMPLE) {
  const out = at(`out${++made}.apk`);
  return { out, ...apkseal(['sign', ...args, '--out', out, input], options) };
}

async function expectSignedBy({ sha256 }, { out, status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  expect(stdout + stderr).not.toContain(password.slice(1, 9));
  expect(await verify(out)).toMatchObject({ verified: true, signers: [{ sha256 }] });
}

function expectRefused({ out, status, stderr }, message, exit = 2) {
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain(password.slice(1, 9));
  expect([status, existsSync(out)]).toEqual([exit, false]);
}

describe('passwords', () => {
  const ks = ['--ks', at('store'), '--ks-key-alias', 'my key'];
  writeFileSync(at('pass.txt'), `\ufeff${password}\r\n${password}\r\n`, 'utf16le');
  const file = `file:${at('pass.txt')}`;

  test.each([
    ['flag', ['--ks-pass', `pass:${password}`], {}],
    ['variable', ['--ks-pass', 'env:PASS'], { env: { PASS: password } }],
    ['file', ['--ks-pass', file, '--key-pass', file], {}],
    ['pipe', ['--ks-pass', 'stdin', '--key-pass', 'stdin'], { input: `${password}\r\n${password}` }],
    ['pipe, with no option', [], { input: `${password}\n` }],
  ])('by %s', (_, args, options) => expectSignedBy(ec, sign([...ks, ...args], options)));

  test('with the keystore in a variable', () =>
    expectSignedBy(
      ec,
      sign(['--ks-env', 'KS', '--ks-pass', `pass:${password}`], {
        env: { KS: Buffer.from(keystore).toString('base64') },
      }),
    ));

  test('no slip shows one', () => {
    expectRefused(sign([...ks, '--ks-pass', password]), /pass:TEXT/);
    expectRefused(sign([...ks, '--ks-pass', `env:${password}`]), /is not set/);
    expectRefused(sign([...ks, '--ks-pass', `pass:${password}x`]), /is wrong/);
    expectRefused(sign(ks, { input: '' }), /standard input has ended/);
    const content = Buffer.from(keystore).toString('base64');
    for (const option of ['--ks', '--key']) {
      const { stderr } = sign([option, content]);
      expect([stderr.includes('in place of its path'), stderr.includes(content.slice(0, 40))]).toEqual([true, false]);
    }
  });

  test.each([
    ['', '', undefined],
    ['Ã©', 'é', undefined],
    ['\u00a9', '⌐', 'ibm437'],
    ['\u00c3\u00dc', '密', 'gbk'],
  ])('stored as %j, typed as %j', async (stored, typed, passwordEncoding) => {
    const store = await createKeystore(ec.pair, { type: 'JKS', password: stored });
    expect((await loadKey({ keystore: store, password: typed, passwordEncoding })).name).toBe('key');
  });
});

test('aliases are listed when the one given is unknown, or one is needed', async () => {
  const ks = ['--ks', at('two.p12'), '--ks-pass', 'pass:secret'];
  for (const { keyPath, certificatePath } of [rsa, ec]) {
    apksealOk([
      'key',
      'convert',
      keyPath,
      '--cert',
      certificatePath,
      '--add',
      '--out',
      at('two.p12'),
      '--out-pass',
      'pass:secret',
    ]);
  }
  expectRefused(sign(ks), /several keys: "rsa" and "ec"/);
  expectRefused(sign([...ks, '--ks-key-alias', 'other']), /It has "rsa" and "ec"/);
  await expectSignedBy(rsa, sign([...ks, '--ks-key-alias', 'RSA']));
});

describe('key.properties', () => {
  mkdirSync(at('app'));
  writeFileSync(at('app', 'upload.jks'), keystore);
  const withLines = (storeFile, end = '') => {
    writeFileSync(
      at('key.properties'),
      `\ufeffstorePassword=\\${password.replace('é', '\\u00e9')}${end}\r\n# a note\r\nkeyAlias : my \\\r\n   key\r\nstoreFile=${storeFile}\r\n`,
    );
    return sign(['--key-properties', at('key.properties')]);
  };

  test("follows Java's rules, and finds the keystore in the app module", () =>
    expectSignedBy(ec, withLines('upload.jks')));

  test.each([
    ['C:\\Keys\\a.jks', /Line 5: storeFile=C:\\Keys\\a.jks\n.*single backslash/],
    ['C:\\Keys\\upload.jks', /line 5 has \\u without/],
    ['upload.jks ', /Line 5: .*\n.*ends with a space/],
    ['\u202aupload.jks', /Line 5: storeFile=\\u202aupload.jks\n.*U\+202A/],
  ])('explains storeFile=%j', (storeFile, message) => expectRefused(withLines(storeFile), message));

  test('explains a space after a password', () =>
    expectRefused(withLines('upload.jks', ' '), /storePassword is on line 1.*\n.*ends with a space/));
});

test('a key signs where Android can verify it, and else the level that it needs is named', async () => {
  const forLevel = (key, minSdk) => {
    writeFileSync(at('level.apk'), apk({ minSdk }));
    return sign(key.args, {}, at('level.apk'));
  };
  if (!IS_EXECUTABLE) for (const level of [21, 19]) await expectSignedBy(dsa, forLevel(dsa, level));
  const { status, stderr } = forLevel(ec, 17);
  expect(status).not.toBe(0);
  expect(stderr).toMatch(/API 18/);
});

test('a certificate of another key is refused before any output exists', () =>
  expectRefused(sign(['--key', rsa.keyPath, '--cert', ec.certificatePath]), /belongs to another key/));

describe('an external program', () => {
  const through = (script, { certificatePath }) => [
    '--cert',
    certificatePath,
    '--signer-program',
    process.execPath,
    ...['-e', script, '{hash}'].flatMap((arg) => ['--signer-arg', arg]),
  ];
  const signing = ({ keyPath }, form) =>
    `process.stdout.write(crypto.sign(process.argv[1], fs.readFileSync(0), { key: fs.readFileSync(${JSON.stringify(keyPath)}), format: 'der', type: 'pkcs8', dsaEncoding: 'ieee-p1363' })${form})`;

  test('gives the same bytes as the RSA key itself', () => {
    const outside = sign([...through(signing(rsa, ''), rsa), '--v1-signer-name', 'RSA']);
    expect(readFileSync(outside.out).equals(readFileSync(sign(rsa.args).out))).toBe(true);
  });

  test('may answer with r and s in base64', () =>
    expectSignedBy(ec, sign(through(signing(ec, ".toString('base64')"), ec))));

  test('is checked against the certificate, and its failure is passed on', () => {
    expectRefused(sign(through(signing(ec, ''), rsa)), /does not fit the certificate/);
    expectRefused(
      sign(through('console.error("access denied"); process.exit(3)', rsa)),
      /exited with 3.\n {2}access denied/,
    );
    expectRefused(sign(['--cert', rsa.certificatePath, '--signer-program', at('missing')]), /was not found/);
  });
});

test('the debug keystore is made once, for its owner alone, and names the files CERT', async () => {
  const options = { env: { ANDROID_USER_HOME: at('home', 'android') } };
  const [first, second] = [sign([], options), sign([], options)];
  expect(first.stderr).toMatch(/newly made debug key/);
  expect(readFileSync(first.out).equals(readFileSync(second.out))).toBe(true);
  expect(unzip(readFileSync(first.out)).map(({ name }) => name)).toContain('META-INF/CERT.RSA');
  const path = at('home', 'android', 'debug.keystore');
  expect((await loadKey({ keystore: path, password: 'android' })).name).toBe('androiddebugkey');
  expect(apksealOk(['keytool', '-list', '-keystore', path], { input: '\n' })).toMatch(/androiddebugkey, .*\n.*SHA-256/);
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
  expectRefused(sign(['--ks-pass', 'pass:x'], options), /No key was given for signer #1/);
});
