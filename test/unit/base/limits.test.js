import { describe, expect, test } from 'vitest';
import { host } from '#host';
import { explainForgery } from '../../../src/api/packages/explain.js';
import * as der from '../../../src/asn1/der.js';
import { parseAsn1 } from '../../../src/asn1/reader.js';
import { LIMITS } from '../../../src/base/limits.js';
import { readProtobuf } from '../../../src/bytes/protobuf.js';
import { canInstall, inspect, listKeys, loadKey, readLineage, rotateKey, sign, verify } from '../../../src/index.js';
import { checkSigner } from '../../../src/keys/signer.js';
import { DEFAULT_FLAGS } from '../../../src/schemes/lineage/capabilities.js';
import { encodeLineageFile, extendLineage, startLineage } from '../../../src/schemes/lineage/lineage.js';
import { parseManifest } from '../../../src/schemes/v1/manifest-reader.js';
import { parseSignedData } from '../../../src/x509/cms/cms.js';
import { parseName } from '../../../src/x509/name.js';
import { parsePublicKey } from '../../../src/x509/public-key.js';
import { readArchive } from '../../../src/zip/archive.js';
import { readEntry } from '../../../src/zip/content/content.js';
import { join, poke, splice } from '../../fuzz/havoc.js';
import { KEYS } from '../../fuzz/keys.js';
import { trial } from '../../fuzz/trial.js';
import { androidManifest, apk, chunk, codes, withPairs } from '../../support/apk.js';
import { bundleEntries } from '../../support/bundle.js';
import { withManifestParts } from '../../support/install.js';
import { BUNDLE, signedData } from '../../support/jar.js';
import { freshSigner } from '../../support/keys.js';
import { protobuf } from '../../support/protobuf.js';
import { FOLDER_LIMIT_CALLS } from '../../support/reproduce.js';
import { resource } from '../../support/resource-table.js';
import { setWith, tableOf } from '../../support/set-table.js';
import { signed, V1_ONLY } from '../../support/signing.js';
import { rezip, sections, u16, u32, u64, zip } from '../../support/zip.js';

const { small } = KEYS;
const [v1, v2] = [await signed(apk(), small, V1_ONLY), await signed(apk({ minSdk: 24 }), small)];
const [MF, HINTS] = ['META-INF/MANIFEST.MF', 'assets/com.android.hints.pins.txt'];
const times = (count, item) => Array(count).fill(item);

/** Both headers of an entry declare `size`, which its data does not have. */
function declaring(bytes, name, size) {
  const file = Buffer.from(bytes);
  poke(file, file.indexOf(join(u16(name.length), u16(0), name)) - 4, 4, size);
  return poke(file, file.lastIndexOf(name) - 22, 4, size);
}

/** A source of zeros that ends in `tail`, and fails the test on a large read. */
const endingIn = (size, tail) => ({
  size,
  async readInto(target, offset) {
    expect(target.length).toBeLessThan(1 << 17);
    const start = size - tail.length - offset;
    if (start < target.length)
      target.set(tail.subarray(Math.max(0, -start)).subarray(0, target.length), Math.max(0, start));
  },
});
const endRecord = (size, offset) => join('PK\x05\x06', u32(0), u32(0), u32(size), u32(offset), u16(0));

/** A Blob that fails the test when it is read. */
const unreadable = (size) =>
  Object.defineProperties(new Blob(), { size: { value: size }, slice: { value: () => expect.unreachable() } });

function withElements(count) {
  const manifest = androidManifest();
  // The last child is a start and an end tag, of 36 and 24 bytes, before the root's end tag.
  const grown = join(
    manifest.subarray(0, -24),
    Buffer.concat(times(count - 2, manifest.subarray(-84, -24))),
    manifest.subarray(-24),
  );
  return poke(grown, 4, 4, grown.length);
}

function withSignerInfos(count) {
  const [type, content] = parseAsn1(signedData(small, join())).children();
  const fields = content.inner().children();
  const infos = der.setOf(times(count, fields.pop().inner().encoded));
  return der.sequence(type.encoded, der.explicit(0, der.sequence(...fields.map(({ encoded }) => encoded), infos)));
}

/** `rotateKey` checks the whole lineage each time, so it takes only the last step. */
async function lineageOf(count) {
  const signers = await Promise.all(Array.from({ length: count }, () => freshSigner('EC')));
  const checked = signers.map((signer) => checkSigner(host, signer));
  let nodes = startLineage(checked[0].certificate, DEFAULT_FLAGS);
  for (let index = 1; index < count - 1; index++)
    nodes = await extendLineage(nodes, checked[index - 1], checked[index].certificate, DEFAULT_FLAGS);
  const [oldSigner, newSigner] = signers.slice(-2);
  return readLineage((await rotateKey({ oldSigner, newSigner, lineage: encodeLineageFile(nodes) })).bytes);
}

function encryptedKey(kdf, ...numbers) {
  const settings = der.algorithm(kdf, der.sequence(der.octetString(join('salt')), ...numbers.map(der.integer)));
  const cipher = der.algorithm('2.16.840.1.101.3.4.1.2', der.octetString(Buffer.alloc(16)));
  const scheme = der.algorithm('1.2.840.113549.1.5.13', der.sequence(settings, cipher));
  const key = der.sequence(scheme, der.octetString(Buffer.alloc(128)));
  return loadKey({ key, certificate: small.certificates[0], keyPassword: 'any' });
}

const signing = (...entries) => sign(apk({ entries }), { signers: [small] });

/** For each limit, a call whose input has `count` of what it bounds. */
const withTable = (variants) => canInstall(setWith(tableOf(variants), { 'a.apk': v2 }));

const CALLS = {
  entries(count) {
    const file = zip([], { zip64: true });
    file.set(u64(count), 32);
    return verify(file);
  },
  centralDirectory: (count) => readArchive(endingIn(count + 22, endRecord(count, 0))),
  jarManifest: (count) => verify(declaring(rezip(v1), MF, count)),
  manifestLines: (count) => verify(rezip(v1, { [MF]: `A: b\n${' c\n'.repeat(count - 1)}` })),
  attributes: (count) => parseManifest(join('A: b\n'.repeat(count))),
  androidManifest: (count) => verify(declaring(apk(), 'AndroidManifest.xml', count)),
  manifestElements: (count) => verify(rezip(v1, { 'AndroidManifest.xml': withElements(count) })),
  manifestParts: (count) => canInstall(withManifestParts(count)),
  resourceTable(count) {
    const file = apk({ targetSdk: 30, entries: [{ name: 'resources.arsc', data: 'table' }] });
    return sign(declaring(file, 'resources.arsc', count), { signers: [small] });
  },
  resourceReads(count) {
    const data = chunk(2, [Buffer.alloc(4)], times(count, chunk(0, [], [])));
    return verify(apk({ minSdk: resource(0), entries: [{ name: 'resources.arsc', data, stored: true }] }));
  },
  forgedEntry: (count) => explainForgery(declaring(rezip(v1), 'classes.dex', count), 'entry', { entry: 'classes.dex' }),
  hintFile: (count) => signing({ name: HINTS, data: '#'.repeat(count) }),
  pinSteps: () => signing({ name: HINTS, data: '(){999999999999}' }),
  signatureFile: (count) => verify(declaring(rezip(v1), 'META-INF/CERT.RSA', count)),
  signingBlock(count) {
    const { file, directory, end } = sections(apk());
    const block = join(Buffer.alloc(count - 24), u64(count - 8), 'APK Sig Block 42');
    return verify(splice(poke(file, end + 16, 4, directory + count), directory, 0, block));
  },
  listItems: (count) => verify(withPairs(v2, () => times(count, { id: 1, value: join() }))),
  lineageLength: lineageOf,
  signerInfos: (count) => parseSignedData(withSignerInfos(count)),
  asn1Depth: (count) => parseAsn1(join('\x30\x80'.repeat(count), '\0\0'.repeat(count))),
  asn1Items: (count) => parseAsn1(der.sequence(join('\x05\0'.repeat(count)))).children(),
  integerSize: (count) => parseAsn1(der.value(2, Buffer.alloc(count, 1))).integer(),
  certificateParts: (count) =>
    parseName(parseAsn1(der.sequence(...times(count, parseAsn1(small.subject).inner().encoded)))),
  keyBits(count) {
    const numbers = der.sequence(der.integer(1n << BigInt(count - 1)), der.integer(3));
    return parsePublicKey(der.sequence(der.algorithm('1.2.840.113549.1.1.1'), der.bitString(numbers)));
  },
  keyFile: (count) => listKeys(new Uint8Array(count)),
  kdfIterations: (count) => encryptedKey('1.2.840.113549.1.5.12', count),
  v4File: (count) => verify(v2, { v4SignatureFile: unreadable(count) }),
  splits: (count) => verify(zip(Array.from({ length: count }, (_, index) => ({ name: `${index}.apk`, stored: true })))),
  setTable: (count) => verify(setWith(Buffer.alloc(count), { 'a.apk': v2 })),
  variants: (count) => withTable(Array(count).fill({ base: ['a.apk'] })),
  offeredApks: (count) => {
    const names = Array.from({ length: 40 }, (_, index) => `${index}.apk`);
    const variants = [...Array(Math.floor(count / 40)).fill({ base: names }), { base: names.slice(0, count % 40) }];
    return canInstall(setWith(tableOf(variants), Object.fromEntries(names.map((name) => [name, 'x']))));
  },
  moduleNeeds: (count) => withTable([{ base: { apks: ['a.apk'], needs: Array(count).fill('b') } }]),
  abis: (count) => withTable(Array.from({ length: count }, (_, index) => ({ abis: [index], base: ['a.apk'] }))),
  laterLevels: (count) =>
    withTable(Array.from({ length: count }, (_, index) => ({ sdk: [1000 + index], base: ['a.apk'] }))),
  nestedRatio: () => verify(zip([{ name: 'base.apk', data: declaring(apk(), 'classes.dex', 2 ** 31) }])),
  modules: (count) => verify(zip([...BUNDLE, ...Array.from({ length: count - 1 }, (_, i) => ({ name: `m${i}/a` }))])),
  bundleManifests: (count) => verify(declaring(zip(BUNDLE), 'base/manifest/AndroidManifest.xml', count)),
  bundleParts: (count) =>
    verify(zip(bundleEntries({ base: { manifest: protobuf({ 1: { 4: times(count - 1, '') } }) } }))),
  protobufFile: (count) => readProtobuf(new Uint8Array(count), 'a file'),
  protobufDepth: (count) => times(count).reduce((outer) => outer.message(1), readProtobuf(join(), 'a file')),
  protobufValues: (count) => readProtobuf(join('\x08\0'.repeat(count)), 'a file').int(1),
  ...FOLDER_LIMIT_CALLS,
};

/** The message of the error, or those of the report. */
async function complaintOf(call) {
  try {
    return (await call()).findings?.map(({ message }) => message).join('\n') ?? '';
  } catch (error) {
    if (error.name !== 'ApksealError') throw error;
    return error.message;
  }
}

test.each(Object.keys(LIMITS))('one past the limit on %s is refused by name', async (name) => {
  const { most, of } = LIMITS[name];
  expect(await complaintOf(() => CALLS[name](most + 1))).toContain(`past the limit of ${most} ${of}`);
});

test.each([
  ...['manifestLines', 'attributes', 'manifestElements', 'hintFile', 'listItems', 'lineageLength', 'signerInfos'],
  ...['asn1Depth', 'asn1Items', 'integerSize', 'certificateParts', 'keyBits', 'splits', 'variants'],
])('the limit on %s itself is allowed', async (name) => {
  expect(await complaintOf(() => CALLS[name](LIMITS[name].most))).not.toContain('past the limit');
});

test('.SF files share one limit on lines', async () => {
  const half = `Signature-Version: 1.0${'\n'.repeat(LIMITS.manifestLines.most / 2 + 1)}`;
  const files = ['A', 'B'].flatMap((stem) => [
    [`META-INF/${stem}.SF`, half],
    [`META-INF/${stem}.RSA`, signedData(small, join(half))],
  ]);
  expect(codes(await verify(rezip(v1, Object.fromEntries(files))))).toEqual(['limit-exceeded']);
});

test('scrypt is bounded in time and in memory', async () => {
  const scrypt = (...numbers) => encryptedKey('1.3.6.1.4.1.11591.4.11', ...numbers);
  await expect(scrypt(1024, 8, 10_000)).rejects.toThrow(LIMITS.kdfIterations.of);
  await expect(scrypt(2 ** 20, 8, 1)).rejects.toThrow('out of range');
});

describe('a zip bomb', () => {
  const bomb = apk({ entries: [{ name: 'bomb', data: Buffer.alloc(64 << 20) }] });

  test('is inflated no further than it declares', async () => {
    const file = declaring(bomb, 'bomb', 10);
    const archive = await readArchive(endingIn(file.length, file));
    let inflated = 0;
    const counting = (inflater) => ({
      reset: () => inflater.reset(),
      push: (bytes, isLast, emit) =>
        inflater.push(bytes, isLast, (piece) => {
          inflated += piece.length;
          emit(piece);
        }),
    });
    const platform = { ...host, withInflater: (use) => host.withInflater((inflater) => use(counting(inflater))) };
    await expect(readEntry(platform, archive, archive.byKey.get('bomb'), 'resourceTable')).rejects.toThrow(
      'more than the 10 bytes',
    );
    expect(inflated).toBeLessThan(1 << 20);
  });

  test('of entries that share their data is refused', async () => {
    const file = zip([
      { name: 'a', data: 'data' },
      { name: 'b', data: 'data' },
    ]);
    const { findings } = await verify(poke(file, sections(file).end - 5, 4, 0));
    expect(findings[0].message).toMatch(/overlap/);
  });
});

test.each([
  ['classes.dex', 2 ** 32 - 2],
  ['AndroidManifest.xml', LIMITS.androidManifest.most],
  [MF, LIMITS.jarManifest.most],
])('a size that %s only declares is not allocated', async (name, size) => {
  const file = declaring(rezip(v1), name, size);
  for (const run of [verify, inspect]) expect(await trial({ run }, file, 8 << 20)).toEqual({ outcome: 'refused' });
});
