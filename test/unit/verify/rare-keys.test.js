// Keys and signatures that OpenSSL takes and BoringSSL does not. The verdict is Android's, whichever the runtime has.
import { createPrivateKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { invert } from '@noble/curves/abstract/modular.js';
import { expect, test } from 'vitest';
import { fromBigInt, toBigInt } from '../../../src/bytes/encodings.js';
import { classical } from '../../../src/crypto/algorithms.js';
import { parseCertificate } from '../../../src/x509/certificate.js';
import { rsaPublicKey } from '../../../src/x509/public-key.js';
import { signatureHolds } from '../../../src/x509/signature.js';
import { apk, strip } from '../../support/apk.js';
import { CERTIFICATE, changed, KEY } from '../../support/odd-signatures.js';
import { apkseal, scratch } from '../../support/run.js';
import { signedAsItIs } from '../../support/signed-as-it-is.js';

const at = scratch();

/** `KEY` with the first exponent from `least` on that its primes allow. */
function withExponent(least) {
  const jwk = createPrivateKey({ key: KEY.privateKey, format: 'der', type: 'pkcs8' }).export({ format: 'jwk' });
  const [n, p, q] = [jwk.n, jwk.p, jwk.q].map((text) => toBigInt(Buffer.from(text, 'base64url')));
  const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));
  const order = (p - 1n) * (q - 1n);
  let e = least;
  while (gcd(e, order) > 1n) e++;
  const d = invert(e, order);
  for (const [name, value] of Object.entries({ e, d, dp: d % (p - 1n), dq: d % (q - 1n) }))
    jwk[name] = Buffer.from(fromBigInt(value, 256)).toString('base64url');
  return {
    privateKey: createPrivateKey({ key: jwk, format: 'jwk' }).export({ format: 'der', type: 'pkcs8' }),
    certificates: [changed(CERTIFICATE, '0.6', () => rsaPublicKey(n, e).spki)],
  };
}

test.each([
  [33, '24+ v2'],
  [34, '24-32 v2, 33+ no'],
])('an RSA exponent of %i bits', (bits, levels) => {
  writeFileSync(at('a.apk'), signedAsItIs(apk({ minSdk: 24 }), withExponent(1n << BigInt(bits - 1))));
  expect(strip(JSON.parse(apkseal(['verify', '--json', at('a.apk')]).stdout))).toBe(levels);
});

const credulous = { verify: async () => true };
const holds = (key, algorithm, length) => signatureHolds(credulous, key, algorithm, Buffer.of(), Buffer.alloc(length));

test('an RSA signature is as long as its key, also with PSS', async () => {
  const { publicKey } = parseCertificate(CERTIFICATE);
  const pss = { ...classical('RSA', 'SHA-256'), pss: true };
  expect([await holds(publicKey, pss, 255), await holds(publicKey, pss, 256)]).toEqual([false, true]);
});

test.each([
  ['at infinity', 0, false],
  ['in the hybrid form', 6, false],
  ['in the usual form', 4, true],
])('an EC key %s', async (_, form, expected) => {
  expect(await holds({ type: 'EC', point: Buffer.of(form) }, classical('EC', 'SHA-256'), 70)).toBe(expected);
});
