import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readJavaPolicy } from '../../../src/cli/compat/java-security.js';
import { splitJvmOptions } from '../../../src/cli/compat/jvm-options.js';
import { readTokenConfiguration } from '../../../src/cli/compat/sun-pkcs11.js';
import { parseArguments } from '../../../src/cli/options/parse.js';
import { SIGN_OPTIONS } from '../../../src/cli/options/sign.js';
import { fingerprint, verify } from '../../../src/index.js';
import { isDisabledHash, isDisabledKey } from '../../../src/schemes/v1/java-policy.js';
import { parseExtensionText } from '../../../src/x509/extensions/text.js';
import { EXAMPLE } from '../../support/apk.js';
import { party, signedJar } from '../../support/jar.js';
import { freshKeyFiles } from '../../support/keys.js';
import { apkseal, apksealOk, IS_EXECUTABLE, PROGRAM, run, scratch } from '../../support/run.js';

const at = scratch();
const here = { cwd: at(), env: { ANDROID_USER_HOME: at('android') } };
const ours = (line) => apkseal(line.split(' '), here);
const file = (name, text) => {
  writeFileSync(at(name), text);
  return at(name);
};
copyFileSync(EXAMPLE, at('app.apk'));
apksealOk(
  'keytool -genkeypair -keyalg EC -dname CN=a -keystore mykey -storetype JCEKS -storepass fixture-pass'.split(' '),
  here,
);

describe('a pasted line', () => {
  test.each([
    [['–ks', 'k'], 'Type --ks with plain hyphens'],
    [['-–ks', 'k'], 'Type --ks with plain hyphens'],
    [['--ks‑pass', 'stdin'], 'Type --ks-pass with'],
    [['--ks-pass', 'pass:a', '—ks', 'k'], 'Type --ks with'],
    [['--ks-pass', 'pass:a', '–hunter2'], /^An option has a typographic dash/],
    [['--ks', '“k.jks”'], 'typographic quotes'],
    [['--ks-pass', 'pass:“a', 'hunter2'], 'typographic quotes'],
    [['“my', 'app.apk”'], 'typographic quotes'],
    [["'app.apk'"], 'cmd.exe'],
    [['--ks=~/k.jks'], 'begins with ~,'],
    [['--ks-pass', 'file:$HOME/p'], 'begins with $HOME,'],
    [['%USERPROFILE%\\a.apk'], 'begins with %USERPROFILE%,'],
    [['--ks', 'k', '^'], 'line break'],
    [['--ks\u00a0k'], 'no-break space'],
  ])('%j is told its cause', (words, cause) => {
    expect(() => parseArguments(words, SIGN_OPTIONS)).toThrow(cause);
  });

  test('but names and passwords may hold the same characters', () => {
    const words = ['--ks-pass', 'pass:“–a”', '--alias', '“a”', 'a–b.apk', '“Best” app.apk', '~a.apk'];
    expect(parseArguments(words, SIGN_OPTIONS).operands).toEqual(words.slice(4));
  });

  test.each([
    ['sign –ks mykey app.apk', 'typographic dash'],
    ['sign app.apk mykey', 'JCEKS'],
    ['sign app.apk none none.apk', 'none'],
    ['–version', 'typographic dash'],
    ['key list mykey --ks-pass pass:“fixture-pass”', 'typographic quotes'],
    ['key list mykey --alias “a”', 'typographic quotes'],
  ])('%s signs nothing', (line, cause) => {
    const { status, stderr } = ours(line);
    expect([status === 0, stderr]).toEqual([false, expect.stringContaining(cause)]);
    expect([existsSync(at('app-signed.apk')), existsSync(at('android'))]).toEqual([false, false]);
  });
});

test('an option of the JVM that may change the result is refused, without its value', () => {
  expect(splitJvmOptions(['-J-Xmx1g', 'a', '-J-Djava.security.properties==f'])).toEqual({
    words: ['a'],
    securityFile: 'f',
  });
  expect(() => splitJvmOptions(['-J-Dhttp.proxyPassword=x'])).toThrow(/^-J-Dhttp.proxyPassword is not supported/);
});

test('a security file is followed, or refused', () => {
  const policyOf = (text) => readJavaPolicy(file('security', text));
  const policy = policyOf('jdk.jar.disabledAlgorithms=sha-256 denyAfter 2020-01-01, \\\r\n RSA keySize <= 2048\r\n');
  expect([
    isDisabledHash('MD5', { policy }),
    isDisabledHash('SHA-256', { policy }),
    isDisabledHash('SHA-256', { policy, time: new Date('2019-12-31') }),
    isDisabledKey({ type: 'RSA', bits: 2048 }, { policy }),
    isDisabledKey({ type: 'RSA', bits: 3072 }, { policy }),
  ]).toEqual([false, true, false, true, false]);
  expect([policyOf('jdk.jar.disabledAlgorithms='), policyOf('jdk.tls.disabledAlgorithms=RC4')]).toEqual([
    [],
    undefined,
  ]);
  expect(() => policyOf('jdk.jar.disabledAlgorithms=SHA1 jdkCA')).toThrow('SHA1 jdkCA');
  expect(() => policyOf('#\nkeystore.type=jks')).toThrow('line 2');
});

test('SHA-1 in a JAR is accepted only on request, and MD5 not even then', async () => {
  const by = party('old');
  const bytes = signedJar(by, { hash: 'sha1' });
  expect((await verify(bytes)).verified).toBe(false);
  expect(await verify(bytes, { allowSha1: true })).toMatchObject({
    verified: true,
    findings: [{ code: 'weak-algorithm' }],
  });
  expect((await fingerprint(bytes, { allowSha1: true })).certificates).toHaveLength(1);
  expect((await verify(signedJar(by, { hash: 'md5' }), { allowSha1: true })).verified).toBe(false);
});

test("Java's configuration of a token is followed, or refused", () => {
  const text =
    'name = A # one\r\nlibrary = "C:\\\\a b\\\\#.dll"\r\nattributes(*,CKO_PRIVATE_KEY,*) = {\r\n CKA_SIGN = true\r\n}\r\nslot=0x10';
  expect(readTokenConfiguration(file('cfg', text))).toEqual({
    provider: 'SunPKCS11-A',
    module: 'C:\\a b\\#.dll',
    slot: { id: 16n },
  });
  expect(readTokenConfiguration('--name=A\\nlibrary=/a/$ISA/b.so')).toMatchObject({
    module: '/a/b.so',
    slot: { index: 0 },
  });
  for (const [more, cause] of Object.entries({
    'nssModule=fips': 'line 3',
    'slot=x': 'not a number',
    'name=B': 'twice',
    'slot=1\nslotListIndex=1': 'both',
  }))
    expect(() => readTokenConfiguration(`--name=A\nlibrary=b\n${more}`)).toThrow(cause);
  expect(() => readTokenConfiguration('--name=A')).toThrow('a library');
});

test.each(['san=dns', 'san=ip:1.2.3.999', 'san=dns:ä', 'ku=d', 'bc=ca:maybe', 'nc=x', 'ku:x=dS', '1.2.3=zz'])(
  '-ext %s is refused',
  (text) => {
    expect(() => parseExtensionText(text)).toThrow('-ext cannot use');
  },
);

test.each([
  ['keytool -genkeypair -keyalg EC -dname CN=a -storepass secret1 -keystore NONE', 'NONE is supported with -list'],
  ['keytool -list -keystore NONE -storetype PKCS11', 'A token needs the provider'],
  ['keytool -list -keystore mykey -providerClass a.B', 'exists only in Java'],
  ['keytool -list -keystore mykey -storepass fixture-pass -alias fixture-pass', '<hidden'],
  ['apksigner sign --ks NONE app.apk', 'PKCS11 only'],
  ['apksigner sign --ks mykey --provider-arg x app.apk', 'needs --provider-class'],
  ['jarsigner -internalsf app.apk a', 'is not supported'],
  ['zipalign -z 4 app.apk out.apk', 'is not supported'],
])('%s is refused', (line, cause) => {
  const { status, stdout, stderr } = ours(line);
  expect([status === 0, stdout + stderr, existsSync(at('NONE'))]).toEqual([
    false,
    expect.stringContaining(cause),
    false,
  ]);
});

test.skipIf(IS_EXECUTABLE)('--deterministic-dsa-signing is refused for a DSA key alone', async () => {
  for (const [type, status] of [
    ['EC', 0],
    ['DSA', 1],
  ]) {
    const { args } = await freshKeyFiles(at(type), type);
    const done = apkseal(
      ['apksigner', 'sign', ...args, '--deterministic-dsa-signing', '--out', 'same.apk', 'app.apk'],
      here,
    );
    expect([done.status, done.stderr.includes('randomised')]).toEqual([status, status === 1]);
  }
});

test('signapk --align-file-size fills the last page', async () => {
  await freshKeyFiles(at('key'), 'EC');
  expect(ours('signapk -JXmx1g -a 4096 --align-file-size key.x509.pem key.pk8 app.apk paged.apk').status).toBe(0);
  expect([readFileSync(at('paged.apk')).length % 4096, (await verify(at('paged.apk'))).verified]).toEqual([0, true]);
});

describe.runIf(process.platform !== 'win32')('shims', () => {
  test('run each tool with no PATH, and replace a link without writing through it', () => {
    const folder = at("it's here");
    mkdirSync(folder);
    symlinkSync(PROGRAM, `${folder}/keytool`);
    const before = readFileSync(PROGRAM);
    apksealOk(['shims', folder]);
    expect(JSON.parse(apksealOk(['shims', '--json', folder])).files).toHaveLength(10);
    expect(readFileSync(PROGRAM)).toEqual(before);
    for (const tool of ['apksigner', 'jarsigner', 'keytool', 'signapk', 'zipalign']) {
      const { stdout, stderr } = run(`${folder}/${tool}`, ['--help'], { env: { PATH: '' } });
      expect(stdout + stderr).toContain(`Usage: apkseal ${tool}`);
      expect(readFileSync(`${folder}/${tool}.cmd`, 'utf8')).toContain(`"${PROGRAM}" ${tool} %*\r\n`);
    }
    expect(run(`${folder}/apksigner`, ['verify', file('a b.apk', readFileSync(EXAMPLE))]).status).toBe(1);
  });

  test('leave a real tool alone', () => {
    mkdirSync(at('build-tools'));
    file('build-tools/zipalign', 'real');
    expect([ours('shims build-tools').status, readdirSync(at('build-tools'))]).toEqual([2, ['zipalign']]);
  });
});
