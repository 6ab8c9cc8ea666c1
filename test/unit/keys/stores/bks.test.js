import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createKeystore, editKeystore, listKeys, loadKey, saveKey } from '../../../../src/index.ts';
import { FIXTURE_PASSWORD, freshKey, keyFixture } from '../../../support/keys.js';
import { apksealOk, scratch } from '../../../support/run.js';

const at = scratch();
const password = 'secret';
const pair = await freshKey('EC');
const ours = (line) => apksealOk(line.split(' '), { cwd: at() });

test('BKS is written by its name or its extension, and keeps the case of an alias', async () => {
  const made = ours('key new --json --type EC --out new.BKS --alias Mine --ks-pass pass:secret');
  expect(JSON.parse(made).alias).toBe('Mine');
  ours('key convert new.BKS --ks-pass pass:secret --out copy.bks --out-pass pass:secret');
  ours('key convert new.BKS --ks-pass pass:secret --out named --format bks --out-pass pass:secret');
  ours(
    'keytool -importkeystore -srckeystore named -srcstorepass secret -destkeystore java -deststoretype BKS -deststorepass secret',
  );
  await createKeystore(pair, { password, alias: 'Mine', output: at('created.bks') });
  expect(await saveKey(pair, { password, alias: 'Mine', output: at('saved.bks') })).toEqual({
    files: [at('saved.bks')],
    form: 'BKS keystore',
    warnings: [],
  });
  for (const name of ['new.BKS', 'copy.bks', 'named', 'java', 'created.bks', 'saved.bks'])
    expect(await listKeys(at(name), { password })).toMatchObject({
      type: 'BKS',
      integrityChecked: true,
      entries: [{ alias: 'Mine' }],
    });
});

test("an edit of Bouncy Castle's file that changes nothing keeps its version, count and entries", async () => {
  const before = readFileSync(keyFixture('bouncy-castle.bks'));
  const after = await (await editKeystore(before, { password: FIXTURE_PASSWORD })).save();
  const butSaltAndMac = (bytes) => Buffer.concat([bytes.subarray(0, 8), bytes.subarray(28, -20)]);
  expect(butSaltAndMac(after)).toEqual(butSaltAndMac(before));
});

test('aliases that differ in case are two keys, each with a password of its own', async () => {
  const editor = await editKeystore(await createKeystore(pair, { type: 'BKS', password: '', alias: 'key' }));
  await editor.add(pair, { alias: 'KEY', keyPassword: 'own' });
  await editor.rename('key', 'Key');
  await editor.changeKeyPassword('Key', 'new');
  expect(await editor.changePassword(password)).toEqual(['Key', 'KEY']);
  const keystore = await editor.save();
  for (const [alias, keyPassword] of Object.entries({ Key: 'new', KEY: 'own' }))
    expect((await loadKey({ keystore, password, alias, keyPassword })).privateKey).toEqual(
      new Uint8Array(pair.privateKey),
    );
});

test('one that was opened without its password is not sealed under the empty one', async () => {
  const editor = await editKeystore(readFileSync(keyFixture('bouncy-castle.bks')), { password: '' });
  await expect(editor.save()).rejects.toMatchObject({ code: 'unsupported' });
});
