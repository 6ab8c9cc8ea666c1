import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { app, split } from '../../../support/install.js';
import { freshKeyFiles } from '../../../support/keys.js';
import { apkseal, scratch } from '../../../support/run.js';

const at = scratch();
const key = await freshKeyFiles(at('key'));
const run = (line) => apkseal(line.split(' '), { cwd: at() });
const sign = (line) => run(`sign --key key.pk8 --cert key.x509.pem ${line}`);
const FILES = {
  'in/base.apk': app({ application: { extractNativeLibs: false } }),
  'in/abi/x86.apk': split('config.x86', { entries: [{ name: 'lib/x86/libx.so', data: 'code' }] }),
  'in/notes.txt': 'no package',
  'other/BASE.apk': app(),
  'other/base.apk.idsig': app(),
  'empty/notes.txt': 'no package',
};
for (const [name, data] of Object.entries(FILES)) {
  mkdirSync(dirname(at(name)), { recursive: true });
  writeFileSync(at(name), data);
}
symlinkSync(at('in'), at('link'), 'junction');
mkdirSync(at('crossed'));
linkSync(at('in/base.apk'), at('crossed/x86.apk'));

function expectInputsUnharmed() {
  for (const [name, data] of Object.entries(FILES)) expect(readFileSync(at(name))).toEqual(Buffer.from(data));
}

test("a folder's base and split are signed together into a new folder, as often as asked", () => {
  for (const _ of [1, 2]) expect(sign('--out-dir new/signed in').status).toBe(0);
  expect(readdirSync(at('new/signed')).sort()).toEqual(['base.apk', 'x86.apk']);
  expect(run('can-install new/signed/base.apk new/signed/x86.apk').status).toBe(0);
  expectInputsUnharmed();
});

test('align takes it too', () => {
  expect(run('align --out-dir aligned in/base.apk').status).toBe(0);
  expect(readdirSync(at('aligned'))).toEqual(['base.apk']);
});

test.each([
  ['--out-dir in in', 'would replace the input'],
  ['--out-dir link in/abi/x86.apk in/base.apk', 'would replace the input'],
  ['--out-dir never/../in in/base.apk', 'would replace the input'],
  ['--out-dir crossed in', 'would replace the input'],
  ['--out-dir in --lineage in/base.apk other/../link/base.apk', 'would replace the input'],
  ['--out-dir never in other', 'would both be'],
  ['--out-dir never in/base.apk other/base.apk.idsig', 'would both be'],
  ['--out-dir never empty', 'No package could be found'],
  ['--out-dir never --in-place in', 'exclude each other'],
  ['--out-dir never --cert gone.pem in', 'gone.pem'],
  ['--out-dir key.pk8 in', 'Cannot make the folder'],
])('%s is refused, and writes nothing', (line, reason) => {
  expect(sign(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(reason) });
  expect([existsSync(at('never')), existsSync(at('in/x86.apk'))]).toEqual([false, false]);
  expectInputsUnharmed();
});

test("a key that has a result's name is left as it is", () => {
  mkdirSync(at('keys'));
  copyFileSync(at('key.pk8'), at('keys/base.apk'));
  expect(sign('--out-dir keys in/base.apk').stderr).toContain('looks like a key');
  expect(sign('--key keys/base.apk --out-dir keys in').stderr).toContain('which --key names');
  expect(readFileSync(at('keys/base.apk'))).toEqual(Buffer.from(key.pair.privateKey));
});
