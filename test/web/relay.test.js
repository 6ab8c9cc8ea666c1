// Both ends of the page's reading, joined by a function in place of a worker's messages.
import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { readRange } from '../../src/bytes/source.js';

const MIB = 1 << 20;
const contents = [randomBytes(40 * MIB + 7), randomBytes(3 * MIB), randomBytes(5000)];

afterEach(() => vi.unstubAllGlobals());

/** `slices` lists the length of each part of a file that was opened. */
async function relay(files = contents.map((bytes) => new File([bytes], 'app.apk'))) {
  vi.resetModules();
  const { lendFiles } = await import('../../web/workers/relay.js');
  const { relayedSource, takeAnswer } = await import('../../web/workers/relayed-source.js');
  const slices = [];
  for (const file of files) {
    const slice = file.slice.bind(file);
    file.slice = (start, end) => {
      const part = slice(start, end);
      slices.push(part.size);
      return part;
    };
  }
  const loan = lendFiles({ files });
  vi.stubGlobal('postMessage', (request, options) => loan.answer(structuredClone(request, options)).then(takeAnswer));
  return { sources: loan.lent.files.map(relayedSource), slices };
}

async function pass(source) {
  const pieces = [];
  for (let at = 0; at < source.size; at += MIB)
    pieces.push(await readRange(source, at, Math.min(MIB, source.size - at)));
  return Buffer.concat(pieces);
}

test.each([
  ['with streams', ReadableStreamBYOBReader],
  ['without, as in Safari', undefined],
])("any reads, also at once, give the files' bytes, %s", async (_, reader) => {
  vi.stubGlobal('ReadableStreamBYOBReader', reader);
  const { sources } = await relay();
  const read = fc.record({
    file: fc.nat(contents.length - 1),
    window: fc.nat(12),
    shift: fc.integer({ min: -40_000, max: 40_000 }),
    length: fc.constantFrom(0, 1, 512, 40_000, 200_000, MIB, 2 * MIB + 1),
  });
  const isRight = async ({ file, window, shift, length }) => {
    const start = Math.min(Math.max(0, window * MIB + shift), contents[file].length);
    const expected = contents[file].subarray(start, start + length);
    return expected.equals(await readRange(sources[file], start, expected.length));
  };
  const areRight = async (reads) => (await Promise.all(reads.map(isRight))).every(Boolean);
  await fc.assert(fc.asyncProperty(fc.array(read, { maxLength: 12 }), areRight), { numRuns: 40 });
});

test('passes over two files at once each go on in their streams, of which none holds a large file whole', async () => {
  const { sources, slices } = await relay();
  const [large, small] = await Promise.all([pass(sources[0]), pass(sources[1])]);
  expect([large.equals(contents[0]), small.equals(contents[1])]).toEqual([true, true]);
  expect(slices).toEqual([32 * MIB, 3 * MIB, 8 * MIB + 7]);
});

test('a header and the start of its entry take one read, also the second time', async () => {
  const { sources, slices } = await relay();
  for (const offset of [9 * MIB, 9 * MIB + 16_384, 9 * MIB]) await readRange(sources[0], offset, 512);
  expect(slices).toHaveLength(1);
});

test.each([512, MIB])('a file that has shrunk fails a read of %i bytes', async (length) => {
  const file = Object.defineProperty(new File([contents[1]], 'app.apk'), 'size', { value: 5 * MIB });
  const [source] = (await relay([file])).sources;
  await expect(readRange(source, 3 * MIB - 100, length)).rejects.toThrow('it was changed, moved or locked');
});
