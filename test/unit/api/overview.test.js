// The page takes short cuts to its answers, which must be those of the public functions.
import { expect, test } from 'vitest';
import { appOverview, roleOf } from '../../../src/api/page/overview.ts';
import { signAppToBlobs } from '../../../src/api/page/sign-app.ts';
import { canInstall, verify } from '../../../src/index.ts';
import { app, split } from '../../support/install.js';
import { party, signedJar } from '../../support/jar.js';
import { signed } from '../../support/signing.js';
import { rezip, unzip, zip } from '../../support/zip.js';

const author = party('author');
const old = await signed(app({ min: 21 }), author);
const set = zip([{ name: 'toc.pb' }, { name: 'base.apk', data: old, stored: true }]);

test.each(
  Object.entries({
    'an app that needs v1': old,
    'an app without v1': await signed(app(), author, { v1: false }),
    'an app whose v1 no level reads': await signed(app(), author, { v1: true }),
    'a changed app': rezip(old, { 'classes.dex': Buffer.from('forged') }),
    'an unsigned app': app(),
    'a lone split': await signed(split('feature'), author),
    'a split set': set,
  }),
)('the overview of %s agrees with verify and canInstall', async (_, bytes) => {
  const { verified, levels, install } = await appOverview([bytes], {});
  expect(await verify(bytes)).toMatchObject({ verified, levels });
  expect(install).toEqual(await canInstall(bytes));
});

test('a JAR is verified, but not tried for installing', async () => {
  expect(await appOverview([signedJar(author)], {})).toMatchObject({ verified: true, install: null });
});

test('each file has its role', async () => {
  const roles = await Promise.all([old, split('feature'), set, signedJar(author), Buffer.from('text')].map(roleOf));
  expect(roles.map(({ is }) => is)).toEqual(['base', 'split', 'split-set', 'other', 'other']);
});

test('loose APKs are signed as they would be in a set, and then install', async () => {
  const files = { 'base.apk': app({ min: 21 }), 'feature.apk': split('feature') };
  const results = await signAppToBlobs(Object.values(files), { signers: [author] });
  const loose = await Promise.all(results.map(async ({ blob }) => Buffer.from(await blob.arrayBuffer())));
  const inSet = await signed(zip(Object.entries(files).map(([name, data]) => ({ name, data }))), author);
  expect(loose).toEqual(unzip(inSet).map(({ data }) => Buffer.from(data)));
  expect(await appOverview(loose, {})).toMatchObject({ verified: true, install: { canInstall: true } });
});
