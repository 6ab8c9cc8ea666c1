import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NameIndex } from '../../../../src/base/name-maps/name-index.ts';
import { groupedBy, NameMap, NameSet } from '../../../../src/base/name-maps/name-map.ts';

const name = fc.constantFrom('', 'a', 'ab', '1', 1, 0, null, 'null', undefined, '\u{1f600}', '__proto__');

test('they hold what a Map and a Set would, in the same order', () => {
  const agree = (pairs, asked) => {
    const viewOf = (map) => [map.size, [...map], [...map.keys()], [...map.values()], map.has(asked), map.get(asked)];
    expect(viewOf(new NameMap(pairs))).toEqual(viewOf(new Map(pairs)));
    const [ours, theirs] = [NameSet, Set].map((Kind) => new Kind(pairs.map(([key]) => key)));
    expect([ours.size, [...ours], ours.add(asked)]).toEqual([theirs.size, [...theirs], !theirs.has(asked)]);
  };
  fc.assert(fc.property(fc.array(fc.tuple(name, fc.nat())), name, agree));
});

test('groups keep the order of their items', () => {
  expect([...groupedBy(['bb', 'a', 'cc'], ({ length }) => length)]).toEqual([
    [2, ['bb', 'cc']],
    [1, ['a']],
  ]);
});

// The highest bit of one character, undone by those of the next, is how a hash of multiplying and shifting is broken.
const blocks = (a, b) => (number) => [...number.toString(2).padStart(12, '0')].map((bit) => (+bit ? a : b)).join('');

test.each([
  ['are long and differ at their ends', 200, (number) => `${'n'.repeat(16_384)}${1000 + number}`],
  ['are numbers with the same low bits', 4000, (number) => number * 2 ** 16],
  ['are the digits of such numbers', 4000, (number) => `${number * 2 ** 16}`],
  ['differ in their highest bits', 4000, blocks('\u8000\u8001', '\0\0')],
  ['are made of the same pieces', 4000, blocks('abba', 'baab')],
])('names that %s are hardly ever compared', (_, count, nameAt) => {
  let compared = 0;
  const index = new NameIndex((number) => {
    compared++;
    return nameAt(number);
  });
  for (let number = 0; number < count; number++) index.add(nameAt(number));
  expect(index.size).toBe(count);
  expect(compared).toBeLessThan(5);
});
