// `link/..` is the parent of the link's target. Each test has a file of the same name where a mere look at the text leads.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { EXAMPLE } from '../../support/apk.js';
import { apkseal, apksealOk, scratch } from '../../support/run.js';

const at = scratch();
const PASSWORD = ['--ks-pass', 'pass:secret'];
const newKey = (path, ...more) => apksealOk(['key', 'new', '--type', 'EC', '--out', path, ...PASSWORD, ...more]);
newKey(at('k.p12'));
const SIGN = ['sign', '--ks', at('k.p12'), ...PASSWORD];

/** `given` leads to `real`, and not to `other`. */
function folders(name) {
  for (const folder of ['far/sub', 'far/in', 'in']) mkdirSync(at(name, folder), { recursive: true });
  symlinkSync('far/sub', at(name, 'link'));
  return { given: `${at(name, 'link')}/../in`, real: at(name, 'far/in'), other: at(name, 'in') };
}

describe.skipIf(process.platform === 'win32')('a path that goes up from a link', () => {
  test.each(['directly', 'by a link'])('changes the keystore that it names %s, and no other', (way) => {
    const { given, real, other } = folders(way);
    for (const folder of [real, other]) newKey(`${folder}/k.p12`);
    const before = readFileSync(`${other}/k.p12`);
    symlinkSync('link/../in/k.p12', at(way, 'k.p12'));
    newKey(way === 'directly' ? `${given}/k.p12` : at(way, 'k.p12'), '--add', '--alias', 'added');
    expect(readFileSync(`${other}/k.p12`)).toEqual(before);
    expect(apksealOk(['key', 'list', `${real}/k.p12`, ...PASSWORD])).toContain('added');
  });

  test('replaces the output that it names, and not a key', () => {
    const { given, real, other } = folders('output');
    copyFileSync(EXAMPLE, `${real}/a.apk`);
    copyFileSync(at('k.p12'), `${other}/a.apk`);
    apksealOk([...SIGN, '--out', `${given}/a.apk`, EXAMPLE]);
    expect(readFileSync(`${other}/a.apk`)).toEqual(readFileSync(at('k.p12')));
    apksealOk(['verify', `${real}/a.apk`]);
  });

  test('verifies the folder that it names', () => {
    const { given, real, other } = folders('verify');
    copyFileSync(EXAMPLE, `${real}/a.apk`);
    apksealOk([...SIGN, '--out', `${other}/a.apk`, EXAMPLE]);
    expect(apkseal(['verify', given]).status).toBe(1);
  });

  test('does not hide an input from --out-dir behind a folder that is yet to be made', () => {
    const { real } = folders('unmade');
    copyFileSync(EXAMPLE, `${real}/a.apk`);
    const words = [...SIGN, 'far/in/a.apk', '--out-dir', './never/../link/../in/'];
    expect(apkseal(words, { cwd: at('unmade') }).stderr).toContain('would replace the input');
    expect(readFileSync(`${real}/a.apk`)).toEqual(readFileSync(EXAMPLE));
  });

  test.each([
    ['--out-dir', (folder) => [...SIGN, EXAMPLE, '--out-dir', folder]],
    ['a new --out-dir', (folder) => [...SIGN, EXAMPLE, '--out-dir', `${folder}/new/er`]],
    ['shims', (folder) => ['shims', folder]],
  ])('%s writes into the folder that it names', (name, words) => {
    const { given, real, other } = folders(name);
    apksealOk(words(given));
    expect([readdirSync(real).length > 0, readdirSync(other)]).toEqual([true, []]);
  });
});
