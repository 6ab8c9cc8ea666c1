// The keytool drop-in with no Java at hand. test/interop holds its output against the real one's.
import { X509Certificate } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createKeystore, listKeys, loadKey, sign } from '../../../../src/index.ts';
import { EXAMPLE } from '../../../support/apk.js';
import { FIXTURE_PASSWORD, freshKeyFiles, keyFixture } from '../../../support/keys.js';
import { apkseal, scratch } from '../../../support/run.js';

const at = scratch();
const password = 'secret';
const [key, next] = await Promise.all(['key', 'next'].map((name) => freshKeyFiles(at(name), 'EC')));
const env = { TZ: 'UTC', HOME: at(), USERPROFILE: at(), SECRET: password };
const keytool = (line, input = '') =>
  apkseal(['keytool', ...line.split(' ').filter(Boolean)], { cwd: at(), env, input });
const ok = (line, input) => {
  const result = keytool(line, input);
  expect(result.status, result.stdout).toBe(0);
  return result;
};
const entriesOf = async (name, options) => (await listKeys(at(name), { password, ...options })).entries;
const keyIn = async (name, options) =>
  Buffer.from((await loadKey({ keystore: at(name), password, ...options })).privateKey);
const [KEY, NEXT] = [key, next].map(({ pair }) => Buffer.from(pair.privateKey));
const fingerprint = new X509Certificate(key.pair.certificates[0]).fingerprint256;

let made = 0;
async function storeOf(pair, options) {
  const name = `store-${++made}`;
  await createKeystore(pair, { password, alias: 'mykey', output: at(name), ...options });
  return name;
}

describe('-genkeypair', () => {
  test('asks its questions in order, again after a slip, and writes ~/.keystore', async () => {
    const passwords = ['short', password, 'differs', password, password];
    const name = ['Ada', '', 'Example, Inc.', '', '', 'GB'];
    const { stderr } = ok(
      '-genkeypair -v -keyalg EC -storetype JKS',
      [...passwords, ...name, 'no', 'Bo', '', '', '', '', '', 'yes', 'own-one', 'own-one', ''].join('\n'),
    );
    expect(stderr).toMatch(/at least 6.*differ.*\[Storing/s);
    const [{ alias, certificates }] = await entriesOf('.keystore');
    expect([alias, certificates[0].subject]).toEqual([
      'mykey',
      expect.stringMatching(/^CN=Bo, OU=Unknown, O=.?Example.?, Inc/),
    ]);
    expect((await loadKey({ keystore: at('.keystore'), password, keyPassword: 'own-one' })).name).toBe('mykey');
  });

  test.each([
    ['-keyalg EC -groupname secp384r1', { key: 'EC P-384', signatureAlgorithm: 'SHA384withECDSA' }],
    ['-keyalg EC -keysize 521 -storetype JCEKS', { key: 'EC P-521', signatureAlgorithm: 'SHA512withECDSA' }],
    ['-keyalg RSA -keysize 1024 -sigalg SHA1withRSA', { key: 'RSA-1024', signatureAlgorithm: 'SHA1withRSA' }],
    ['-keyalg ML-DSA-87', { key: 'ML-DSA-87' }],
    ['-keyalg EC -startdate 2030/02/03 -validity 2', { notAfter: expect.stringMatching(/^2030-02-05/) }],
    ['-keyalg EC -startdate 01:02:03', { notBefore: expect.stringContaining('T01:02:03') }],
    ['-keyalg EC -startdate -3y+1y', { notBefore: expect.stringMatching(`^${new Date().getUTCFullYear() - 2}`) }],
  ])('%s', async (options, certificate) => {
    const name = `store-${++made}`;
    ok(`-genkeypair -dname CN=a -keystore ${name} -storepass:env SECRET ${options}`);
    expect((await entriesOf(name))[0].certificates[0]).toMatchObject(certificate);
  });

  test('says that a key password and a type are not used in a PKCS12 keystore that exists', async () => {
    const name = await storeOf(key.pair);
    const { stderr } = ok(
      `-genkeypair -keyalg EC -dname CN=a -alias b -keystore ${name} -storepass secret -keypass another -storetype JKS`,
    );
    expect(stderr).toMatch(/it stays PKCS12.*-keypass is not used/s);
    expect(await keyIn(name, { alias: 'mykey' })).toEqual(KEY);
  });
});

describe('showing', async () => {
  const [p12, jks] = [await storeOf(key.pair), await storeOf(key.pair, { type: 'JKS' })];
  const pem = readFileSync(key.certificatePath, 'utf8');
  await sign(EXAMPLE, { signers: [key.signer], output: at('signed.apk') });
  writeFileSync(at('chain.pem'), pem + readFileSync(next.certificatePath));
  writeFileSync(at('password.txt'), `${password}\r\n`);
  copyFileSync(keyFixture('keytool-17.jceks'), at('mixed.jceks'));
  copyFileSync(EXAMPLE, at('unsigned.apk'));

  test.each([
    [
      `-list -keystore ${p12} -storepass:file password.txt`,
      ['Your keystore contains 1 entry', `(SHA-256): ${fingerprint}`],
    ],
    [
      `-list -v -keystore ${jks}`,
      ['Certificate chain length: 1', `\t SHA256: ${fingerprint}`, '256-bit EC (secp256r1) key'],
    ],
    [`-list -rfc -alias MyKey -keystore ${jks}`, ['Alias name: MyKey', pem]],
    ['-list -keystore mixed.jceks', ['Keystore provider: SunJCE', 'SecretKeyEntry']],
    ['-list -v -keystore mixed.jceks', ['Entry type: SecretKeyEntry', 'Entry type: PrivateKeyEntry']],
    [`-exportcert -rfc -keystore ${jks}`, [pem]],
    ['-printcert -file chain.pem', ['Certificate[2]:', fingerprint]],
    ['-printcert -jarfile signed.apk', ['Signer #1:', fingerprint]],
    ['-printcert -jarfile unsigned.apk', ['Not a signed jar file']],
  ])('%s', (line, parts) => {
    const { stdout } = ok(line);
    for (const part of parts) expect(stdout).toContain(part);
  });

  test('reads a password and a certificate from standard input', () => {
    expect(ok(`-list -keystore ${p12}`, `${password}\n`).stdout).toContain(fingerprint);
    expect(ok('-printcert -rfc', pem).stdout).toBe(pem);
  });

  test('-exportcert replaces a certificate', () => {
    copyFileSync(next.certificatePath, at('exported'));
    ok(`-exportcert -keystore ${jks} -file exported`);
    expect(readFileSync(at('exported'))).toEqual(Buffer.from(key.pair.certificates[0]));
  });
});

describe('changing', () => {
  test('an alias, both passwords and then deleting, from piped answers', async () => {
    const name = await storeOf(key.pair, { type: 'JKS', keyPassword: 'first1' });
    ok(`-changealias -keystore ${name} -keypass first1`, 'secret\nrenamed\n');
    ok(`-keypasswd -alias renamed -keystore ${name}`, 'secret\nfirst1\nsecond\nsecond\n');
    ok(`-storepasswd -keystore ${name}`, 'secret\nanother\nanother\n');
    expect(await keyIn(name, { password: 'another', keyPassword: 'second', alias: 'renamed' })).toEqual(KEY);
    ok(`-delete -keystore ${name}`, 'another\nrenamed\n');
    expect(await entriesOf(name, { password: 'another' })).toEqual([]);
  });

  test.each([
    ['-noprompt', '', { mykey: NEXT }],
    ['', 'yes\n', { mykey: NEXT }],
    ['', 'no\nother\n', { mykey: KEY, other: NEXT }],
    ['', 'no\n\n', { mykey: KEY }],
    ['-srcalias mykey -destalias b', '', { mykey: KEY, b: NEXT }],
  ])('-importkeystore %s onto a taken alias, answering %j', async (options, input, expected) => {
    const [from, to] = [await storeOf(next.pair), await storeOf(key.pair, { type: 'JKS' })];
    ok(
      `-importkeystore -srckeystore ${from} -srcstorepass secret -destkeystore ${to} -deststorepass secret ${options}`,
      input,
    );
    const found = {};
    for (const { alias } of await entriesOf(to)) found[alias] = await keyIn(to, { alias });
    expect(found).toEqual(expected);
  });

  test('-importkeystore in place keeps every earlier backup, and gives a key a new password', async () => {
    const name = await storeOf(key.pair);
    writeFileSync(at(`${name}.old`), 'earlier');
    const before = readFileSync(at(name));
    ok(
      `-importkeystore -srckeystore ${name} -srcstorepass secret -destkeystore ${name} -deststoretype JKS -destkeypass own-one`,
    );
    expect([readFileSync(at(`${name}.old`), 'utf8'), readFileSync(at(`${name}.old2`))]).toEqual(['earlier', before]);
    expect(await keyIn(name, { keyPassword: 'own-one' })).toEqual(KEY);
  });
});

describe('a failure is told on standard output, and changes nothing', async () => {
  const name = await storeOf(key.pair);
  const before = readFileSync(at(name));
  const store = `-keystore ${name} -storepass secret`;
  test.each([
    [`-genkeypair ${store}`, '-keyalg option must be'],
    [`-genkeypair -keyalg EC ${store}`, 'alias <mykey> already exists'],
    [`-genkeypair -keyalg EC -alias b ${store}`, 'Standard input ended'],
    [`-genkeypair -keyalg RSA -groupname secp256r1 ${store}`, 'for EC keys'],
    [`-genkeypair -keyalg ML-DSA -keysize 1 ${store}`, 'does not go with ML-DSA'],
    [`-genkeypair -keyalg EC -startdate tomorrow ${store}`, '-startdate takes'],
    [`-delete -alias other ${store}`, 'Alias <other> does not exist'],
    [`-delete -alias mykey -keystore ${name} -storepass wrong`, 'keystore password was incorrect'],
    [`-changealias -destalias b -keypass wrong ${store}`, 'Cannot recover key'],
    [`-keypasswd -new another ${store}`, 'Use -storepasswd'],
    [`-storepasswd -new short ${store}`, 'at least 6'],
    [`-exportcert -file ${name} ${store}`, 'the keystore itself'],
    ['-importkeystore', '-srckeystore is needed'],
    [`-importkeystore -srckeystore ${name} -destalias b`, 'needs -srcalias'],
    [`-importkeystore -srckeystore ${name} -destkeystore ${name} -srcalias mykey`, 'would drop its other entries'],
    [
      `-importkeystore -srckeystore mixed.jceks -srcstorepass ${FIXTURE_PASSWORD} -destkeystore never -deststorepass secret`,
      'is a secret key',
    ],
    ['-list -keystore key.x509.pem', 'is not a keystore'],
    ['-printcert -jarfile key.x509.pem', 'not a JAR or an APK'],
    ['-list -delete', 'Only one command'],
    ['-v', 'No command was given'],
    ['-list stray', 'belongs to no option'],
  ])('%s', (line, message) => {
    expect(keytool(line)).toMatchObject({ status: 1, stdout: expect.stringContaining(message) });
    expect([readFileSync(at(name)), existsSync(at('never'))]).toEqual([before, false]);
  });
});
