// A command line that cannot be followed says why, and its less common forms work.
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createKeystore, rotateKey, sign } from '../../../src/index.ts';
import { EXAMPLE } from '../../support/apk.js';
import { freshKeyFiles } from '../../support/keys.js';
import { apkseal, PROGRAM, run, scratch, startApkseal } from '../../support/run.js';

const at = scratch();
const [key, next] = await Promise.all(['key', 'next'].map((name) => freshKeyFiles(at(name), 'EC')));
const KEY = '--key key.pk8 --cert key.x509.pem';
copyFileSync(EXAMPLE, at('app.apk'));
mkdirSync(at('empty'));
await sign(EXAMPLE, { signers: [key.signer], output: at('signed.apk'), v4: true });
await rotateKey({ oldSigner: key.signer, newSigner: next.signer, output: at('lineage') });
await createKeystore(key.pair, { password: 'secret', output: at('k.p12') });
const FILES = {
  'none.properties': 'keyAlias=a\n',
  'escape.properties': 'storeFile=C:\\users\n',
  'invisible.properties': 'storeFile=k.p12\nstore\u200bPassword=secret\n',
  'quoted.properties': 'storeFile=k.p12\nstorePassword="secret\u200b"\n',
  blank: '',
  long: 'a.'.repeat(40_000),
  'utf16.txt': Buffer.from('\ufeff"signed.apk" \r\n', 'utf16le').swap16(),
};
for (const [name, content] of Object.entries(FILES)) writeFileSync(at(name), content);

test.each([
  ['', 2, /Usage: apkseal COMMAND/],
  ['help sign', 0, /Usage: apkseal sign/],
  ['--version', 0, /^\d+\.\d+\.\d+\n$/],
  ['--notices', 0, /^apkseal bundles the packages below.*pako .*MIT/s],
  ['align', 2, /No file was given/],
  ['align --json --out aligned.apk app.apk', 0, /"output":"aligned.apk"/],
  ['align --check --json app.apk', 0, /"aligned":true/],
  ['align --in-place --out a.apk app.apk', 2, /exclude each other/],
  ['align --check=yes app.apk', 2, /takes no value/],
  ['align app.apk --out', 2, /--out needs a value/],
  ['verify -- signed.apk', 0, /signed.apk verifies/],
  ['verify --min-sdk-version x signed.apk', 2, /whole number/],
  ['verify empty', 2, /it is a folder/],
  ['verify --files-from long', 2, /a line of over/],
  ['verify --files-from utf16.txt', 0, /signed.apk verifies/],
  ['verify --split-set --json signed.apk', 0, /"kind":"split-set"/],
  ['explain --json signed.apk', 0, /"chains":\[\{/],
  ['can-update --json signed.apk signed.apk', 0, /"canUpdate":true/],
  ['fingerprint --json key.x509.pem', 0, /"verified":null/],
  ['key list key.x509.pem k.p12', 2, /Several files/],
  ['key list --json key.x509.pem', 0, /"type":null/],
  ['key list --key-properties none.properties', 2, /no storeFile line/],
  ['key list --key-properties escape.properties', 2, /Write a backslash as/],
  ['key list --key-properties invisible.properties', 2, /U\+200B in the name storePassword/],
  ['key list --key-properties quoted.properties', 2, /U\+200B.*Quotes count/s],
  ['key list k.p12 --ks-pass file:blank', 2, /no line left/],
  ['key list k.p12 --ks-pass env:APKSEAL_UNSET', 2, /APKSEAL_UNSET is not set/],
  ['key new', 2, /--out is needed/],
  ['key new --json --type EC --out made.pk8', 0, /"files":\["made.pk8","made.x509.pem"\],"alias":null/],
  ['key new --out made.pk8', 2, /already exists, and was left as it is.\n {2}--force/],
  ['key rotate', 2, /Give --in/],
  ['key rotate --out no --old-signer --position 1', 2, /does not go with a rotation/],
  [`sign --json ${KEY} --out signed.apk app.apk`, 0, /"schemes":.*is from an earlier signing/s],
  ['sign --cert key.x509.pem app.apk', 2, /No key was given for signer #1/],
  [`sign ${KEY} --ks-key-alias a app.apk`, 2, /--ks-key-alias does not go with --key/],
  ['sign --ks NONE app.apk', 2, /Use --pkcs11-module/],
  ['sign --signer-program a app.apk', 2, /pass --cert/],
  [`sign ${KEY} --stamp-signer --stamp-signer app.apk`, 2, /may be given once/],
  ['web app.apk', 2, /takes no file/],
  ['apksigner', 0, /Usage: apkseal apksigner/],
  ['apksigner lineage', 1, /--in is needed/],
  ['apksigner lineage --in lineage stray', 1, /only options/],
  [
    `apksigner rotate -v --out again --old-signer ${KEY} --new-signer --key next.pk8 --cert next.x509.pem`,
    0,
    /Rotation entry generated/,
  ],
  ['jarsigner', 0, /Usage: apkseal jarsigner/],
  ['jarsigner -verify', 1, /No file was given/],
  ['keytool -storepasswd -keystore k.p12 -storepass:file blank', 1, /password given is empty/],
  ['keytool -importkeystore -srckeystore k.p12 -destkeystore no', 1, /Standard input ended/],
  ['zipalign 4 app.apk', 2, /Wrong number of arguments/],
])('apkseal %s', (line, status, message) => {
  const result = apkseal(line.split(' ').filter(Boolean), { cwd: at(), input: '' });
  expect(result.stdout + result.stderr).toMatch(message);
  expect(result.status).toBe(status);
});

test('APKSEAL_DEBUG adds a stack trace', () => {
  expect(apkseal(['align'], { env: { APKSEAL_DEBUG: '1' } }).stderr).toMatch(/No file was given.*\n +at /s);
});

test.each(['ANDROID_PREFS_ROOT', 'ANDROID_SDK_HOME', 'HOME'])('the debug keystore is made under $%s', (name) => {
  const env = {
    ANDROID_USER_HOME: '',
    ANDROID_PREFS_ROOT: '',
    ANDROID_SDK_HOME: '',
    USERPROFILE: at(name),
    [name]: at(name),
  };
  expect(apkseal(['sign', '--out', at('debug.apk'), EXAMPLE], { env }).status).toBe(0);
  expect(existsSync(at(name, '.android', 'debug.keystore'))).toBe(true);
});

test('a link named keytool is keytool', () => {
  symlinkSync(PROGRAM, at('keytool'));
  expect(run(at('keytool'), []).stderr).toContain('Usage: apkseal keytool -COMMAND');
});

test('web serves the page and nothing else, and says when its port is taken', async () => {
  const server = startApkseal(['web', '--no-open']);
  try {
    const url = new URL(/http:\S+/.exec((await once(server.stdout, 'data'))[0])[0]);
    expect([url.hostname, (await fetch(url)).status, (await fetch(new URL('/other', url))).status]).toEqual([
      '127.0.0.1',
      200,
      404,
    ]);
    expect(apkseal(['web', '--no-open', '--port', url.port])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('it is in use'),
    });
  } finally {
    server.kill();
  }
});
