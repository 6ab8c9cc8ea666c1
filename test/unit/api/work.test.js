// Work stays in step with the bytes that are read. The fuzzer counts it, and its targets make these inputs large.
import { deflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { host } from '#host';
import { signBy } from '../../../src/api/packages/sign.js';
import { signapkSigning } from '../../../src/sign/drop-ins/signapk.js';
import { KEYS } from '../../fuzz/keys.js';
import { randomOf } from '../../fuzz/random.js';
import { KINDS_OF_REFERENCES, longNames, PLACES_OF_NAMES, SCALE_TARGETS } from '../../fuzz/scale.js';
import { trial } from '../../fuzz/trial.js';
import { scratch } from '../../support/run.js';

const at = scratch();
const names = longNames(randomOf('test'));

test.each(Object.keys(PLACES_OF_NAMES))('long names as %s', async (place) => {
  expect(await trial(SCALE_TARGETS['long-names'], PLACES_OF_NAMES[place](names))).toEqual({ outcome: 'accepted' });
});

test('long names, sorted as signapk does', async () => {
  const options = { signers: [KEYS.small], output: at('out.apk'), v2: true };
  const run = (bytes) => signBy(signapkSigning({ wholeFile: false, alignment: 4 }), bytes, options);
  expect(await trial({ run }, PLACES_OF_NAMES.entries(names))).toEqual({ outcome: 'accepted' });
});

test.each(Object.keys(KINDS_OF_REFERENCES))('many references %s', async (kind) => {
  const input = KINDS_OF_REFERENCES[kind](2000);
  expect(await trial(SCALE_TARGETS['many-references'], input)).toEqual({ outcome: 'accepted' });
});

describe('the fuzzer finds', () => {
  const deflated = deflateRawSync(Buffer.alloc(1 << 20));
  const numbers = Array.from({ length: 5000 }, (_, index) => index);
  const inflate = (passes) =>
    host.withInflater(async (inflater) => {
      for (let pass = 0; pass < passes; pass++) {
        inflater.reset();
        inflater.push(deflated, true, () => {});
      }
    });

  test.each([
    ['bytes inflated', inflate],
    ['characters of keys compared', (count) => new Set(names.slice(0, count))],
    ['items of lists searched', (count) => numbers.slice(0, 50 * count).map((n) => numbers.filter((m) => m === n))],
  ])('too many %s, also where the error is swallowed', async (kind, work) => {
    const trialOf = (amount) => trial({ run: () => (async () => work(amount))().catch(() => {}) }, deflated);
    expect(await trialOf(3)).toEqual({ outcome: 'accepted' });
    expect(await trialOf(100)).toEqual({ outcome: 'finding', why: expect.stringContaining(kind) });
  });
});
