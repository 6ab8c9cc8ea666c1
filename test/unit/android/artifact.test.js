import { describe, expect, test } from 'vitest';
import { signBy } from '../../../src/api/packages/sign.js';
import { align, canInstall, checkAlignment, compare, explain, inspect, sign, verify } from '../../../src/index.js';
import { jarsignerSigning } from '../../../src/sign/drop-ins/jarsigner.js';
import { apk } from '../../support/apk.js';
import { FILES, jar, party, signedJar } from '../../support/jar.js';
import { scratch } from '../../support/run.js';
import { zip } from '../../support/zip.js';

const at = scratch();
const signer = party('signer');
const named = (...names) => names.map((name) => ({ name, data: name.endsWith('.apk') ? apk() : 'x' }));
const GRADLE = named('app-release.apk', 'output-metadata.json');

// biome-ignore format: one case a line
describe.each([
  ["Gradle's folder", zip(GRADLE), 'app-release.apk: unpack it'],
  ['one APK for each ABI', zip(named('arm.apk', 'x86.apk', 'output-metadata.json')), /arm\.apk.* x86\.apk/],
  ['flavours', zip(named('free/a.apk', 'free/output.json', 'paid/b.apk', 'paid/baselineProfiles/0/b.dm', 'lib.jar')), /free\/a\.apk.* paid\/b\.apk/],
  ['an APK with its mapping', zip(named('apk/a.apk', 'mapping/mapping.txt', '__MACOSX/apk/._a.apk')), 'holds apk/a.apk:'],
  ['a bundle', zip(named('app-release.aab')), 'app-release.aab'],
  ["Gradle's folder that was signed as a JAR", signedJar(signer, { entries: GRADLE }), 'app-release.apk'],
])('an artifact of %s', (_, bytes, names) => {
  test('is neither signed nor aligned', async () => {
    await expect(sign(bytes, { signers: [signer] })).rejects.toThrow(names);
    await expect(align(bytes)).rejects.toThrow(names);
  });

  test.each([verify, inspect, explain, canInstall, checkAlignment, (file) => compare(file, apk())])('gets a no from %o', async (ask) => {
    const message = expect.stringMatching(names);
    expect((await ask(bytes)).findings).toMatchObject([{ code: 'not-a-package', severity: 'error', cure: 'give-other-files', message }]);
  });

  test('is signed by the jarsigner drop-in, with a warning', async () => {
    const signing = jarsignerSigning({ name: 'A', digest: 'SHA-256' });
const { findings } = await signBy(signing, bytes, { signers: [signer], output: at('out.zip') });
    expect(findings).toMatchObject([{ severity: 'warning', message: expect.stringContaining('Only the archive') }]);
  });
});

test.each([
  ['code', zip([...FILES, ...GRADLE])],
  ['a manifest', jar('Manifest-Version: 1.0\r\n\r\n', named('agent.apk', 'notes.txt'))],
  ['the name of one', new File([zip(GRADLE)], 'agent.jar')],
])('an archive with %s is a JAR that carries an APK', async (_, input) => {
  const { bytes } = await sign(input, { signers: [signer] });
  expect(await verify(new File([bytes], input.name ?? 'a.zip'))).toMatchObject({ kind: 'jar', verified: true });
});
