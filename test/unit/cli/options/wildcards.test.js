import { mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { expandWildcards } from '../../../../src/cli/options/files/wildcards.ts';
import { scratch } from '../../../support/run.js';

const at = scratch();

beforeAll(() => {
  for (const folder of ['debug', 'release']) mkdirSync(at(folder));
  for (const name of ['debug/a.apk', 'release/b.APK', 'release/[c] (1).apk', 'release/b.apk.idsig', 'bxapk'])
    writeFileSync(at(name), '');
});

test.each([
  ['*/*.apk', ['debug/a.apk', 'release/[c] (1).apk', 'release/b.APK']],
  ['*/a.apk', ['debug/a.apk']],
  ['release/?.apk', ['release/b.APK']],
  ['release/[c] (?).apk', ['release/[c] (1).apk']],
  ['*.apk', ['*.apk']],
  ['gone/*', ['gone/*']],
  ['plain', ['plain']],
])('%s gives %j', (word, names) => {
  expect(expandWildcards(at(word))).toEqual(names.map((name) => at(name)));
});
