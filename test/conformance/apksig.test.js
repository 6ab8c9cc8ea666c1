// Holds the build against Google's test files, which the project does not carry.
// APKSEAL_CONFORMANCE names the folder that has them, with their answers and their runner.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { host } from '#host';
import { ML_DSA } from '../../src/crypto/algorithms.js';
import { loadSigner, readLineage, rotateKey, verify } from '../../src/index.js';
import { attributeOf, bytesOf, parseManifest } from '../../src/schemes/v1/manifest-reader.js';
import { writeManifest, writeSignatureFile } from '../../src/schemes/v1/manifest-writer.js';
import { parseCertificate } from '../../src/x509/certificate.js';
import { signatureHolds } from '../../src/x509/signature.js';
import { ROOT, run } from '../support/run.js';
import { digest, signed } from '../support/signing.js';

const at = (...names) => join(process.env.APKSEAL_CONFORMANCE, ...names);
const corpus = (name) => at('apksig', name);
const keyOf = (name) => loadSigner({ key: corpus(`${name}.pk8`), certificate: corpus(`${name}.x509.pem`) });

test.each(['signatures', 'manifests'])(
  "the answers on thousands of odd %s are those of Android's own code",
  (archive) => {
    const { status, stdout } = run(process.execPath, [at('../device/corpus'), archive], { cwd: ROOT });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/, [1-9]\d+ files: silent wrong yes 0, /)]);
  },
);

test('the published v1 example is read and written alike', () => {
  const [manifest, signatureFile] = ['MANIFEST.MF', 'CERT.SF'].map((name) =>
    parseManifest(readFileSync(at('v1-example', name))),
  );
  expect(digest('sha1', manifest.bytes)).toBe('KYIkAR4PbCA4w3MLMr7ViERYEC0=');
  expect(signatureFile.sections.size).toBe(10);
  for (const [name, section] of signatureFile.sections) {
    expect(digest('sha1', bytesOf(manifest, manifest.sections.get(name)))).toBe(attributeOf(section, 'SHA1-Digest'));
  }
  const written = writeManifest(manifest.main.attributes, [...manifest.sections.keys()], 'SHA-1', (name) =>
    attributeOf(manifest.sections.get(name), 'SHA1-Digest'),
  );
  expect(Buffer.from(written.bytes)).toEqual(manifest.bytes);
  const sections = [...signatureFile.sections.keys()].map((name) =>
    [...written.sections].find(({ key }) => key === name),
  );
  expect(
    Buffer.from(writeSignatureFile(host, { ...written, sections }, 'SHA-1', signatureFile.main.attributes)),
  ).toEqual(signatureFile.bytes);
});

test.each([
  ['v31-rsa-2048_2-tgt-10000-dev-release.apk', true],
  ['v41-digest-mismatched-with-v31.apk', false],
])('the .idsig file of %s fits: %s', async (name, fits) => {
  expect(await verify(corpus(name), { v4SignatureFile: corpus(`${name}.idsig`) })).toMatchObject({
    verified: fits,
    v4: { verified: fits },
  });
});

test("a pin list has Google's bytes", async () => {
  const bytes = await signed(corpus('pinsapp-unsigned.apk'), await keyOf('rsa-2048'), {
    verity: true,
    alignmentPreserved: true,
  });
  expect(bytes.equals(readFileSync(corpus('golden-pinsapp-signed.apk')))).toBe(true);
});

test("a lineage has Google's bytes, and bad ones are refused", async () => {
  const { bytes } = await rotateKey({ oldSigner: await keyOf('rsa-2048'), newSigner: await keyOf('rsa-2048_2') });
  expect(Buffer.from(bytes)).toEqual(readFileSync(corpus('rsa-2048-lineage-2-signers')));
  for (const fault of ['magic', 'version'])
    await expect(readLineage(corpus(`rsa-2048-lineage-invalid-${fault}`))).rejects.toMatchObject({
      code: 'bad-key-file',
    });
});

test("Google's ML-DSA-65 certificate holds its own signature", async () => {
  const pem = readFileSync(corpus('mldsa-65-conscrypt.x509.pem'), 'utf8');
  const { publicKey, body, signature } = parseCertificate(Buffer.from(pem.replace(/-----.*/g, ''), 'base64'));
  expect(await signatureHolds(host, publicKey, ML_DSA, body, signature)).toBe(true);
  expect(await signatureHolds(host, publicKey, ML_DSA, body.subarray(1), signature)).toBe(false);
});
