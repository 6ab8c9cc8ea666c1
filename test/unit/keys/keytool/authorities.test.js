// keytool's dealings with a certificate authority. test/interop/lines.test.js runs them beside the real one.
import { verify, X509Certificate } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { parseAsn1 } from '../../../../src/asn1/reader.ts';
import { createKeystore, listKeys, loadKey } from '../../../../src/index.ts';
import { parseExtensionText } from '../../../../src/x509/extensions/text.ts';
import { toPem } from '../../../../src/x509/pem.ts';
import { party } from '../../../support/jar.js';
import { apkseal, scratch } from '../../../support/run.js';

const at = scratch();
const password = 'secret';
const ecParty = (name, options) => party(name, { type: 'ec', ...options });
const root = ecParty('root');
const middle = ecParty('middle', { issuer: root });
const me = ecParty('me');
const certified = ecParty('certified', { issuer: middle, keys: me });
const privateKey = me.privateKey.export({ type: 'pkcs8', format: 'der' });
await createKeystore({ privateKey, certificates: me.certificates }, { password, alias: 'mykey', output: at('fresh') });
beforeEach(() => copyFileSync(at('fresh'), at('store')));

const keytool = (words, input = '') =>
  apkseal(['keytool', '-keystore', 'store', '-storepass', password, ...words], { cwd: at(), input });

function importing(parties, words = [], answer = '') {
  writeFileSync(at('given.pem'), parties.map(({ certificates }) => toPem('CERTIFICATE', certificates[0])).join(''));
  const { status, stdout, stderr } = keytool(['-importcert', '-file', 'given.pem', ...words], answer);
  return { status, said: stdout + stderr };
}

const trust = (one) => expect(importing([one], ['-noprompt', '-alias', one.name]).status).toBe(0);
const result = (status, words) => ({ status, said: expect.stringContaining(words) });
const isUntouched = () => readFileSync(at('store')).equals(readFileSync(at('fresh')));

/** The names in the key's chain. The key itself must never change. */
async function chain() {
  const loaded = await loadKey({ keystore: at('store'), password, alias: 'mykey' });
  expect(privateKey.equals(loaded.privateKey)).toBe(true);
  return loaded.certificates.map((encoded) => new X509Certificate(encoded).subject.slice('CN='.length));
}

describe('a certificate to trust', () => {
  const aliases = async () => (await listKeys(at('store'), { password })).entries.map(({ alias }) => alias).sort();

  test('is added only after a yes', async () => {
    expect(importing([root], ['-alias', 'ca'], 'no\n')).toEqual(result(0, 'was not added'));
    expect(isUntouched()).toBe(true);
    expect(importing([root], ['-alias', 'ca'], 'yes\n')).toEqual(result(0, 'Owner: CN=root'));
    expect(await aliases()).toEqual(['ca', 'mykey']);
  });

  test('needs no yes where a trusted one issued it, and a second yes where it is there already', async () => {
    trust(root);
    expect(importing([middle], ['-alias', 'middle'])).toEqual(result(0, 'was added'));
    expect(importing([root], ['-alias', 'twin'], '\n')).toEqual(result(0, 'already exists in keystore'));
    expect(importing([middle], ['-alias', 'root'])).toEqual(result(1, 'already exists'));
    expect(await aliases()).toEqual(['middle', 'mykey', 'root']);
  });
});

describe('a reply', () => {
  test.each([
    ['for another key', [middle], "Public keys in reply and keystore don't match"],
    ['that is the old certificate', [me], 'are identical'],
    ['whose issuers are unknown', [certified], 'Failed to establish chain'],
    ['with a gap', [certified, root], 'Incomplete certificate chain'],
  ])('%s is refused', (_, parties, words) => {
    expect(importing(parties, ['-noprompt'])).toEqual(result(1, words));
    expect(isUntouched()).toBe(true);
  });

  test('with an unknown root is installed only after a yes, in order and with a warning', async () => {
    const reply = [root, certified, middle, root];
    expect(importing(reply, [], 'n\n')).toEqual(result(0, 'was not installed'));
    expect(isUntouched()).toBe(true);
    expect(importing(reply, [], 'y\n')).toEqual(result(0, 'cannot update an app signed with the old'));
    expect(await chain()).toEqual(['certified', 'middle', 'root']);
  });

  test.each([
    ['alone', [root, middle], [certified], []],
    ['without its root', [root], [certified, middle], []],
    ['whole', [root], [certified, middle, root], []],
    ['under -noprompt', [], [certified, middle, root], ['-noprompt']],
  ])('%s gets the whole chain with no question', async (_, trusted, reply, words) => {
    trusted.forEach(trust);
    expect(importing(reply, words)).toEqual(result(0, 'was installed'));
    expect(await chain()).toEqual(['certified', 'middle', 'root']);
  });
});

describe('a request', () => {
  function signedPartOf(pem) {
    const [body, , signature] = parseAsn1(Buffer.from(pem.replace(/-----.*/g, ''), 'base64')).children();
    expect(verify('sha256', body.encoded, me.publicKey, signature.content.subarray(1))).toBe(true);
    return Buffer.from(body.encoded).toString('latin1');
  }

  test('is signed by the key, and replaces an older request but no key', () => {
    const line = ['-certreq', '-sigalg', 'SHA256withECDSA'];
    expect(signedPartOf(keytool(line).stdout)).toContain('me');
    expect(keytool([...line, '-file', 'a.csr']).status).toBe(0);
    const again = keytool([...line, '-v', '-file', 'a.csr', '-dname', 'CN=renamed', '-ext', 'san=dns:example.com']);
    expect(again.stderr).toContain('stored in file <a.csr>');
    expect(signedPartOf(readFileSync(at('a.csr'), 'utf8'))).toMatch(/renamed.*example\.com/s);
    expect([keytool([...line, '-file', 'store']).status, keytool([...line, '-file', 'fresh']).status]).toEqual([1, 1]);
    expect(isUntouched()).toBe(true);
  });

  test.each([
    ['bc', '30030101ff'],
    ['bc=3', '30060101ff020103'],
    ['bc=ca:false', '3000'],
    ['ku=dS,keyCertSign', '03020284'],
    ['ku=decipherOnly', '0303070080'],
    ['eku=codeSigning,1.2.3', '300e06082b0601050507030306022a03'],
    ['san=ip:10.0.0.1,oid:1.2.3', '300a87040a00000188022a03'],
    ['san=ip:::1', `30128710${'00'.repeat(15)}01`],
    ['aia=ocsp:uri:a:b', '3011300f06082b060105050730018603613a62'],
    ['1.2.3:c=01:02', '0102'],
  ])('-ext %s is %s', (text, hex) => {
    expect(Buffer.from(parseExtensionText(text).value).toString('hex')).toBe(hex);
  });

  test.each([
    'bc=maybe',
    'ku=key',
    'san=dns',
    'san=dns:a b',
    'san=ip:1.2.3.256',
    'san=oid:9',
    '1.2.3=xy',
    'bc:soon',
    'zz',
  ])('-ext %s is refused', (text) => {
    expect(() => parseExtensionText(text)).toThrow('-ext cannot use');
  });
});
