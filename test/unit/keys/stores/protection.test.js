import { readFileSync } from 'node:fs';
import { fromBER, Integer, ObjectIdentifier, OctetString } from 'asn1js';
import { expect, test } from 'vitest';
import { host } from '#host';
import { editKeystore, loadKey } from '../../../../src/index.ts';
import { emptyKeystore, encodeKeystore, withEntry } from '../../../../src/keys/edit/changes.ts';
import { modernProtection } from '../../../../src/keys/protection/protection.ts';
import { freshKey, keyFixture, FIXTURE_PASSWORD as password } from '../../../support/keys.js';

const pair = await freshKey('EC');

/** The algorithms, the counts and the salts that stand in the clear, as another parser reads them. */
function settingsOf(bytes) {
  const found = { algorithms: new Set(), counts: new Set(), salts: [] };
  const walk = (node) => {
    const { value, valueHexView, valueDec } = node.valueBlock;
    if (node instanceof ObjectIdentifier && !/^1\.2\.840\.113549\.1\.(7|9|12\.10)\./.test(node.getValue()))
      found.algorithms.add(node.getValue());
    if (node instanceof Integer && valueDec > 100) found.counts.add(valueDec);
    if (node instanceof OctetString && [8, 16].includes(valueHexView.length))
      found.salts.push(Buffer.from(valueHexView).toString('hex'));
    else if (Array.isArray(value) && !(node instanceof ObjectIdentifier)) value.forEach(walk);
  };
  walk(fromBER(bytes).result);
  return found;
}

async function storeWith(protection) {
  const entry = {
    alias: 'fixture',
    created: new Date(),
    certificates: pair.certificates,
    key: { pkcs8: pair.privateKey, password },
  };
  return encodeKeystore(host, await withEntry(host, { ...emptyKeystore('PKCS12', 'a', password), protection }, entry));
}

const mac = { hash: 'SHA-512', iterations: 12_345 };

test.each([
  ['openssl-legacy.p12', readFileSync(keyFixture('openssl-legacy.p12'))],
  ['openssl-3.p12', readFileSync(keyFixture('openssl-3.p12'))],
  [
    'a count for each part',
    await storeWith({ mac, certificates: modernProtection(23_456), keys: modernProtection(34_567) }),
  ],
  ['certificates in the clear', await storeWith({ mac, certificates: 'none', keys: modernProtection(34_567) })],
])('edits keep the algorithms and counts, but no salt, of %s', async (_, bytes) => {
  const editor = await editKeystore(bytes, { password });
  const [alias] = editor.aliases;
  await editor.add(pair, { alias: 'added' });
  await editor.rename(alias, 'renamed');
  await editor.changePassword('another');
  const edited = await editor.save();
  const [before, after] = [settingsOf(bytes), settingsOf(edited)];
  expect(before.counts.size).toBeGreaterThan(0);
  expect([after.counts, [...after.algorithms].sort()]).toEqual([before.counts, [...before.algorithms].sort()]);
  expect(new Set([...before.salts, ...after.salts]).size).toBe(before.salts.length + after.salts.length);
  const { privateKey } = await loadKey({ keystore: edited, password: 'another', alias: 'renamed' });
  expect(Buffer.from(privateKey)).toEqual(Buffer.from((await loadKey({ keystore: bytes, password })).privateKey));
});

test('a key that is added to an emptied keystore gets the count of its MAC', async () => {
  const editor = await editKeystore(await storeWith({ mac, certificates: 'none', keys: modernProtection(200) }), {
    password,
  });
  await editor.delete('fixture');
  const emptied = await editKeystore(await editor.save(), { password });
  await emptied.add(pair);
  expect(settingsOf(await emptied.save()).counts).toEqual(new Set([mac.iterations]));
});
