// What each level makes of the text files and the PKCS#7 of v1.
import { describe, expect, test } from 'vitest';
import * as der from '../../../src/asn1/der.js';
import { canInstall, explain, verify } from '../../../src/index.js';
import { CMS_OIDS } from '../../../src/x509/cms/cms.js';
import { apk } from '../../support/apk.js';
import { signedData } from '../../support/jar.js';
import { freshKey, freshSigner } from '../../support/keys.js';
import {
  BLOCK,
  bytes,
  byV1,
  changed,
  extended,
  indefinite,
  longLength,
  MF,
  outcome,
  padded,
  partyWith,
  removed,
  replaced,
  SF,
  withBlock,
} from '../../support/odd-signatures.js';
import { pkcs7By } from '../../support/pkcs7.js';
import { digest, idOf, signed, V1_ONLY } from '../../support/signing.js';
import { entryOf, rezip } from '../../support/zip.js';

const good = byV1();
const party = partyWith();
const otherKey = await freshKey();
const other = partyWith(otherKey.certificates[0], otherKey);
const replace = (from, to) => (text) => text.replace(from, to);
const inManifest = (from, to) => byV1(undefined, { changeManifest: replace(from, to), mainDigest: false });
const inSignatureFile = (from, to) => byV1(undefined, { changeSignatureFile: replace(from, to) });
const levelsOf = async (...parts) => (await outcome(...parts)).split(';')[0];
const textOf = (name, signed = good) => entryOf(signed, name).data.toString();
const withSecond = (text, change = (same) => same) =>
  rezip(good, { 'META-INF/B.SF': text, 'META-INF/B.RSA': change(signedData(other, Buffer.from(text))) });
const errorsOf = async (signed) => (await verify(signed)).findings.filter(({ severity }) => severity === 'error');

describe('the text files', () => {
  test('are plain with long names, and with the blank line after whole kibibytes', async () => {
    const signer = await freshSigner('EC');
    const entries = [{ name: `assets/${'图'.repeat(80)}`, data: '' }];
    expect(await outcome(signed(apk({ entries }), signer, V1_ONLY))).toBe('21+ v1');
    const filled = (text) => {
      const lines = 1024 - text.length - 'Created-By: \r\n'.length;
      const value = `${'a'.repeat(lines % 70)}${`\r\n ${'a'.repeat(67)}`.repeat(Math.floor(lines / 70))}`;
      return `${text.replace('\r\n', `\r\nCreated-By: ${value}\r\n`)}\r\n`;
    };
    expect(await outcome(byV1(undefined, { changeSignatureFile: filled }))).toBe('21+ v1');
  });

  test.each([
    ['another first header', inManifest('Manifest-Version', 'Signature-Version'), MF, 1],
    ['a long line', inManifest('app.Main', 'a'.repeat(80)), MF, 1],
    ['a header in lower case', inManifest('Name: classes', 'name: classes'), MF, 7],
    ['another attribute of an entry', inManifest('classes.dex\r\n', 'classes.dex\r\nSealed: true\r\n'), MF, 7],
    ['a blank line at the end', inSignatureFile(/$/, '\r\n'), SF, 11],
    ['a scheme that does not exist', inSignatureFile('\r\n', '\r\nX-Android-APK-Signed: 9\r\n'), SF, 1],
    ["Netscape's signtool", inSignatureFile('\r\n', '\r\nCreated-By: signtool\r\n'), SF, 1],
  ])('with %s get a warning that names the line', async (_, signed, file, line) => {
    expect(await outcome(signed)).toBe(
      `21+ v1; ${file} has a rare header, value or line end in the section at line ${line}`,
    );
  });

  test.each([
    ['an empty continuation in the manifest', inManifest('app.Main', 'app.Main\r\n '), '21+ no'],
    ['one in the .SF file', inSignatureFile('1.0', '1.0\r\n \r\n '), '21+ no'],
    ['a space at the start of the manifest', inManifest(/^/, ' '), '21+ no'],
    ["an entry's digest without padding", inManifest('=\r\n', '\r\n'), '21-25 no, 26+ v1'],
    ['the main digest without padding', inSignatureFile(/(Attributes: .*)=/, '$1'), '21-25 no, 26+ v1'],
    ['the whole digest without padding', inSignatureFile('=\r\n', '\r\n'), '21+ v1'],
    ['an idle .SF file that announces v2', withSecond('X-Android-APK-Signed: 2\r\n\r\n'), '21-23 v1, 24+ no'],
    ['one that Android cannot parse', withSecond(' A: b\r\nX-Android-APK-Signed: 2\r\n\r\n'), '21+ v1'],
  ])('with %s', async (_, signed, levels) => {
    expect(await levelsOf(signed)).toBe(levels);
  });

  test('of a signer in a folder get a warning', async () => {
    const moved = {
      [SF]: null,
      [BLOCK]: null,
      'META-INF/a/A.SF': textOf(SF),
      'META-INF/a/A.RSA': entryOf(good, BLOCK).data,
    };
    expect(await outcome(rezip(good, moved))).toBe('21+ v1; META-INF/a/A.RSA has a rare name for a signature');
  });
});

describe('PKCS#7', () => {
  // Paths from the ContentInfo.
  const [DATA, INFO] = ['1.0', '1.0.4.0'];
  const at = (...steps) =>
    withBlock(good, (block) => steps.reduce((so, [path, change]) => changed(so, path, change), block));
  const streamed = [
    [DATA, indefinite],
    ['1', indefinite],
    ['', indefinite],
  ];
  const content = (value) => [`${DATA}.2`, extended(value)];
  const pieces = indefinite({ tag: 0xa0, content: indefinite({ tag: 0x24, content: der.octetString(bytes('a')) }) });
  const time = der.time(new Date('2020-01-01'));
  const list = (...times) => [
    `${DATA}.4`,
    ({ encoded }) =>
      bytes(der.value(0xa1, der.sequence(der.sequence(...times), der.sequence(), der.bitString(bytes()))), encoded),
  ];

  test.each([
    ['indefinite lengths', at(...streamed), '21-23 no, 24+ v1', 'an indefinite length'],
    [
      'an indefinite certificate among them',
      at(
        [`${DATA}.3.0`, indefinite],
        [`${DATA}.3`, ({ content }) => indefinite({ tag: 0xa0, content: bytes(party.certificates[0], content) })],
        ...streamed,
      ),
      '21-23 no, 24+ v1',
      'an indefinite length',
    ],
    ['a field too many', at(['1', extended(der.NULL)]), '21-23 no, 24+ v1', 'an odd version'],
    ['one after the serial number', at([`${INFO}.1`, extended(der.NULL)]), '21-23 no, 24+ v1', 'an odd version'],
    ['content that is no string', at(content(der.explicit(0, der.sequence()))), '21-23 no, 24+ v1', 'holds content'],
    ['content', at(content(der.explicit(0, der.octetString(bytes('a'))))), '21+ v1', 'holds content'],
    ['content in pieces', at(content(pieces)), '21+ no', ''],
    ['an indefinite algorithm', at([`${INFO}.3`, indefinite]), '21+ no', ''],
    ['a padded length', at([`${INFO}.2`, longLength]), '21-34 v1, 35+ no', 'a length with more bytes'],
    ['a padded version', at([`${INFO}.0`, padded]), '21-23 no, 24-34 v1, 35+ no', 'an integer with more bytes'],
    ['a NULL with content', at([`${INFO}.2.1`, padded]), '21-23 v1, 24+ no', 'a NULL with content'],
    ['a last revocation list', at(list(time)), '21-32 v1, 33+ no', 'holds a revocation list'],
    ['one that has a next', at(list(time, time)), '21+ v1', 'holds a revocation list'],
    ['stray bytes', at(['', ({ encoded }) => bytes(encoded, [0])]), '21+ v1', 'ends in stray bytes'],
    ['no list of digests', at([`${DATA}.1.0`, removed]), '21+ v1', 'an odd version, list of digests'],
    ['another digest in that list', at([`${DATA}.1.0.0`, () => der.oid('1.2.3')]), '21+ v1', 'lists another digest'],
    [
      'a SignerInfo twice',
      at([`${DATA}.4`, ({ content }) => der.value(0x31, content, content)]),
      '21+ v1',
      'several SignerInfos',
    ],
    [
      'a certificate twice',
      at([`${DATA}.3`, extended(party.certificates[0])]),
      '21+ v1',
      'two certificates with one serial',
    ],
    [
      'the issuer in capitals',
      at([`${INFO}.1.0.0.0.1`, replaced(0x0c, 'ODD')]),
      '21+ v1',
      'spells the issuer otherwise',
    ],
  ])('with %s', async (_, signed, levels, departure) => {
    const [found, ...warnings] = (await outcome(signed)).split('; ');
    expect([found, warnings[0] ?? '']).toEqual([levels, expect.stringContaining(departure)]);
  });

  test('may spell the issuer in the other plain type of text', async () => {
    expect(await outcome(at([`${INFO}.1.0.0.0.1`, ({ tag }) => der.value(tag ^ 0x0c ^ 0x13, bytes('Odd'))]))).toBe(
      '21+ v1',
    );
  });

  test('that Harmony cannot read is passed over beside another, and explained as broken', async () => {
    const { levels } = await verify(withSecond(textOf(SF), (block) => changed(block, '', indefinite)));
    expect(levels).toMatchObject([
      { max: 23, signers: [idOf(party)] },
      { min: 24, signers: [idOf(party), idOf(other)] },
    ]);
    expect((await explain(at(...streamed), { minSdkVersion: 21, maxSdkVersion: 23 })).chains[0].holds).toBe(false);
  });

  const needed = [
    [CMS_OIDS.contentType, der.oid(CMS_OIDS.data)],
    [CMS_OIDS.messageDigest, der.octetString(digest('sha256', textOf(SF), 'buffer'))],
  ];
  const pkcs9 = (arc, ...values) => [`1.2.840.113549.1.9.${arc}`, ...values];
  const withInfo = async (info, change = (same) => same) =>
    rezip(good, { [BLOCK]: change(await pkcs7By(party, textOf(SF), [info])) });
  const protection = der.sequence(
    der.algorithm('2.16.840.1.101.3.4.2.1'),
    der.value(0xa1, der.oid('1.2.840.113549.1.1.11')),
  );

  test("is plain with jarsigner's attributes, however its timestamp is spelled", async () => {
    const token = der.sequence(indefinite({ tag: 0x30, content: der.NULL }));
    const info = {
      attributes: [...needed, pkcs9(5, time), pkcs9(52, protection)],
      unsigned: [pkcs9('16.2.14', token)],
    };
    expect(await outcome(withInfo(info))).toBe('21+ v1');
  });

  const signerInfo = der.sequence(der.integer(1), ...Array(3).fill(der.sequence()), der.octetString(bytes()));
  test.each([
    ['an empty countersignature', pkcs9(6, der.sequence()), '21-23 v1, 24+ no'],
    ['a countersignature', pkcs9(6, signerInfo), '21+ v1'],
    ['an extension request of junk', pkcs9(14, der.sequence(der.sequence())), '21-23 v1, 24+ no'],
    ['an empty one', pkcs9(14, der.sequence()), '21+ v1'],
    ['an empty signingCertificate', pkcs9('16.2.12', der.sequence()), '21-23 v1, 24+ no'],
    [
      'a signingCertificate',
      pkcs9('16.2.12', der.sequence(der.sequence(der.sequence(der.octetString(bytes()))))),
      '21+ v1',
    ],
    ['the hour 24', pkcs9(5, der.value(0x17, bytes('200101240000Z'))), '21-23 v1, 24+ no'],
    ['an attribute that nobody knows', ['1.2.3', der.NULL], '21+ v1'],
  ])('with %s', async (_, attribute, levels) => {
    expect(await outcome(withInfo({ attributes: [...needed, attribute] }))).toBe(
      `${levels}; ${BLOCK} has the attribute ${attribute[0]} in a place or form that is rare`,
    );
  });

  test('with an attribute of three fields is refused', async () => {
    const third = (block) => changed(block, `${INFO}.5.0`, extended(der.NULL));
    expect(await outcome(withInfo({ unsigned: [pkcs9(5, time)] }, third))).toBe('21+ no');
  });

  test.each([
    ['their list', '', '21+ no'],
    ['one of them', '.0', '21-23 no, 24-34 v1, 35+ no'],
  ])('does not hold where a level writes the length of signed attributes anew: %s', async (_, path, levels) => {
    const odd = changed(await pkcs7By(party, textOf(SF), [{ attributes: needed }]), `${INFO}.3${path}`, longLength);
    let message;
    changed(odd, `${INFO}.3`, ({ encoded }) => (message = bytes([0x31], encoded.subarray(1))));
    const signature = der.octetString(await party.sign(message, { hash: 'SHA-256' }));
    expect(await levelsOf(rezip(good, { [BLOCK]: changed(odd, `${INFO}.5`, () => signature) }))).toBe(levels);
  });
});

describe('where a device may take what apkseal refuses', () => {
  const sha1WithRsa = () => der.oid('1.2.840.113549.1.1.5');
  const lost = (block) =>
    changed(block, '1.0.4', ({ content }) =>
      der.value(
        0x31,
        content,
        changed(content, '1.1', () => der.integer(9)),
      ),
    );
  const ghost = `${textOf(SF).replace(/SHA-256-Digest-Manifest: .*\r\n/, '')}Name: ghost\r\nSHA1-Digest: a\r\n\r\n`;

  test.each([
    ['junk after the last section', inManifest(/$/, 'junk'), ['apkseal']],
    ['a space in a digest', inManifest('Digest: ', 'Digest:  '), ['apkseal', 'android']],
    ['a whole digest of junk', inSignatureFile(/Manifest: .*/, 'Manifest: ?'), ['apkseal']],
    [
      'a hash with the OID of another',
      withBlock(good, (block) => changed(block, '1.0.4.0.3.0', sha1WithRsa)),
      ['apksigner'],
    ],
    ['a second signer of junk', withSecond(textOf(SF), () => 'junk'), ['apkseal', 'android']],
    ['a second signer that lists a ghost', withSecond(ghost), ['apkseal']],
  ])('%s, the finding says so, and the app is not said to install', async (_, signed, authorities) => {
    expect((await errorsOf(signed)).map(({ authority }) => authority)).toEqual(authorities);
    expect((await canInstall(signed)).levels.filter((level) => level.canInstall)).toEqual([]);
  });

  test('a second SignerInfo without its certificate is for apksigner', async () => {
    expect(await errorsOf(withBlock(good, lost))).toMatchObject([{ authority: 'apksigner', levels: [{ min: 24 }] }]);
  });

  test('an entry that is gone lets the app install before API 23, unless another is changed', async () => {
    const installs = async (changes) => (await canInstall(rezip(listed, changes), { maxSdkVersion: 22 })).canInstall;
    const listed = await signed(apk({ entries: [{ name: 'a', data: 'a' }] }), await freshSigner('EC'), V1_ONLY);
    expect([await installs({ a: null }), await installs({ a: null, 'classes.dex': 'other' })]).toEqual([true, false]);
  });
});
