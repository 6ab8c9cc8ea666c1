import fc from 'fast-check';
import { expect, test } from 'vitest';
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
  const names = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', '\0', '\xff'), maxLength: 4 }), { size: 'large' });
  fc.assert(fc.property(names, names, fc.nat(40), expectLikeArray));
});

test('it tells apart names whose hashes are equal', () => {
  // Among 400,000 names, some 18 pairs share a hash of 32 bits.
  const names = Array.from({ length: 400_000 }, (_, number) => `res/${number}.xml`);
  expectLikeArray(names, ['res/.xml'], 0);
});
