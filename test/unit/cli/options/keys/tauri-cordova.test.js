import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { createKeystore } from '../../../../../src/index.js';
import { EXAMPLE } from '../../../../support/apk.js';
import { freshKey } from '../../../../support/keys.js';
import { apkseal, scratch } from '../../../../support/run.js';

const at = scratch();
const TAURI = 'password=hunter2\nkeyAlias=upload\nstoreFile=upload.jks\n';
const key = (alias, changes) => ({
  keystore: `app/${alias}.jks`,
  storePassword: 'hunter2',
  alias,
  password: '',
  keystoreType: '',
  ...changes,
});
const cordova = (android) => JSON.stringify({ android }, null, 2);
const BOTH = cordova({ debug: key('trial'), release: key('upload') });
const sign = (args, env) => apkseal(['sign', ...args, EXAMPLE], { cwd: at(), input: '', env: { HOME: at(), ...env } });

function signWith(content, out, ...args) {
  writeFileSync(at('settings'), content);
  return sign(['--key-properties', 'settings', '--out', out, ...args]);
}

beforeAll(async () => {
  mkdirSync(at('app'));
  for (const alias of ['upload', 'trial']) {
    const store = await createKeystore(await freshKey('EC', 256, `CN=${alias}`), {
      type: 'JKS',
      alias,
      password: 'hunter2',
    });
    writeFileSync(at('app', `${alias}.jks`), store);
  }
});

test.each([
  [TAURI, 'upload', []],
  [`${TAURI}storePassword=hunter2\npassword=other`, 'upload', []],
  [BOTH, 'upload', []],
  [BOTH, 'trial', ['--alias', 'debug']],
  [BOTH, 'trial', ['--alias', 'trial']],
])('a project gives its key (%#)', (content, alias, args) => {
  expect(signWith(content, 'yes.apk', ...args)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`CN=${alias}`),
  });
});

test.runIf(process.platform !== 'win32')("Cordova's ~ is the home folder", () => {
  const content = cordova({ release: key('upload', { keystore: '~/absent.jks' }) });
  expect(signWith(content, 'no.apk').stderr).toMatch(/Looked for "[^~]*absent.jks"/);
});

test.each([
  [TAURI.replace('hunter2', '<hunter2>'), /password is on line 1.*\n.*< and >/],
  [TAURI.replace('upload.jks', '<location of the file>'), /< and >/],
  ['storeFile=upload.jks password=hunter2', /run into storeFile/],
  ['storeFile=upload.jks\npassword=hunter2\nkeyAlias=upload password=hunter2', /keyAlias is on line 3/],
  [
    cordova({ release: key('upload', { storePassword: '<hunter2>' }) }),
    /android.release.storePassword is in.*\n.*< and >/,
  ],
  [cordova({ release: key('upload', { keystore: 'upload.jks' }) }), /not found/],
  [cordova({ debug: key('trial') }), /no release key/],
  [`// Keys\n${BOTH}`, /not valid JSON/],
])('a slip is named, and no secret (%#)', (content, message) => {
  const { status, stderr } = signWith(content, 'no.apk');
  expect([status, existsSync(at('no.apk'))]).toEqual([2, false]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain('hunter');
});

test.each([TAURI, BOTH])('no output replaces the file (%#)', (content) => {
  writeFileSync(at('kept'), content);
  expect(signWith(TAURI, 'kept').status).toBe(2);
  expect(readFileSync(at('kept'), 'utf8')).toBe(content);
});

test.each([
  ['--ks', () => at('app')],
  ['--key', () => 'C:\\hunter\\key.pk8\n'],
])('a path in the variable of %s-env is named as one, and not shown', (option, path) => {
  const { status, stderr } = sign([`${option}-env`, 'KEY', '--out', 'no.apk'], { KEY: path() });
  expect([status, stderr]).toEqual([2, expect.stringContaining(`Give the path with ${option}.`)]);
  expect(stderr).not.toContain(path().trim());
});
