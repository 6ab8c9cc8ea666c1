import { deflateRaw } from 'pako';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { host } from '#host';
import { compare, verify } from '../../../src/index.js';
import { isUsualPadding, readExtra } from '../../../src/reproduce/rebuild/padding.js';
import { apk } from '../../support/apk.js';
import { freshSigner } from '../../support/keys.js';
import { carriedBy, extraField, kindsOf, patched, recordsOf, withMore } from '../../support/reproduce.js';
import { flipped, signed, V1_ONLY } from '../../support/signing.js';
import { entryOf, unzip, zip } from '../../support/zip.js';

const key = await freshSigner('EC');
const nameOf = (index) => `assets/a/rather/long/path/${index}.bin`;
const ENTRIES = Array.from({ length: 3000 }, (_, index) => ({
  name: nameOf(index),
  data: `entry ${index}\0`.repeat(20),
  stored: index % 2 === 1,
}));
const unsigned = apk({ entries: ENTRIES });
const release = await signed(unsigned, key);

describe('among thousands of small entries', () => {
  test('nothing differs from the unsigned file, or from a signed copy', async () => {
    for (const rebuilt of [unsigned, release])
      expect(await compare(release, rebuilt, { strict: true })).toMatchObject({ reproducible: true, differences: [] });
  });

  test.each([1, 1501, 2999])('one byte of the data of entry %i is found, though its checksum stays', async (index) => {
    const report = await compare(release, flipped(unsigned, unsigned.indexOf(`entry ${index}\0`) + 3));
    expect(report.differences).toMatchObject([{ kind: 'content', entry: nameOf(index), offset: 3 }]);
  });

  test.each([
    ['local', 4, 'metadata'],
    ['local', 10, 'time'],
    ['central', 4, 'metadata'],
    ['central', 41, 'metadata'],
  ])('one byte of a %s header, at %i, is found', async (header, offset, kind) => {
    const rebuilt = patched(unsigned, recordsOf(unsigned, nameOf(1501))[header] + offset, [7]);
    expect(kindsOf(await compare(release, rebuilt))).toEqual([`${kind} ${nameOf(1501)}`]);
  });

  test.each(['local', 'central', 'comment'])('more bytes in the %s part of a header are found', async (part) => {
    const rebuilt = withMore(unsigned, nameOf(1500), part, extraField(0x1234, 'more'));
    expect(kindsOf(await compare(release, rebuilt))).toEqual([`metadata ${nameOf(1500)}`]);
  });

  test('only the entry that has moved is named', async () => {
    const rebuilt = apk({ entries: ENTRIES.toSpliced(10, 1).toSpliced(2000, 0, ENTRIES[10]) });
    expect(kindsOf(await compare(release, rebuilt))).toEqual([`order ${nameOf(10)}`]);
  });

  test.each([
    [1, 0, []],
    [6, 0, []],
    [3, 0, [expect.stringContaining("Java's deflater does not make")]],
    [9, 1, [expect.stringContaining("Java's deflater does not make")]],
  ])('a large manifest deflated at level %i, with %i bytes more', async (level, more, carried) => {
    const [name, v1Signed] = ['META-INF/MANIFEST.MF', await signed(unsigned, key, V1_ONLY)];
    const { data } = entryOf(v1Signed, name);
    expect(data.length).toBeGreaterThan(256 * 1024);
    const packed = Buffer.concat([deflateRaw(data, { level, legacyHash: true }), Buffer.alloc(more)]);
    const repacked = zip(unzip(v1Signed).map((entry) => (entry.name === name ? { ...entry, packed } : entry)));
    const report = await compare(repacked, unsigned);
    expect(report.verified).toBe(true);
    expect(carriedBy(report).filter((message) => message.startsWith(name))).toEqual(carried);
  });
});

test('what passes for usual padding has no field', () => {
  const field = [0x35, 0xd9, 4, 0, 0, 0x10, 0, 0];
  for (const usual of [[], [0, 0, 0], field]) {
    expect(isUsualPadding(Uint8Array.of(9, ...usual, 9), 1, 1 + usual.length)).toBe(true);
    for (const at of usual.keys()) {
      for (let byte = 0; byte < 256; byte++) {
        const extra = Uint8Array.from(usual.with(at, byte));
        if (isUsualPadding(extra, 0, extra.length)) expect(readExtra(extra).fields).toEqual([]);
      }
    }
  }
});

test("a set's APKs are not verified again for their comparison", async () => {
  const apks = [apk({ minSdk: 24 }), apk({ minSdk: 1, split: 'config.de' })];
  const rebuilt = zip(apks.map((data, index) => ({ name: `${index}.apk`, data, stored: true })));
  const set = await signed(rebuilt, key);
  const hashes = vi.spyOn(host, 'createHash');
  onTestFinished(() => hashes.mockRestore());
  await verify(set);
  const whenVerifying = hashes.mock.calls.length;
  expect(whenVerifying).toBeGreaterThan(0);
  expect((await compare(set, rebuilt)).reproducible).toBe(true);
  expect(hashes.mock.calls.length).toBe(2 * whenVerifying);
});
