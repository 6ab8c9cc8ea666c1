import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sign } from '../../src/api/packages/sign.js';
import { BUNDLE, party } from '../support/jar.js';
import { author, JAR_CASES } from '../support/jar-cases.js';
import { run, scratch, succeed } from '../support/run.js';
import { rezip, zip } from '../support/zip.js';

const path = scratch();

function isWhollySigned(file) {
  const { status, stdout } = run('jarsigner', ['-verify', file]);
  return status === 0 && stdout.includes('jar verified.') && !stdout.includes('unsigned entries');
}

test.each(JAR_CASES)('jarsigner on %s', (_, bytes, code, isLaxer = false) => {
  writeFileSync(path('case.jar'), bytes);
  expect(isWhollySigned(path('case.jar'))).toBe(code === null || isLaxer);
});

const MAIN = `public class Main { public static void main(String[] args) throws Exception {
  var streamed = new java.util.jar.JarInputStream(new java.io.FileInputStream(args[0]));
  int count = 0;
  for (java.util.jar.JarEntry entry; (entry = streamed.getNextJarEntry()) != null; ) {
    streamed.readAllBytes();
    if (entry.getName().equals("Main.class")) count = entry.getCodeSigners().length;
  }
  System.out.print(Main.class.getSigners().length + " " + count + " " + new String(Main.class.getResourceAsStream("/which").readAllBytes()));
} }`;

test('a signed multi-release JAR runs, and Java sees its signers', async () => {
  mkdirSync(path('classes'));
  writeFileSync(path('Main.java'), MAIN);
  succeed('javac', ['-d', path('classes'), path('Main.java')]);
  succeed('jar', ['cf', path('app.jar'), '-C', path('classes'), '.']);
  for (const eol of ['\r\n', '\n', '\r']) {
    const manifest = ['Manifest-Version: 1.0', 'Main-Class: Main', 'Multi-Release: true', ''].join(eol);
    const input = rezip(readFileSync(path('app.jar')), {
      'META-INF/MANIFEST.MF': manifest,
      which: 'old',
      'META-INF/versions/11/which': 'new',
      [`${'é文'.repeat(40)}`]: 'x',
    });
    const first = await sign(input, { signers: [author], rsaPss: eol === '\n' });
    await sign(first.bytes, {
      signers: [party('ec', { type: 'ec' })],
      appendSignature: true,
      output: path('signed.jar'),
    });
    expect(succeed('java', ['-jar', path('signed.jar'), path('signed.jar')])).toBe('2 2 new');
    expect(isWhollySigned(path('signed.jar'))).toBe(true);
  }
});

test('jarsigner accepts a bundle with over 65,535 entries', async () => {
  const many = Array.from({ length: 66_000 }, (_, index) => ({
    name: `base/assets/${index}`,
    data: 'x',
    stored: true,
  }));
  await sign(zip([...BUNDLE, ...many]), { signers: [author], output: path('many.aab') });
  expect(isWhollySigned(path('many.aab'))).toBe(true);
});
