// The parts of the page that need no browser.
import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { canInstall } from '../../src/api/packages/install.js';
import { appOverview } from '../../src/api/page/overview.js';
import { CURES } from '../../src/base/cures.js';
import { bytesSource } from '../../src/bytes/source.js';
import { host } from '../../src/platform/node/host.js';
import { loadWasmHashes } from '../../src/platform/web/wasm-hashes.js';
import { createWasmInflater } from '../../src/platform/web/wasm-inflater.js';
import { scan } from '../../src/scan/scan.js';
import { adviceOn } from '../../web/advice.js';
import { asData, halvesOf, joined } from '../../web/workers/halves.js';
import { app } from '../support/install.js';
import { freshSigner } from '../support/keys.js';
import { ROOT } from '../support/run.js';
import { flipped, signed } from '../support/signing.js';

const MIB = 1 << 20;

test('no cure leaves a command or an option on the page, but for rotating a key, which the page cannot do', () => {
  const naming = Object.entries(CURES).filter(([cure, advice]) => /"apkseal | --|^--/.test(adviceOn({ cure, advice })));
  expect(naming.map(([cure]) => cure)).toEqual(['rotate-key', 'change-lineage']);
});

test('no finding names a command in words of its own', () => {
  const naming = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((path) => path.endsWith('.ts') && !path.startsWith('cli'))
    .filter((path) => /\b(advice|cause)(:| =) .*"apkseal (?!key)/.test(readFileSync(join(ROOT, 'src', path), 'utf8')));
  expect(naming).toEqual([]);
});

test.each([
  [21, {}],
  [24, { v1: true }],
  [24, { v1: false }],
])("from API %i with %o, the page's one pass gives the answer of canInstall", async (min, schemes) => {
  const good = await signed(app({ min }), await freshSigner('EC'), schemes);
  const places = Array.from({ length: 150 }, (_, index) => (index < 100 ? 7 * index : good.length - 7 * (index - 99)));
  for (const bytes of [good, ...places.map((place) => flipped(good, place))]) {
    const file = new File([bytes], 'app.apk');
    const { install } = await appOverview([file], {});
    if (install) expect(install).toEqual(await canInstall(file));
    else expect((await canInstall(file)).canInstall).toBe(false);
  }
});

describe('a scan in two halves', () => {
  const source = bytesSource(randomBytes(20 * MIB + 5));
  const span = (offset, length, deflated = false) => ({ offset, length, size: length, deflated });
  const entries = [span(10, 9 * MIB), span(10 * MIB, 99, true), span(11 * MIB, 8 * MIB), span(20 * MIB, 5, true)];
  const whole = { range: { start: 0, end: source.size }, chunkHashes: ['SHA-256', 'SHA-512'] };

  test.each([
    ['chunks', whole],
    ['pages', { range: whole.range, pageSalt: new Uint8Array(8) }],
    ['entries', { entries, entryHashes: ['SHA-1'] }],
    ['both', { ...whole, entries, entryHashes: ['SHA-1', 'SHA-256'] }],
    ['entries past the range', { ...whole, range: { start: 0, end: MIB + 3 }, entries, entryHashes: ['SHA-1'] }],
  ])('of %s is the whole scan', async (_, request) => {
    const [first, second] = halvesOf(request);
    const run = (part) => scan(host, source, part, {});
    const result = joined(await run(first), first.entries.length, asData(second, await run(second)));
    expect(asData(request, result)).toEqual(asData(request, await run(request)));
  });
});

describe('WebAssembly', () => {
  test('hashers that take turns keep their own state', async () => {
    for (const [name, make] of Object.entries(await loadWasmHashes())) {
      const pairs = [0, 1, 2].map(() => [make(), createHash(name.replace('-', ''))]);
      for (const size of [1, 63, 70_000, 0, 129]) {
        for (const pair of pairs) {
          const bytes = randomBytes(size);
          for (const hasher of pair) hasher.update(bytes);
        }
      }
      for (const [ours, nodes] of pairs) expect(Buffer.from(ours.digest())).toEqual(nodes.digest());
    }
  });

  test('the inflater takes any pieces, ignores a tail, refuses damage, and can go on after it', async () => {
    const inflater = await createWasmInflater();
    const inflate = (deflated, step) => {
      const pieces = [];
      inflater.reset();
      for (let at = 0; at < deflated.length; at += step)
        inflater.push(deflated.subarray(at, at + step), at + step >= deflated.length, (piece) =>
          pieces.push(Buffer.from(piece)),
        );
      return Buffer.concat(pieces);
    };
    for (const content of [Buffer.alloc(0), Buffer.alloc(MIB), Buffer.concat([randomBytes(MIB), Buffer.alloc(MIB)])]) {
      const deflated = deflateRawSync(content);
      expect(() => inflate(deflated.subarray(0, -1), MIB)).toThrow('unexpected end of file');
      expect(() => inflate(Buffer.of(7), 1)).toThrow('its deflated data is invalid');
      for (const step of [97, 4 * MIB]) expect(inflate(deflated, step).equals(content)).toBe(true);
      expect(inflate(Buffer.concat([deflated, Buffer.from('tail')]), 1001).equals(content)).toBe(true);
    }
    // A stream that is not freed would use up the module's memory.
    const small = deflateRawSync('text');
    for (let count = 0; count < 20_000; count++) inflate(small, 2);
    expect(inflate(small, 2).toString()).toBe('text');
  });
});
