// An option that is taken has its effect, and a slip around one shows no secret.
import { copyFileSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { KEY_CONTENT, withoutSecrets } from '../../../../../src/base/secrets.ts';
import { createKeystore, listKeys, loadKey, rotateKey } from '../../../../../src/index.ts';
import { toPem } from '../../../../../src/x509/pem.ts';
import { EXAMPLE } from '../../../../support/apk.js';
import { freshKeyFiles } from '../../../../support/keys.js';
import { apkseal, scratch } from '../../../../support/run.js';

const at = scratch();
const [key, next] = await Promise.all(['key', 'next'].map((name) => freshKeyFiles(at(name), 'EC')));
const password = 'secret';
const store = await createKeystore(key.pair, { password, alias: 'a', output: at('k.p12') });
await rotateKey({ oldSigner: key.signer, newSigner: next.signer, output: at('lineage') });
copyFileSync(EXAMPLE, at('app.apk'));
const KEY = '--key key.pk8 --cert key.x509.pem';
const NEXT = '--key next.pk8 --cert next.x509.pem';
const command = (line, options) => apkseal(line.split(' '), { cwd: at(), ...options });
const keyIn = async (name, options) =>
  Buffer.from((await loadKey({ keystore: at(name), password, ...options })).privateKey);
const said = (status, message) => ({ status, stderr: expect.stringMatching(message) });

test('--alias names the entry that a key file is added as', async () => {
  writeFileSync(at('add.p12'), store);
  const add = 'key convert next.pk8 --cert next.x509.pem --alias A --add --out add.p12 --out-pass pass:secret';
  expect(command(add)).toMatchObject(said(2, /already has an entry "A"/));
  expect(command(`${add} --force`).status).toBe(0);
  expect(await keyIn('add.p12')).toEqual(Buffer.from(next.pair.privateKey));
});

test.each([
  [`key convert ${KEY} --alias a --out-alias b --out no --out-pass pass:secret`, /no aliases/],
  [`key convert ${KEY} --alias a --out no.pk8`, /no aliases/],
  ['key convert k.p12 --out-alias a --out no.crt', /--out-alias does not go with/],
  ['key new --type EC --add --alias b --format jks --out k.p12 --ks-pass pass:secret', /cannot make it JKS/],
  ['key list key.x509.pem --alias a', /no aliases/],
  ['key list k.p12 --pkcs11-token a', /needs --pkcs11-module/],
  ['fingerprint key.x509.pem --alias a', /no aliases/],
  ['key rotate --in lineage lineage', /Name the lineage with --in/],
  [`key rotate --in lineage --out no --position 1 ${KEY} --set-auth false`, /no key option/],
  [`apksigner rotate --out no --set-rollback true --old-signer ${KEY} --new-signer ${NEXT}`, /go after one of/],
  ['apksigner lineage --in lineage --out no --set-rollback true', /go after --signer/],
  [`sign --out no ${KEY} --stamp-signer ${NEXT} --v1-signer-name A app.apk`, /--v1-signer-name belongs with/],
  [`sign --out no --signer-lineage lineage --next-signer ${KEY} app.apk`, /--signer-lineage belongs with/],
])('is refused, since the result would not be what was asked: %s', (line, message) => {
  const { status, stderr } = command(line);
  expect(stderr).toMatch(message);
  expect([status > 0, existsSync(at('no'))]).toEqual([true, false]);
});

test.each([
  [`sign --out w.apk ${KEY} app.apk --force-stamp-overwrite`],
  [`sign --out w.apk ${KEY} app.apk --v4-no-merkle-tree`],
  [`sign --out w.apk ${KEY} app.apk --rotation-min-sdk-version 33`],
  ['key list key.x509.pem --ks-pass pass:a'],
  ['fingerprint key.x509.pem --ks-pass pass:a'],
  [`key convert ${KEY} --out w1.p12 --out-pass pass:secret --ks-pass pass:a`],
  [`key convert ${KEY} --out w2.pk8 --key-pass pass:a`],
  ['key new --type EC --out w3.pk8 --subject CN=a --alias b'],
  ['key rotate --in lineage --force'],
  ['web --out w.html --port 80'],
  ['zipalign -c 4 app.apk -f'],
  ['jarsigner -verify app.apk -sigfile A'],
])('is warned of, since the result is the same without it: %s', (line) => {
  const option = line.split(' ').findLast((word) => word.startsWith('-'));
  expect(command(line)).toMatchObject(said(0, `Warning: ${option} has no effect`));
});

test('changes to one key of a lineage add up', () => {
  const { stdout } = command(
    'key rotate --json --in lineage --out both --position 1 --set-auth false --position 1 --set-rollback true',
  );
  expect(JSON.parse(stdout).signers[0].capabilities).toMatchObject({ auth: false, rollback: true });
});

test('--debug takes a password and an alias', () => {
  copyFileSync(at('k.p12'), at('debug.keystore'));
  expect(
    command('key list --debug --ks-pass pass:secret --alias a', { env: { ANDROID_USER_HOME: at() } }).stdout,
  ).toContain('a (private key)');
});

test('a result does not replace another input under another name', () => {
  copyFileSync(EXAMPLE, at('other.apk'));
  symlinkSync('other.apk', at('app-signed.apk'));
  expect(command(`sign ${KEY} app.apk other.apk`)).toMatchObject(said(2, /would replace the input/));
});

describe("a JKS whose password is lost, with the key's", async () => {
  const jks = Buffer.from(
    await createKeystore(key.pair, {
      type: 'JKS',
      password: 'forgotten',
      keyPassword: 'known!',
      alias: 'a',
      output: at('lost.jks'),
    }),
  );
  const convert = (from, more) =>
    command(`key convert ${from} --key-pass pass:known! --out-pass pass:secret ${more}`, { input: '\n' });

  test('is converted only on request', async () => {
    expect(convert('lost.jks', '--out found.p12')).toMatchObject(said(2, /--skip-integrity-check/));
    expect(convert('lost.jks', '--out found.p12 --skip-integrity-check')).toMatchObject(
      said(0, /integrity was not checked/),
    );
    expect(await keyIn('found.p12')).toEqual(Buffer.from(key.pair.privateKey));
  });

  test('is refused if its certificate was swapped', () => {
    const [own, other] = [key, next].map(({ pair }) => Buffer.from(pair.certificates[0]));
    const start = jks.indexOf(own);
    const swapped = Buffer.concat([jks.subarray(0, start), other, jks.subarray(start + own.length)]);
    swapped.writeUInt32BE(other.length, start - 4);
    writeFileSync(at('swapped.jks'), swapped);
    expect(convert('swapped.jks', '--out no --skip-integrity-check')).toMatchObject(said(2, /belongs to another key/));
  });

  test('is imported by keytool after an empty answer, but not after a wrong one, and is never edited', async () => {
    const line = 'keytool -importkeystore -srckeystore lost.jks -destkeystore imported.p12 -deststorepass secret';
    expect(command(line, { input: 'wrong\nknown!\n' }).status).toBe(1);
    expect(command(line, { input: '\nknown!\n' })).toMatchObject(said(0, /has NOT been verified/));
    expect(command(`${line} -noprompt -srckeypass known!`, { input: '' }).status).toBe(0);
    expect(await keyIn('imported.p12')).toEqual(Buffer.from(key.pair.privateKey));
    expect(command('keytool -delete -alias a -keystore lost.jks', { input: '\n' }).status).toBe(1);
    expect(readFileSync(at('lost.jks'))).toEqual(jks);
  });

  test('is migrated in place, and the old file is kept', async () => {
    writeFileSync(at('here.jks'), jks);
    expect(
      command('keytool -importkeystore -srckeystore here.jks -destkeystore here.jks', {
        input: '\nsecret\nsecret\nknown!\n',
      }).status,
    ).toBe(0);
    expect([(await listKeys(at('here.jks'), { password })).type, readFileSync(at('here.jks.old'))]).toEqual([
      'PKCS12',
      jks,
    ]);
  });
});

describe('no secret is shown', () => {
  test.each([
    'sign --ks k.p12 app.apk --ks-pass pass: hunter2x',
    'sign --ks k.p12 --ks-pass pass: hunter2x app.apk',
    'sign --ks k.p12 --ks-pass=pass: -hunter2x app.apk',
    'sign --ks k.p12 --ks-pass pass hunter2x app.apk',
    'sign --ks k.p12 --key-pass pass:my hunter2x app.apk app.apk',
    'key list --ks-pass pass: hunter2x',
    'jarsigner -keystore k.p12 -storepass my hunter2x a',
  ])('by %s', (line) => {
    const { status, stdout, stderr } = command(line);
    expect(stderr).toContain('may be part of the password');
    expect([status > 0, (stdout + stderr).includes('hunter2x')]).toEqual([true, false]);
  });

  test('but an empty password may stand before a file, and a missing package is named', async () => {
    await createKeystore(key.pair, { password: '', output: at('open.p12') });
    expect(command('sign --ks open.p12 --out open.apk --ks-pass pass: app.apk').status).toBe(0);
    expect(command('sign --ks open.p12 --ks-pass pass: gone.apk')).toMatchObject(said(2, /Cannot read gone.apk/));
  });

  const pem = toPem('PRIVATE KEY', key.pair.privateKey);
  const wrapped = Buffer.from(store).toString('base64').replace(/.{76}/g, '$&\n');
  test.each([
    ['a key', pem],
    ['a key in UTF-16', Buffer.from(`\ufeff${pem}`, 'utf16le')],
    ['a key after a path', `app.apk\n${pem.slice(0, -30)}`],
    ['a keystore', store],
    ['a keystore in base64', wrapped],
    ['a part of one', wrapped.slice(0, 500)],
    ['key.properties', 'keyAlias=a\nstorePassword=hunter2x'],
  ])('when the list of files is %s', (_, input) => {
    expect(command('verify --json --files-from -', { input })).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(
        /^{"file":null,"error":{"code":"usage","message":"- is not a list of paths[^\n]{0,50}"}}\n$/,
      ),
      stderr: expect.stringMatching(/^apkseal: - is not a list of paths[^\n]{0,50}\n$/),
    });
  });

  test.each(['MIGRATION', 'C:/Build MIGRATION', 'AAAAAQ'])(
    'a path that begins with %s is not taken for a key',
    (start) => {
      const path = `${start}/${'folder/'.repeat(9)}release.p12`;
      expect([KEY_CONTENT.test(path), withoutSecrets(path)]).toEqual([false, path]);
    },
  );

  test.each([wrapped, `"${wrapped}"`, wrapped.replaceAll('\n', '\\n'), `data:application/x-pkcs12;base64,${wrapped}`])(
    'but a keystore is (%#)',
    (text) => {
      expect([KEY_CONTENT.test(text), withoutSecrets(text).includes(wrapped.slice(0, 20))]).toEqual([true, false]);
    },
  );
});
