import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { createKeystore } from '../../../../../src/index.ts';
import { EXAMPLE } from '../../../../support/apk.js';
import { freshKey } from '../../../../support/keys.js';
import { apkseal, scratch } from '../../../../support/run.js';

const at = scratch();
const save = (name, content) => {
  mkdirSync(dirname(at(name)), { recursive: true });
  writeFileSync(at(name), content);
  return at(name);
};
for (const alias of ['upload', 'staging']) {
  const key = await freshKey('EC', 256, `CN=${alias}`);
  save(
    `android/app/${alias}.jks`,
    await createKeystore(key, { type: 'JKS', alias, password: 'hunter2', keyPassword: 'hunter3' }),
  );
}
const native = (prefix, alias) =>
  `${prefix}STORE_FILE=${alias}.jks\n${prefix}KEY_ALIAS=${alias}\n${prefix}STORE_PASSWORD=hunter2\n${prefix}KEY_PASSWORD=hunter3\n`;
const ANT = 'key.store=app/upload.jks\nkey.alias=upload\nkey.store.password=hunter2\nkey.alias.password=hunter3\n';
const expo = (changes) => {
  const keystore = {
    keystorePath: 'android/app/upload.jks',
    keystorePassword: 'hunter2',
    keyAlias: 'upload',
    keyPassword: 'hunter3',
  };
  return JSON.stringify({ android: { keystore: { ...keystore, ...changes } }, ios: {} }, null, 2);
};
const TWO = native('MYAPP_UPLOAD_', 'upload') + native('MYAPP_STAGING_', 'staging');
const signWith = (name, content, out, ...args) =>
  apkseal(['sign', '--key-properties', save(name, content), ...args, '--out', at(out), EXAMPLE], {
    cwd: at(),
    input: '',
  });

test.each([
  ['android/gradle.properties', `org.gradle.jvmargs=-Xmx2g\n${native('MYAPP_UPLOAD_', 'upload')}`, [], 'upload'],
  ['home/.gradle/gradle.properties', native('', 'upload'), [], 'upload'],
  ['android/gradle.properties', TWO, ['--alias', 'MYAPP_STAGING'], 'staging'],
  ['android/gradle.properties', TWO, ['--alias', 'upload'], 'upload'],
  ['android/key.properties', `${TWO}storeFile=staging.jks\nstorePassword=hunter2\nkeyPassword=hunter3`, [], 'staging'],
  ['android/gradle.properties', TWO.replace(/.*ALIAS.*/g, ''), ['--alias', 'MYAPP_STAGING'], 'staging'],
  ['android/ant.properties', ANT, [], 'upload'],
  ['credentials.json', expo(), [], 'upload'],
  ['credentials.json', Buffer.from(`\ufeff${expo({ keyAlias: null })}`, 'utf16le'), [], 'upload'],
])('%s gives the key (%#)', (name, content, args, alias) => {
  expect(signWith(name, content, 'yes.apk', ...args)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`CN=${alias}`),
  });
});

test.each([
  ['android/gradle.properties', TWO, /MYAPP_UPLOAD \(alias "upload"\) and MYAPP_STAGING .*\n.*Which one/],
  ['android/gradle.properties', native('A_', 'upload') + native('B_', 'upload'), /several keys/, '--alias', 'upload'],
  ['android/gradle.properties', TWO, /several keys/, '--alias', 'third'],
  ['android/gradle.properties', native('A_', 'upload').replaceAll('\n', ' '), /run into A_STORE_FILE/],
  ['android/gradle.properties', native('A_', 'upload').replace('hunter2', 'hunter2 '), /A_STORE_PASSWORD is on line 3/],
  ['android/gradle.properties', 'android.useAndroidX=true', /no storeFile.*\n.*PREFIX_STORE_FILE/],
  ['android/ant.properties', ANT.replace('app/', ''), /not found/],
  ['credentials.json', expo({ keyPassword: 'hunter4' }), /android.keystore.keyPassword is in/],
  ['credentials.json', expo({ keystorePassword: 123456 }), /keystorePassword is not a string/],
  ['credentials.json', expo().replace('"hunter2"', 'hunter2'), /not valid JSON/],
  ['credentials.json', expo().replace('"hunter2",', '"hunter2"'), /not valid JSON on line 6/],
  ['credentials.json', `// Keys\n${expo()}`, /not valid JSON/],
  ['credentials.json', '{ "ios": {} }', /keystorePath/],
])('%s is refused with the cause and no secret (%#)', (name, content, message, ...args) => {
  const { status, stderr } = signWith(name, content, 'no.apk', ...args);
  expect([status, existsSync(at('no.apk'))]).toEqual([2, false]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/hunter|123456/);
});

test.each([`${'# comment\n'.repeat(600)}${TWO}`, ANT, expo()])('no result replaces such a file (%#)', (content) => {
  save('settings', content);
  expect(signWith('credentials.json', expo(), 'settings').status).toBe(2);
  expect(readFileSync(at('settings'), 'utf8')).toBe(content);
});
