// The executable beside the package on Node.
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apk, EXAMPLE } from '../support/apk.js';
import { runInProcess } from '../support/command/in-process.js';
import { freshKeyFiles } from '../support/keys.js';
import { writeLargeApk } from '../support/large.js';
import { apkseal, apksealOk, CLI, PROGRAM, ROOT, run, scratch, succeed } from '../support/run.js';
import { zip } from '../support/zip.js';

const at = scratch();
const [rsa, dsa] = await Promise.all(['RSA', 'DSA'].map((type) => freshKeyFiles(at(type), type)));
const thePackage = (args, options) => runInProcess(CLI, args, options);
const entries = Array.from({ length: 5000 }, (_, index) => ({
  name: `res/${index}é.xml`,
  data: `${index}`.repeat(99),
}));
writeFileSync(at('many.apk'), apk({ entries }));
writeFileSync(at('a.jar'), zip(entries.slice(0, 50)));
writeLargeApk(at('large.apk'), 160, entries);

test.each([
  `sign KEY --v4-signing-enabled --verity-enabled --out OUT ${EXAMPLE}`,
  'sign KEY --min-sdk-version 21 --out OUT many.apk',
  'sign KEY --min-sdk-version 21 --out OUT large.apk',
  'sign KEY --out OUT a.jar',
  'apksigner sign KEY --out OUT many.apk',
  'signapk -w RSA.x509.pem RSA.pk8 a.jar OUT',
  'zipalign -f -p 4 many.apk OUT',
  'web --out OUT',
])("the bytes are the package's: %s", (line) => {
  const [ours, theirs] = [apkseal, thePackage].map((command) => {
    const out = at(command === apkseal ? 'ours' : 'theirs') + line.length;
    const words = line.split(' ').flatMap((word) => ({ KEY: rsa.args, OUT: out })[word] ?? word);
    expect(command(words, { cwd: at() })).toMatchObject({ status: 0 });
    return [out, `${out}.idsig`].filter(existsSync).map((path) => readFileSync(path));
  });
  expect(ours).not.toEqual([]);
  expect(ours).toEqual(theirs);
});

test.runIf(process.env.APKSEAL_CONFORMANCE)("the report on each of Google's files is the package's", () => {
  const cwd = join(process.env.APKSEAL_CONFORMANCE, 'apksig');
  const files = readdirSync(cwd).filter((name) => name.endsWith('.apk'));
  const words = ['verify', '--json', '--min-sdk-version', '1', ...files];
  const [ours, theirs] = [apkseal, thePackage].map((command) => command(words, { cwd }).stdout.trim().split('\n'));
  expect([ours.length, ours]).toEqual([files.length, theirs]);
});

test.each([
  ['sign', ...dsa.args, '--out', at('refused'), EXAMPLE],
  ['key', 'new', '--type', 'DSA', '--ks-pass', 'pass:secret', '--out', at('refused')],
  ['keytool', '-genkeypair', '-keyalg', 'DSA', '-dname', 'CN=a', '-storepass', 'secret', '-keystore', at('refused')],
])('DSA is refused by name, with the way out: %s', (...words) => {
  const { status, stdout, stderr } = apkseal(words);
  expect(stdout + stderr).toMatch(/executable cannot .*DSA.* npm package/);
  expect([status > 0, existsSync(at('refused'))]).toEqual([true, false]);
});

test.each([`pubexp:${2 ** 40 + 1}`, 'primes:3'])('so is an RSA key that BoringSSL does not load: %s', (option) => {
  const [key, cert] = [at('rare.key'), at('rare.pem')];
  const request = `req -x509 -newkey rsa:2048 -pkeyopt rsa_keygen_${option} -nodes -subj /CN=a`;
  succeed('openssl', [...request.split(' '), '-keyout', key, '-out', cert]);
  expect(apkseal(['sign', '--key', key, '--cert', cert, '--out', at('refused'), EXAMPLE])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/executable cannot .*rare kind.* npm package/),
  });
});

test('DSA is verified', () => {
  expect(thePackage(['sign', ...dsa.args, '--out', at('dsa.apk'), EXAMPLE]).status).toBe(0);
  expect(apksealOk(['verify', at('dsa.apk')])).toContain('DSA');
});

test("a copy under a Java tool's name is that tool, also when it is found on the PATH", () => {
  copyFileSync(PROGRAM, at('apksigner'));
  expect(
    run('sh', ['-c', `apksigner verify ${EXAMPLE}`], { env: { PATH: `${at()}:${process.env.PATH}` } }),
  ).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('DOES NOT VERIFY'),
  });
});

// Without its threads the executable would give the same answers, only later.
test.each([
  ['a large file', ['sign', ...rsa.args, '--out', at('traced.apk'), at('large.apk')], /large\.apk/],
  ['a batch', ['verify', '--jobs', '2', ...Array(40).fill(EXAMPLE)], /hello\.apk/],
])('other threads read %s', (_, words, file) => {
  run('strace', ['-f', '-qq', '-y', '-o', at('trace'), '-e', 'trace=pread64', PROGRAM, ...words]);
  const reads = readFileSync(at('trace'), 'utf8')
    .split('\n')
    .filter((line) => file.test(line));
  expect(new Set(reads.map((line) => Number.parseInt(line, 10))).size).toBeGreaterThan(1);
});

test("the notices are the package's, and those of Bun and JavaScriptCore", () => {
  const notices = apksealOk(['--notices']);
  expect(notices).toContain(readFileSync(join(ROOT, 'dist/NOTICES.txt'), 'utf8'));
  for (const part of ['Bun 1.5.0', 'JavaScriptCore', 'GNU LIBRARY GENERAL PUBLIC LICENSE'])
    expect(notices).toContain(part);
});
