import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { EXAMPLE } from '../../support/apk.js';
import { apkseal, apksealOk, run, scratch, succeed } from '../../support/run.js';
import { unzip } from '../../support/zip.js';

const at = scratch();
const options = { cwd: at(), env: { TZ: 'UTC' } };
const forJava = { ...options, env: { ...options.env, LC_ALL: 'C.UTF-8' } };
const real = (line, input) => succeed('keytool', line.split(' '), { ...forJava, input });
const ours = (line, input) => apksealOk(['keytool', ...line.split(' ')], { ...options, input });

/** Without what docs/keytool.md lists as different: MD5, notes on weakness, and the inside of extensions. */
const comparable = (text) =>
  text.replace(/\r| \((weak|disabled)\)|\t MD5: .*\n/g, '').replace(/(Criticality=\w+\n\w+ \[\n)[\s\S]*?\n\n+/g, '$1');
const expectSame = (line) => expect(comparable(ours(line))).toBe(comparable(real(line)));

describe("a tutorial's DSA key", () => {
  const store = '-keystore my.keystore -storepass secret1';
  test('is made from piped answers, and jarsigner signs with it', () => {
    ours(
      `-genkeypair -v -keyalg DSA -keysize 1024 -sigalg SHA1withDSA -validity 20000 ${store} -alias my -keypass secret1`,
      'Ada\nApps\nExample, Inc.\n\n\nGB\nyes\n',
    );
    expect(real(`-list -v ${store}`)).toContain(
      'Owner: CN=Ada, OU=Apps, O="Example, Inc.", L=Unknown, ST=Unknown, C=GB',
    );
    succeed(
      'jarsigner',
      [...`-sigalg SHA1withDSA -digestalg SHA1 ${store} -signedjar my.apk`.split(' '), EXAMPLE, 'my'],
      forJava,
    );
    const block = unzip(readFileSync(at('my.apk'))).find(({ name }) => name === 'META-INF/MY.DSA');
    writeFileSync(at('MY.DSA'), block.data);
  });

  test.each([
    `-list ${store}`,
    `-list -v ${store}`,
    `-list -rfc -alias MY ${store}`,
    `-exportcert -rfc -alias my ${store}`,
    '-printcert -file MY.DSA',
  ])('%s prints the same', expectSame);

  test('-printcert -jarfile names its signer, and a v2-only one too', () => {
    const sha256 = /SHA256: .*/.exec(real(`-list -v ${store}`))[0];
    apksealOk(
      [
        'sign',
        '--ks',
        'my.keystore',
        '--ks-pass',
        'pass:secret1',
        '--v1-signing-enabled',
        'false',
        '--out',
        'v2.apk',
        EXAMPLE,
      ],
      options,
    );
    for (const name of ['my.apk', 'v2.apk']) expect(ours(`-printcert -jarfile ${name}`)).toContain(sha256);
    copyFileSync(EXAMPLE, at('unsigned.apk'));
    expectSame('-printcert -jarfile unsigned.apk');
  });

  test.each([
    `-list ${store} -alias other`,
    '-list -keystore my.keystore -storepass wrong1',
    '-list -keystore missing -storepass secret1',
    `-genkeypair -keyalg EC -dname CN=a -alias my ${store}`,
    '-genkeypair -keyalg EC -dname CN=a -keystore short -storepass abc',
  ])('%s fails in both', (line) => {
    const failure = { status: 1, stdout: expect.stringMatching(/^keytool error: /) };
    expect(run('keytool', line.split(' '), forJava)).toMatchObject(failure);
    expect(apkseal(['keytool', ...line.split(' ')], options)).toMatchObject(failure);
  });
});

test.each(['PKCS12', 'JKS', 'JCEKS'])('changes to %s keep every other entry', (type) => {
  const store = (password = 'secret1') => `-keystore ${type} -storetype ${type} -storepass ${password}`;
  const keyPassword = type === 'PKCS12' ? 'secret2' : 'another';
  real(`-genkeypair -keyalg EC -dname CN=Old -alias old -keypass another ${store()}`);
  ours(`-exportcert -alias old -file ${type}.der ${store()}`);
  real(`-importcert -noprompt -alias trusted -file ${type}.der ${store()}`);
  ours(`-storepasswd -new secret2 ${store()}`);
  const changed = store('secret2');
  if (type !== 'JKS')
    for (const alias of ['aes1', 'aes2'])
      real(`-genseckey -keyalg AES -keysize 128 -alias ${alias} -keypass secret2 ${changed}`);
  const before = real(`-list -v ${changed}`);
  ours(`-genkey -keyalg RSA -dname CN=New -alias new ${changed}`, '\n');
  ours(`-changealias -alias new -destalias newer ${changed}`);
  if (type !== 'PKCS12') ours(`-keypasswd -alias newer -new ${keyPassword} ${changed}`);
  for (const alias of ['old', 'newer'])
    expect(real(`-certreq -alias ${alias} -keypass ${keyPassword} ${changed}`)).toContain('REQUEST');
  expectSame(`-list ${changed}`);
  ours(`-delete -alias newer ${changed}`);
  expect(real(`-list -v ${changed}`)).toBe(before);
  if (type !== 'JKS')
    real(
      `-importkeystore -srckeystore ${type} -srcstoretype ${type} -srcstorepass secret2 -srcalias aes2 -destkeystore ${type}.copy -deststorepass secret2`,
    );
});

test('-importkeystore migrates in place and keeps the old file', () => {
  ours(
    '-genkeypair -keyalg EC -keysize 384 -dname CN=Moved -alias a -keystore m.jks -storetype jks',
    'secret1\nsecret1\nanother\nanother\n',
  );
  const before = readFileSync(at('m.jks'));
  ours('-importkeystore -srckeystore m.jks -destkeystore m.jks -deststoretype pkcs12', 'secret1\nanother\n');
  expect(readFileSync(at('m.jks.old'))).toEqual(before);
  expect(real('-list -v -keystore m.jks -storepass secret1')).toMatch(/type: PKCS12[\s\S]*SHA384withECDSA/);
  ours(
    '-importkeystore -srckeystore m.jks -srcstorepass secret1 -srcalias a -destalias b -destkeystore n.jks -deststoretype JKS -deststorepass secret2 -destkeypass secret3',
  );
  expect(real('-certreq -alias b -keystore n.jks -storepass secret2 -keypass secret3')).toContain('REQUEST');
});
