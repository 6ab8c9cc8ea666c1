// Neither the folder that the executable starts in nor Bun's variables have a say, and it calls nobody.
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { delimiter, dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { EXAMPLE } from '../support/apk.js';
import { freshKeyFiles } from '../support/keys.js';
import { writeLargeApk } from '../support/large.js';
import { loopbackServer } from '../support/loopback.js';
import { apkseal, apksealOk, PROGRAM, run, scratch, startApkseal, succeed } from '../support/run.js';
import { extra, OFFLINE } from '../support/runtimes.js';

const at = scratch();
const key = await freshKeyFiles(at('key'), 'EC');
const cwd = at('stranger', 'folder');
const STRANGE_CODE = `require('node:fs').writeFileSync(${JSON.stringify(at('ran'))}, '');`;
const FILES = {
  'bunfig.toml': 'preload = ["./strange.cjs"]\n',
  '.bunfig.toml': 'preload = ["./strange.cjs"]\n',
  ...Object.fromEntries(['', '.local', '.production', '.development'].map((end) => [`.env${end}`, 'PASS=secret\n'])),
  'package.json': '{ "imports": { "#host": "./strange.cjs" }, "dependencies": { "pkcs11js": "file:." } }',
  'tsconfig.json': '{ "compilerOptions": { "paths": { "*": ["./strange.cjs"] } } }',
  ...Object.fromEntries(
    ['strange.cjs', 'helper-thread.cjs', 'verify-thread.cjs', 'pkcs11js.js', 'node_modules/pkcs11js/index.js'].map(
      (name) => [name, STRANGE_CODE],
    ),
  ),
  'apkseal.html': 'strange',
};
for (const folder of [cwd, dirname(cwd)]) {
  mkdirSync(`${folder}/node_modules/pkcs11js`, { recursive: true });
  for (const [name, text] of Object.entries(FILES)) writeFileSync(`${folder}/${name}`, text);
}
apksealOk(['sign', ...key.args, '--out', at('good.apk'), EXAMPLE]);

const NO = { status: 1, stdout: expect.stringContaining('does not verify'), stderr: '' };

test('there is no Node to fall back on', () => {
  expect(run('sh', ['-c', 'command -v node']).stdout).toBe('');
});

describe("in a stranger's folder", () => {
  test("Bun itself would run the stranger's code and read the variables", () => {
    writeFileSync(at('print.cjs'), 'console.log(process.env.PASS)');
    const mark = `console.log('ran');`;
    mkdirSync(at('control'));
    for (const name of ['bunfig.toml', '.env']) copyFileSync(`${cwd}/${name}`, at('control', name));
    writeFileSync(at('control', 'strange.cjs'), mark);
    expect(succeed(extra('.bin/bun'), [at('print.cjs')], { cwd: at('control'), env: OFFLINE })).toBe('ran\nsecret\n');
  });

  test('no code runs, on any thread', () => {
    const env = { HOME: cwd, XDG_CONFIG_HOME: cwd };
    apksealOk(['sign', ...key.args, '--out', at('large-signed.apk'), writeLargeApk(at('large.apk'), 160)], {
      cwd,
      env,
    });
    apksealOk(['verify', '--jobs', '2', ...Array(40).fill(at('good.apk'))], { cwd, env });
    apksealOk(['web', '--out', at('page.html')], { cwd, env });
    expect([existsSync(at('ran')), readFileSync(at('page.html'), 'utf8')]).toEqual([
      false,
      expect.stringMatching(/^<!doctype html>/i),
    ]);
  });

  test('no variable is read from a file', () => {
    expect(apkseal(['key', 'new', '--out', at('k.p12'), '--ks-pass', 'env:PASS'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('PASS'),
    });
  });

  test.each([undefined, '', '.', `node_modules${delimiter}${at('none')}`])(
    'pkcs11js is not taken from there, with NODE_PATH=%s',
    (NODE_PATH) => {
      expect(apkseal(['key', 'list', '--pkcs11-module', at('module.so')], { cwd, env: { NODE_PATH } })).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/needs the package pkcs11js.*NODE_PATH.*npm package/s),
      });
      expect(existsSync(at('ran'))).toBe(false);
    },
  );

  test.each([
    { BUN_OPTIONS: '--preload ./strange.cjs' },
    { BUN_OPTIONS: '--config=bunfig.toml' },
    { BUN_OPTIONS: '--version' },
    { BUN_INSPECT_PRELOAD: './strange.cjs' },
    { NODE_OPTIONS: '--require ./strange.cjs' },
    { NODE_CHANNEL_FD: '1' },
  ])('%j changes nothing', (env) => {
    expect(apkseal(['verify', EXAMPLE], { cwd, env })).toMatchObject(NO);
    expect(existsSync(at('ran'))).toBe(false);
  });

  test('BUN_BE_BUN is refused', () => {
    expect(apkseal(['strange.cjs'], { cwd, env: { BUN_BE_BUN: '1' } })).toMatchObject({
      status: 70,
      stderr: expect.stringContaining('BUN_BE_BUN'),
    });
    expect(existsSync(at('ran'))).toBe(false);
  });
});

describe('it makes no connection', async () => {
  const calls = [];
  const address = await loopbackServer((_, response, request) => {
    calls.push(request.url);
    response.end();
  });

  test('while it signs and verifies: it opens no socket at all', () => {
    for (const words of [
      ['sign', ...key.args, '--out', at('traced.apk'), EXAMPLE],
      ['verify', at('good.apk')],
    ]) {
      succeed('strace', ['-f', '-qq', '-o', at('trace'), '-e', 'trace=socket,connect,bind,execve', PROGRAM, ...words]);
      expect(readFileSync(at('trace'), 'utf8').match(/^\d+ +\w+(?=\()/gm)).toEqual([expect.stringMatching(/execve$/)]);
    }
  });

  test("to a debugger that an editor's terminal names", () => {
    const socket = address.replace('http', 'tcp');
    const env = {
      BUN_INSPECT: 'ws://127.0.0.1:0/?break=1',
      BUN_INSPECT_CONNECT_TO: socket,
      BUN_INSPECT_NOTIFY: socket,
    };
    const words = ['-f', '-qq', '-o', at('trace'), '-e', 'trace=socket', PROGRAM, 'verify', EXAMPLE];
    expect(run('strace', words, { env, timeout: 60_000 })).toMatchObject({
      ...NO,
      stderr: expect.stringContaining('BUN_INSPECT is ignored'),
    });
    expect(readFileSync(at('trace'), 'utf8')).not.toContain('socket(');
  });

  test('when it crashes', async () => {
    succeed('mkfifo', [at('pipe')]);
    const env = { ...process.env, BUN_CRASH_REPORT_URL: address, BUN_ENABLE_CRASH_REPORTING: '1' };
    const child = startApkseal(['key', 'list', at('pipe')], { env, cwd: at() });
    const said = child.stderr.toArray();
    const writer = await open(at('pipe'), 'w');
    child.kill('SIGSEGV');
    await once(child, 'close');
    await writer.close();
    // Bun prints the address that it would report to.
    expect([String(Buffer.concat(await said)).match(/\w+:\/\/[^/]*/g), calls]).toEqual([['none://not-sent-to'], []]);
  });
});
