import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { host } from '#host';
import { manifestOf } from '../../../src/android/manifest.js';
import { parseXml } from '../../../src/android/resources/binary-xml.js';
import { NO_RESOURCES } from '../../../src/android/resources/resources.js';
import { Cursor } from '../../../src/bytes/cursor.js';
import { prefixedList } from '../../../src/bytes/little-endian.js';
import { bytesSource } from '../../../src/bytes/source.js';
import { align, checkAlignment, createKeystore, loadKey } from '../../../src/index.js';
import { checkSigner } from '../../../src/keys/signer.js';
import { readUtf, utf } from '../../../src/keys/stores/java-data.js';
import { encodeWholeFileSignature, readWholeFileSignature } from '../../../src/schemes/ota/whole-file.js';
import { algorithmsFor } from '../../../src/schemes/signing-block/algorithms.js';
import { encodeSigningBlock, readSigningBlock } from '../../../src/schemes/signing-block/block.js';
import { readBlockSigners, writeBlockSigner } from '../../../src/schemes/signing-block/signer.js';
import { parseManifest } from '../../../src/schemes/v1/manifest-reader.js';
import { encodeSection } from '../../../src/schemes/v1/manifest-writer.js';
import { encodeIdsig, readIdsig } from '../../../src/schemes/v4/idsig.js';
import { parseCertificate } from '../../../src/x509/certificate.js';
import { encodeSignedData, parseSignedData, signerCertificate } from '../../../src/x509/cms/cms.js';
import { readPem, toPem } from '../../../src/x509/pem.js';
import { readArchive } from '../../../src/zip/archive.js';
import { encodeEndRecords } from '../../../src/zip/directory/end-record.js';
import { join } from '../../fuzz/havoc.js';
import { KEYS } from '../../fuzz/keys.js';
import { androidManifest, apk } from '../../support/apk.js';
import { bytes, contents, entries, holds, key, name, pairs, word } from '../../support/arbitraries.js';
import { zip } from '../../support/zip.js';

/** Makes Buffers and Uint8Arrays compare as equal. */
const plain = (value) =>
  JSON.stringify(value, (_, item) =>
    item instanceof Uint8Array ? Array.from(item) : item?.type === 'Buffer' ? item.data : item,
  );

// asn1.test.js and keys/formats.test.js have more of these.
describe('what is written reads back', () => {
  test('an aligned archive', () =>
    holds(50, entries, async (list) => {
      const input = apk({ entries: list });
      const aligned = (await align(input)).bytes;
      expect(contents(aligned)).toEqual(contents(input));
      expect((await checkAlignment(aligned)).aligned).toBe(true);
    }));

  test('a manifest section', () => {
    const value = name.map((text) => Buffer.from(text).toString('latin1'));
    const section = fc.uniqueArray(fc.tuple(fc.stringMatching(/^[a-z][a-z-]{0,40}$/), value), {
      selector: ([header]) => header,
    });
    return holds(200, section, (attributes) => {
      expect(parseManifest(join(encodeSection(attributes))).main.attributes).toEqual(attributes);
    });
  });

  test('a compiled manifest', () =>
    holds(100, name, word, fc.integer({ min: 1, max: 99 }), async (packageName, versionCode, minSdk) => {
      const root = parseXml(androidManifest({ packageName, versionCode, minSdk }));
      const { app } = await manifestOf(root, async () => NO_RESOURCES);
      expect(app).toMatchObject({ packageName, versionCode, minSdkVersion: minSdk });
    }));

  test('a signing block', () =>
    holds(100, pairs, async (list) => {
      const block = encodeSigningBlock(list);
      const file = join(block, encodeEndRecords({ count: 0, offset: block.length, size: 0 }, join()));
      const read = await readSigningBlock(await readArchive(bytesSource(file)));
      expect([read.size % 4096, plain(read.pairs.slice(0, list.length))]).toEqual([0, plain(list)]);
    }));

  test('a v2 or v3 signer', () => {
    const range = fc.option(fc.record({ min: fc.nat(), max: fc.nat() }), { nil: undefined });
    return holds(50, range, pairs, bytes, async (levels, attributes, digest) => {
      const signer = checkSigner(host, KEYS.small);
      const planned = { signer, algorithms: algorithmsFor(signer.key), range: levels, attributes };
      const encoded = await writeBlockSigner(planned, new Map([['chunked-sha256', digest]]));
      const [read] = readBlockSigners(levels ? 'v3' : 'v2', prefixedList([encoded]));
      expect(plain([read.range, read.attributes, read.digests[0].value])).toBe(plain([levels, attributes, digest]));
    });
  });

  test('an .idsig file', () => {
    const info = fc.record({
      apkDigest: bytes,
      certificate: bytes,
      additionalData: bytes,
      publicKey: bytes,
      algorithmId: word,
      signature: bytes,
    });
    const later = fc.array(fc.record({ pairId: word, info }), { maxLength: 3 });
    const tree = fc.option(bytes, { nil: undefined });
    return holds(
      50,
      fc.record({ salt: fc.uint8Array({ maxLength: 32 }), root: bytes, main: info, later, tree }),
      (idsig) => {
        expect(plain(readIdsig(encodeIdsig(idsig)))).toBe(plain(idsig));
      },
    );
  });

  test('PKCS#7, also as the footer of an OTA package', () =>
    holds(50, key, bytes, async (by, signature) => {
      const certificates = KEYS[by].certificates.map(parseCertificate);
      const algorithm = Buffer.of(0x30, 3, 6, 1, 42);
      const encoded = encodeSignedData({
        certificates,
        digestAlgorithm: algorithm,
        signatureAlgorithm: algorithm,
        signature,
      });
      const { end } = await readArchive(bytesSource(join(zip([]).subarray(0, -2), encodeWholeFileSignature(encoded))));
      const read = parseSignedData(readWholeFileSignature(end).signature);
      const [info] = read.signerInfos;
      expect(plain([info.signature, signerCertificate(read, info).encoded])).toBe(
        plain([signature, certificates[0].encoded]),
      );
    }));

  test('PEM, and text in a Java keystore', () =>
    holds(100, bytes, fc.string({ unit: 'binary' }), (content, text) => {
      expect(plain(readPem(toPem('A', content))[0].bytes)).toBe(plain(content));
      expect(readUtf(new Cursor(utf(text), 'text', false))).toBe(text);
    }));

  test('a keystore', () =>
    holds(8, key, fc.constantFrom('PKCS12', 'JKS'), fc.string(), async (by, type, text) => {
      const { privateKey, certificates } = KEYS[by];
      const [pair, password] = [
        { privateKey: privateKey.export({ type: 'pkcs8', format: 'der' }), certificates },
        `secret${text}`,
      ];
      const read = await loadKey({ keystore: await createKeystore(pair, { type, password }), password });
      expect(plain([read.privateKey, read.certificates])).toBe(plain([pair.privateKey, certificates]));
    }));
});
