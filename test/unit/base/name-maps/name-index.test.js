import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashOfName } from '../../../../src/base/name-maps/name-hash.ts';
import { NameIndex } from '../../../../src/base/name-maps/name-index.ts';

function expectLikeArray(added, asked, expectedSize) {
  const names = [];
  const numbers = new Map();
  const index = new NameIndex((number) => names[number], expectedSize);
  const wrong = added.filter((name) => {
    const isNew = !numbers.has(name);
    const wasAdded = index.add(name);
    if (isNew) numbers.set(name, names.push(name) - 1);
    return wasAdded !== isNew;
  });
  expect([wrong, index.size]).toEqual([[], names.length]);
  expect([...added, ...asked].filter((name) => index.indexOf(name) !== (numbers.get(name) ?? -1))).toEqual([]);
}

test('it numbers any names as a Map would', () => {
  const names = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', '\0', '\xff', '\u0161'), maxLength: 4 }), {
    size: 'large',
  });
  fc.assert(fc.property(names, names, fc.nat(40), expectLikeArray));
});

test('a name that was added as bytes is found as text, and not added twice', () => {
  const names = fc.array(fc.string({ unit: fc.constantFrom('a', '\0', '\xff'), maxLength: 9 }), { size: 'large' });
  const property = fc.property(names, (added) => {
    const kept = [];
    const index = new NameIndex((number) => kept[number]);
    for (const name of added) {
      kept.push(name);
      if (!index.addBytes(Buffer.from(`<${name}>`, 'latin1'), 1, name.length)) kept.pop();
    }
    expect(kept).toEqual([...new Set(added)]);
    expect(kept.map((name) => index.indexOf(name))).toEqual([...kept.keys()]);
  });
  fc.assert(property);
});

test.each([1, 2, 3, 4, 7, 5000])('both bytes of each character count in the hash of a name of %i', (length) => {
  const plain = 'a'.repeat(length);
  const changed = (at) => ['b', '\u0161', '\u0261'].map((other) => plain.slice(0, at) + other + plain.slice(at + 1));
  const places = new Set([0, 1, 2, length - 3, length - 2, length - 1].filter((at) => at >= 0 && at < length));
  const names = [plain, `${plain}\0`, ...[...places].flatMap(changed)];
  expect(new Set(names.map(hashOfName)).size).toBe(names.length);
});

test('it tells apart names whose hashes are equal', () => {
  // Among 400,000 names, some 18 pairs share a hash of 32 bits.
  const names = Array.from({ length: 400_000 }, (_, number) => `res/${number}.xml`);
  expectLikeArray(names, ['res/.xml'], 0);
});
