import { randomBytes } from 'node:crypto';
import { crc32, deflateRawSync, gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { judgeLikeJarsigner } from '../../../src/api/drop-ins/jarsigner.js';
import { signBy } from '../../../src/api/packages/sign.js';
import { canInstall, sign, verify } from '../../../src/index.js';
import { createNativeInflater } from '../../../src/platform/node/zlib/inflater.js';
import { createPakoInflater } from '../../../src/platform/pako-inflater.js';
import { createWasmInflater } from '../../../src/platform/web/wasm-inflater.js';
import { jarsignerSigning } from '../../../src/sign/drop-ins/jarsigner.js';
import { renames } from '../../../src/zip/streaming/local-claims.js';
import { apk } from '../../support/apk.js';
import { BUNDLE, FILES, party, signedJar } from '../../support/jar.js';
import { descriptorOf, localHeader, rawZip, strayEntry } from '../../support/raw-zip.js';
import { scratch } from '../../support/run.js';
import { sections, u16, u32, u64, unzip, zip } from '../../support/zip.js';

const at = scratch();
const author = party('author');
const signers = [author];
const signedApk = Buffer.from((await sign(apk(), { signers })).bytes);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const stray = strayEntry('base.apk');
const text = Buffer.from('text');
const field = (id, data) => join(u16(id), u16(data.length), data);
const unicodePath = (name) => field(0x7075, join([1], u32(0), name));
const filler = (extra = Buffer.alloc(9)) => localHeader({ extra });

// No signature covers a file of this name, and nothing else would unpack it.
const spare = (changes) => ({ name: 'META-INF/SIG-A', data: text, ...changes });
const KINDS = {
  JAR: unzip(signedJar(author)),
  bundle: unzip(signedJar(author, { entries: BUNDLE })),
  set: [
    { name: 'info.json', data: 'index' },
    { name: 'base.apk', data: signedApk },
  ],
};
const adding = (changes) => (entries) => rawZip([...entries, spare(changes)]);
const inLast = (changes) => (entries) =>
  rawZip([...entries.slice(0, -1), { ...entries.at(-1), stored: false, ...changes }]);
const around = (options) => (entries) => rawZip(entries, options);
const storedWithDescriptor = (data, more) => adding({ stored: true, descriptor: true, data, ...more });
const attributes = (...parts) => ({ local: { extra: field(0x6c78, join(...parts)) } });
const [LINK, FILE] = [0o120777, 0o100644].map((mode) => join(u16(0), u16(mode)));

/** Changes the room that an extra field gives at the start of the file. */
const inFirstExtra =
  (change) =>
  ([first, ...rest]) => {
    const bytes = rawZip([{ ...first, local: { extra: field(0x9999, Buffer.alloc(40_000)) } }, ...rest]);
    change(bytes);
    return bytes;
  };
const tarChecksum = (Bytes) => (bytes) => {
  const sum = Bytes.from(bytes.fill(' ', 148, 156).subarray(0, 512)).reduce((all, byte) => all + byte, 0);
  bytes.write(`${sum.toString(8)}\0`, 149);
};

// biome-ignore format: one case a line
const HIDING = [
  ['after a signed stream', inLast({ descriptor: true, slack: join(Buffer.alloc(16), stray) }), 'is hidden'],
  ['after a signed stream with no descriptor', inLast({ slack: stray }), 'is hidden'],
  ['far behind a stream', adding({ slack: join(Buffer.alloc(600_000), stray) }), 'is hidden'],
  ['in a folder', adding({ name: 'folder/', data: '', descriptor: true, slack: stray }), 'is hidden'],
  ['behind stray bytes', adding({ after: join('junk', stray) }), 'is hidden'],
  ['in a filler', adding({ descriptor: true, slack: filler(stray) }), 'is hidden'],
  ['as a filler with data', adding({ after: join(localHeader({ size: 4 }), text) }), 'is hidden'],
  ['as a filler with a descriptor', adding({ after: localHeader({ flags: 8 }) }), 'is hidden'],
  ['as a filler with a name', adding({ after: filler(unicodePath('base.apk')) }), 'is hidden'],
  ['as a filler that reaches into what follows', adding({ after: filler().subarray(0, 32) }), 'is hidden'],
  ['as half a header', adding({ after: 'PK\x03\x04' }), 'is hidden'],
  ['in a launch script', around({ prefix: join('#!/bin/sh\n', stray) }), 'is hidden'],
  ['behind the mark of a spanned archive', around({ prefix: join('PK00', stray) }), 'is hidden'],
  ['in the comment', around({ comment: stray }), 'is hidden'],
  ['behind an early descriptor', storedWithDescriptor(join(text, descriptorOf(text), stray)), 'before its end'],
  ['behind a descriptor that only a skipping reader takes', storedWithDescriptor(join(descriptorOf(text), stray)), 'is hidden'],
  ['past a descriptor with a wrong checksum', storedWithDescriptor(text, { listed: { crc: 1 } }), 'its checksum'],
  ['past a descriptor with no signature', storedWithDescriptor(text, { descriptor: join(descriptorOf(text).subarray(4), descriptorOf(text)) }), 'mark its end'],
  ['past a missing descriptor', adding({ descriptor: Buffer.alloc(0) }), 'lacks a data descriptor'],
  ['past a wrong descriptor', adding({ descriptor: join(descriptorOf(text), u64(0)) }), 'lacks a data descriptor'],
  ['past a descriptor that is too short', adding({ descriptor: true, local: { extra: field(1, Buffer.alloc(16)) } }), 'lacks a data descriptor'],
  ['in the room that a ZIP64 descriptor would take', adding({ descriptor: true, local: { extra: field(1, Buffer.alloc(16)) }, after: stray }), 'is hidden'],
  ['behind a link', adding(attributes([5], u16(0x314), LINK)), 'its file type'],
  ['behind a link with a long bitmap', adding(attributes([0x86, 0], u16(0), LINK)), 'its file type'],
  ['under a name that ends early', adding({ name: 'base.apk\0/', data: '' }), 'has a NUL'],
  ['under other letters', adding({ name: 'META-INF/SIG-é', local: { extra: unicodePath('META-INF/SIG-ü') } }), 'its name'],
  ['in a tar file that begins as an entry', inFirstExtra(tarChecksum(Uint8Array)), 'the tar format'],
  ['in a tar file with a signed checksum', inFirstExtra(tarChecksum(Int8Array)), 'the tar format'],
  ['in a disc image that begins as an entry', inFirstExtra((bytes) => bytes.write('\x01CD001', 32768)), 'ISO 9660'],
  ['in a gzip file in front', around({ prefix: gzipSync(stray) }), 'the gzip format'],
  ['past a stream that does not end', adding({ descriptor: true, packed: deflateRawSync(text).subarray(0, -2) }), 'cannot be unpacked'],
  ['under another method', adding({ stored: true, local: { method: 8 } }), 'compression method'],
  ['under encryption', adding({ local: { flags: 1 } }), 'its encryption'],
  ['under another size', adding({ descriptor: true, local: { packed: 2 } }), 'its size'],
  ['under two ZIP64 fields', adding({ local: { extra: join(field(1, u64(0)), field(1, u64(0))) } }), 'its size'],
  ['under a second name', adding({ local: { extra: unicodePath('base.apk') } }), 'its name'],
  ['under a second name in the directory', adding({ listed: { extra: unicodePath('base.apk') }, local: { extra: '' } }), 'its name'],
];

// biome-ignore format: one case a line
const HARMLESS = [
  ['descriptors', (entries) => rawZip(entries.map((entry) => ({ ...entry, descriptor: true })))],
  ['stored entries with descriptors', (entries) => rawZip(entries.map((entry) => ({ ...entry, stored: true, descriptor: true })))],
  ['descriptors with no signature', (entries) => zip(entries.map((entry) => ({ ...entry, stored: false, descriptor: 'bare' })))],
  ['stored entries with such descriptors', (entries) => zip(entries.map((entry) => ({ ...entry, stored: true, descriptor: 'bare' })))],
  ['ZIP64', (entries) => zip(entries.map((entry) => ({ ...entry, zip64: true })), { zip64: true })],
  ['ZIP64 with descriptors', (entries) => zip(entries.map((entry) => ({ ...entry, zip64: true, descriptor: 'signed' })))],
  ['padding after a stream', inLast({ slack: Buffer.alloc(7), descriptor: true })],
  ['fillers', (entries) => rawZip([...entries, spare({ after: join(filler(), filler()) })], { prefix: filler() })],
  ['stray bytes', adding({ after: 'junk' })],
  ['a launcher that holds the signature as a constant', around({ prefix: join('MZ', 'PK\x03\x04', 'PK\x01\x02'.repeat(20)) })],
  ['a stored archive', adding({ stored: true, data: zip(FILES) })],
  ['an archive in stored blocks', adding({ data: stray, packed: deflateRawSync(stray, { level: 0 }) })],
  ['a descriptor with no entry behind it', storedWithDescriptor(join('a', descriptorOf(text)))],
  ["libarchive's attributes", adding(attributes([7], u16(0x314), u16(0), FILE))],
  ['a name beyond ASCII that is spelled twice', adding({ name: 'META-INF/SIG-é', listed: { extra: unicodePath('META-INF/SIG-é') } })],
  ['a name that is spelled twice', adding({ listed: { extra: unicodePath('META-INF/SIG-A') } })],
];

describe.each(Object.entries(KINDS))('a %s', (_, entries) => {
  test.each(HIDING)('with an entry %s is neither verified nor signed', async (_, build, reason) => {
    const message = expect.stringContaining(reason);
    const bytes = build(entries);
    expect(await verify(bytes)).toMatchObject({ verified: false, findings: [{ severity: 'error', message }] });
    await expect(sign(bytes, { signers })).rejects.toMatchObject({ code: 'malformed', message });
  });

  test.each(HARMLESS)('with %s verifies, also when signed again', async (_, build) => {
    const bytes = build(entries);
    for (const file of [bytes, (await sign(bytes, { signers })).bytes])
      expect((await verify(file)).findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  });

  test('does not gain an entry where signing removes the file between two halves of one', async () => {
    const last = { ...entries.at(-1), name: entries === KINDS.set ? 'base.apk' : 'META-INF/SIG-A' };
    const before = entries === KINDS.set ? entries.slice(0, -1) : entries;
    const halves = [{ name: 'a', after: stray.subarray(0, 2) }, { ...last, after: stray.subarray(2) }, { name: 'b' }];
    const { bytes } = await sign(rawZip([...before, ...halves]), { signers });
    expect([Buffer.from(bytes).includes(stray), (await verify(bytes)).verified]).toEqual([false, true]);
  });
});

test('a set may spell a name of an old code page anew', async () => {
  const named = { name: Buffer.from('\xe9.txt', 'latin1'), listed: { extra: unicodePath('é.txt') } };
  expect((await verify(rawZip([...KINDS.set, named]))).verified).toBe(true);
});

test('a name is outlined once, however many fields spell it', () => {
  const key = '\xff'.repeat(999);
  const replace = vi.spyOn(String.prototype, 'replace');
  const isRenamed = renames(join(...Array(50).fill(unicodePath('é'))), key);
  const uses = replace.mock.contexts.filter((name) => `${name}` === key).length;
  replace.mockRestore();
  expect([isRenamed, uses]).toEqual([false, 1]);
});

test('the jarsigner drop-in and can-install refuse a hidden entry too', async () => {
  const hide = inLast({ slack: stray });
  const signing = jarsignerSigning({ name: 'A', digest: 'SHA-256' });
  await expect(judgeLikeJarsigner(hide(KINDS.JAR))).rejects.toThrow('is hidden');
  await expect(signBy(signing, hide(KINDS.JAR), { signers: [author], output: at('out.jar') })).rejects.toThrow(
    'is hidden',
  );
  expect(JSON.stringify(await canInstall(hide(KINDS.set)))).toContain('is hidden');
});

// biome-ignore format: one case a line
test.each([
  [{ slack: stray }, 'is hidden'],
  [{ listed: { flags: 1 } }, 'is encrypted'],
  [{ listed: { method: 12 } }, 'neither stored nor deflated'],
  [{ stored: true, listed: { packed: 3 } }, 'two different sizes'],
  [{ data: '', packed: Buffer.alloc(0), listed: { crc: 1 } }, 'a checksum but no data'],
  [{ packed: Buffer.alloc(0) }, 'has no data'],
])('an OTA package is not signed with bytes that cannot be accounted for (%#)', async (changes, reason) => {
  const bytes = rawZip([{ name: 'META-INF/com/android/metadata', data: text, ...changes }]);
  await expect(sign(bytes, { signers })).rejects.toThrow(reason);
});

describe('an APK with descriptors of its own, stored with a descriptor', async () => {
  const streamed = zip(
    unzip(apk())
      .map((entry) => ({ ...entry, descriptor: !entry.stored && 'signed' }))
      .concat({ name: 'a', descriptor: 'signed' }),
  );
  const member = Buffer.from((await sign(streamed, { signers })).bytes);
  const setOf = (data) => rawZip([{ name: 'base.apk', data, stored: true, descriptor: true }]);

  test('verifies in a set', async () => {
    expect(member.includes('PK\x07\x08')).toBe(true);
    expect((await verify(setOf(member))).verified).toBe(true);
  });

  test('does not with an entry in the padding of its signing block', async () => {
    const changed = Buffer.from(member);
    stray.copy(changed, sections(member).directory - 24 - stray.length);
    expect((await verify(changed)).verified).toBe(true);
    expect((await verify(setOf(changed))).findings[0].message).toMatch(/base\.apk, an entry .* is hidden/);
  });
});

test.each([createNativeInflater, createPakoInflater, createWasmInflater])(
  '%o counts the bytes after a stream',
  async (create) => {
    const inflater = await create();
    for (const content of [Buffer.alloc(0), Buffer.alloc(1 << 18), Buffer.alloc(1 << 20), randomBytes(300_000)])
      for (const slack of [0, 1, 5, 300_000])
        for (const step of [999, 1 << 20]) {
          const bytes = join(deflateRawSync(content), Buffer.alloc(slack, 0x78));
          let [count, crc] = [0, 0];
          inflater.reset();
          for (let from = 0; from < bytes.length; from += step)
            count += inflater.push(bytes.subarray(from, from + step), from + step >= bytes.length, (piece) => {
              crc = crc32(piece, crc);
            });
          expect([count, crc]).toEqual([slack, crc32(content)]);
        }
  },
);
