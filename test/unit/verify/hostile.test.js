// Soundly signed files that apksig rejects, and input that is within the limits but made to be slow.
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { host } from '#host';
import * as der from '../../../src/asn1/der.js';
import { parseAsn1 } from '../../../src/asn1/reader.js';
import { classical } from '../../../src/crypto/algorithms.js';
import { sign, verify } from '../../../src/index.js';
import { compilePattern } from '../../../src/sign/apk/write/pin-pattern.js';
import { parseName, sameName } from '../../../src/x509/name.js';
import { rsaPublicKey } from '../../../src/x509/public-key.js';
import { signatureHolds } from '../../../src/x509/signature.js';
import { join } from '../../fuzz/havoc.js';
import { KEYS } from '../../fuzz/keys.js';
import { androidManifest, apk, codes, PAIR, strip, withoutPair, withPairs } from '../../support/apk.js';
import { signedJar } from '../../support/jar.js';
import { signed } from '../../support/signing.js';
import { u32, zip } from '../../support/zip.js';

const { rsa } = KEYS;
const entries = [{ name: 'AndroidManifest.xml', data: androidManifest() }];
const v1Errors = async (options, by = rsa) => codes(await verify(signedJar(by, { entries, ...options })));
const replace = (from, to) => (text) => text.replace(from, to);

/** The RSA certificate, with the fields of its body changed by index. */
function certificateWith(changes) {
  const [body, ...rest] = parseAsn1(rsa.certificates[0]).children();
  const fields = body.children().map(({ encoded }, index) => changes[index] ?? encoded);
  return Buffer.from(der.sequence(der.sequence(...fields), ...rest.map(({ encoded }) => encoded)));
}

/** Changes what the one signer of a block signs, but not its length, and signs it again. */
async function resigned(scheme, from, to, options = {}) {
  const bytes = await signed(apk({ minSdk: 28 }), rsa, {
    v1: false,
    v2: scheme === 'v2',
    v3: scheme === 'v3',
    ...options,
  });
  return withPairs(bytes, (pairs) => {
    const value = join(pairs[0].value.toString('latin1').replaceAll(from.toString('latin1'), to.toString('latin1')));
    const signature = rsa.raw(value.subarray(12, 12 + value.readUInt32LE(8)), 'sha256');
    value.set(signature, value.length - rsa.spki.length - 4 - signature.length);
    return [{ id: PAIR[scheme], value }];
  });
}

describe('a certificate that Java cannot load', () => {
  const extension = (arc, value, isCritical = true) =>
    der.sequence(der.oid(`2.5.29.${arc}`), ...(isCritical ? [Buffer.of(1, 1, 0xff)] : []), der.octetString(value));
  const extensions = (...list) => ({ 7: der.explicit(3, der.sequence(...list)) });
  const times = (tag, text) => ({ 4: der.sequence(...Array(2).fill(der.value(tag, join(text)))) });
  const keyBits = parseAsn1(rsa.spki).children()[1].encoded;
  const withExtra = (certificate) => ({ ...rsa, certificates: [...rsa.certificates, certificate] });

  test.each([
    ['two kinds of parameters', { 2: der.algorithm('1.2.840.113549.1.1.11', der.integer(1)) }],
    ['a NULL with content', { 2: der.algorithm('1.2.840.113549.1.1.11', Buffer.of(5, 1, 0)) }],
    ['two versions', { 0: der.value(0xa0, der.integer(2), der.integer(2)) }],
    ['extensions in version 1', { 0: der.explicit(0, der.integer(0)) }],
    ['no issuer', { 3: der.sequence() }],
    ['the hour 24', times(0x17, '230101240000Z')],
    ['a long date with no seconds', times(0x18, '230101120000+0130')],
    ['RSA parameters', { 6: der.sequence(der.algorithm('1.2.840.113549.1.1.1', der.integer(1)), keyBits) }],
    [
      'parameters of no stated length',
      { 6: der.sequence(der.algorithm('1.2.3', Buffer.of(0x30, 0x80, 0, 0)), keyBits) },
    ],
    ['one extension twice', extensions(...Array(2).fill(extension(14, der.octetString(join('id')), false)))],
    ['an empty critical extension', extensions(extension(19, join()))],
    ['a policy that is no sequence', extensions(extension(32, der.sequence(der.NULL)))],
    ['an address of three bytes', extensions(extension(17, der.sequence(der.value(0x87, join('abc')))))],
  ])('%s: it neither signs nor verifies', async (_, changes) => {
    const by = withExtra(certificateWith(changes));
    expect(await v1Errors({}, by)).toEqual(['v1-certificate']);
    await expect(sign(apk(), { signers: [by] })).rejects.toMatchObject({ code: 'bad-key-file' });
  });

  test('is refused in a signing block', async () => {
    const basicConstraints = (tag) => Buffer.of(0x30, 6, 1, 1, 0xff, tag);
    const report = await verify(await resigned('v2', basicConstraints(2), basicConstraints(4)));
    expect(codes(report)).toEqual(['block-certificate']);
  });

  test('is like one with a padded modulus, which cannot sign', async () => {
    const [algorithm, key] = parseAsn1(rsa.spki).children();
    const [modulus, exponent] = parseAsn1(key.bits()).children();
    const numbers = der.sequence(der.value(2, Buffer.of(0), modulus.content), exponent.encoded);
    const certificates = [certificateWith({ 6: der.sequence(algorithm.encoded, der.bitString(numbers)) })];
    await expect(sign(apk(), { signers: [{ ...rsa, certificates }] })).rejects.toMatchObject({ code: 'bad-key-file' });
  });

  test('is not one whose malformed extension is optional', async () => {
    expect(await v1Errors({}, withExtra(certificateWith(extensions(extension(37, join(), false)))))).toEqual([]);
  });
});

test('a name with an indefinite length is not the same as its DER', () => {
  const indefinite = join(Buffer.of(0x30, 0x80), parseAsn1(rsa.subject).content, Buffer.alloc(2));
  expect(sameName(...[indefinite, rsa.subject].map((name) => parseName(parseAsn1(name))))).toBe(false);
});

test.each([
  [
    'a folder in the manifest',
    'v1-malformed',
    { entries: [...entries, { name: 'a/' }], changeManifest: (text) => `${text}Name: a/\r\n\r\n` },
  ],
  ['a blank first line', 'v1-malformed', { mainDigest: false, changeManifest: replace(/^.*?\r\n\r\n/s, '\r\n') }],
  ['a digest that is not base64', 'v1-malformed', { changeSignatureFile: replace('-Manifest: ', '-Manifest: !') }],
  [
    'a control before a scheme',
    'signature-stripped',
    { changeSignatureFile: replace('\r\n', '\r\nX-Android-APK-Signed: 1,\x01+02\r\n') },
  ],
  [
    'a scheme in Arabic digits',
    'signature-stripped',
    { changeSignatureFile: replace('\r\n', '\r\nX-Android-APK-Signed: \xd9\xa2\r\n') },
  ],
  [
    'a name that no entry can have',
    'v1-malformed',
    { changeManifest: (text) => `${text}Name: ${'\x01'.repeat(70_000)}\r\n\r\n` },
  ],
])('v1 with %s is %s', async (_, code, options) => {
  expect(await v1Errors(options)).toEqual([code]);
});

test('verity needs a signing block of whole pages', async () => {
  const bytes = await signed(apk({ minSdk: 24 }), rsa, { verity: true });
  expect(strip(await verify(withoutPair(bytes, 0x42726577)))).toBe('24-27 v2, 28+ no');
});

test('a v3 signer cannot begin before its algorithms', async () => {
  const range = (min) => join(u32(min), u32(0x7fffffff));
  expect(codes(await verify(await resigned('v3', range(24), range(25))))).toEqual([]);
  expect(codes(await verify(await resigned('v3', range(24), range(12))))).toEqual(['signer-ranges']);
});

test('a v2 signer cannot name v2 as a later scheme', async () => {
  const later = (scheme) => join(u32(0xbeeff00d), u32(scheme));
  expect(codes(await verify(await resigned('v2', later(3), later(4), { v3: true })))).toEqual([]);
  expect(codes(await verify(await resigned('v2', later(3), later(2), { v3: true })))).toEqual(['block-malformed']);
});

describe('work stays small', () => {
  test('a digest that is stated many times is taken once', async () => {
    const hashes = vi.spyOn(host, 'hashToText');
    const changeSignatureFile = replace('\r\n', `\r\n${'SHA-512-Digest-Manifest: AAAA\r\n'.repeat(5000)}`);
    expect((await verify(signedJar(rsa, { changeSignatureFile }))).verified).toBe(true);
    expect(hashes.mock.calls.filter(([hash]) => hash === 'SHA-512')).toHaveLength(1);
    hashes.mockRestore();
  });

  test.each([{ type: 'DSA', bits: 2048, q: 1n << 30_000n }, rsaPublicKey(1n << 16_000n, 1n << 15_000n)])(
    'a huge $type exponent never reaches the platform',
    async (key) => {
      const credulous = { verify: async () => true };
      expect(await signatureHolds(credulous, key, classical(key.type, 'SHA-256'), join(), join())).toBe(false);
    },
  );

  test('a message shows only the start of a long name', async () => {
    const changeManifest = (text) => `${text}Name: ${'\x01'.repeat(60_000)}\r\n\r\n`;
    const [{ message, entry }] = (await verify(signedJar(rsa, { entries, changeManifest }))).findings;
    expect(entry).toHaveLength(60_000);
    expect(message.length).toBeLessThan(3000);
  });

  test('a pin pattern does not backtrack', async () => {
    const hints = { name: 'assets/com.android.hints.pins.txt', data: '(a*)*b' };
    expect((await verify(await signed(apk({ entries: [hints, { name: 'a'.repeat(100) }] }), rsa))).verified).toBe(true);
  });
});

describe('a pin pattern', () => {
  test('matches what RegExp does', () => {
    const pieces =
      'a b . \\. \\w \\x61 [ab] [^a] ( ) (a|b) (?:ab) (a*) (?=a) (?!b) (?<n>b) | * + ? *? {2} {1,} {0,2} { ^ $ \\b';
    const text = (...units) => fc.array(fc.constantFrom(...units), { maxLength: 5 }).map((list) => list.join(''));
    const isValid = (source) => {
      try {
        return Boolean(RegExp(source));
      } catch {
        return false;
      }
    };
    const agrees = (source, name) => {
      const expected = isValid(source) ? RegExp(`^(?:${source})$`).test(name) : undefined;
      expect(compilePattern(source, () => {})?.(name)).toBe(expected);
    };
    fc.assert(fc.property(text(...pieces.split(' ')), text('a', 'b', '.'), agrees), { seed: 1, numRuns: 5000 });
  });

  test.each(['(a)\\1', '(?<=a)b', `${'('.repeat(600)}${')'.repeat(600)}`])('%# is not supported', (source) => {
    expect(compilePattern(source, () => {})).toBeUndefined();
  });
});

test('a manifest whose tag has a namespace that overruns the strings is refused', async () => {
  const data = androidManifest();
  const strings = data.readUInt32LE(16);
  const unused = Array.from({ length: strings }, (_, index) => index).find((index) =>
    data
      .subarray(36 + 4 * strings + data.readUInt32LE(36 + 4 * index) + 2)
      .toString('utf16le')
      .startsWith('http:'),
  );
  data.writeUInt16LE(0x7000, 36 + 4 * strings + data.readUInt32LE(36 + 4 * unused));
  const codesOf = async () => codes(await verify(zip([{ name: 'AndroidManifest.xml', data }])));
  expect(await codesOf()).toEqual(['not-signed']);
  data.writeUInt32LE(unused, data.length - 8);
  expect(await codesOf()).toEqual(['bad-android-manifest']);
});
