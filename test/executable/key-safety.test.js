// What the unit suite checks by preloading a script into Node. Here the kernel tells it.
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { EXAMPLE } from '../support/apk.js';
import { apksealOk, PROGRAM, run, scratch, startApkseal, succeed } from '../support/run.js';

const at = scratch();
const newKey = (path, ...more) => ['key', 'new', '--type', 'EC', '--out', path, '--ks-pass', 'pass:secret', ...more];
const traced = (options, words) => run('strace', ['-f', '-qq', '-y', '-o', at('trace'), ...options, PROGRAM, ...words]);
apksealOk(newKey(at('k.p12')));

function alone(name) {
  mkdirSync(at(name));
  return at(name, 'k.p12');
}

test("a key is its owner's from the start, is synced before it has its name, and then its folder is", () => {
  const path = alone('synced');
  function steps(...more) {
    expect(traced(['-e', 'trace=/^(open|link|rename|fsync)'], newKey(path, ...more)).status).toBe(0);
    const calls = readFileSync(at('trace'), 'utf8')
      .split('\n')
      .filter((line) => line.includes(at('synced')));
    return calls.flatMap((line) => {
      if (line.includes('O_CREAT')) return `create ${/O_EXCL.*, (0\d+)/.exec(line)?.[1]}`;
      if (line.includes('fsync(')) return line.includes('.lock>') ? 'sync file' : 'sync folder';
      return / (link|rename)\w*\(/.exec(line)?.[1] ?? [];
    });
  }
  expect(steps()).toEqual(['create 0600', 'sync file', 'link', 'sync folder']);
  expect(steps('--add', '--alias', 'b')).toEqual(['create 0600', 'sync file', 'rename', 'sync folder']);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

test.each([
  ['a kill', 'signal=KILL', 2],
  ['a full disk', 'error=ENOSPC', 1],
])('%s while a keystore is saved leaves it whole, and the next edit works', (name, injected, filesLeft) => {
  const path = alone(name);
  apksealOk(newKey(path));
  const before = readFileSync(path);
  const add = newKey(path, '--add', '--alias', 'b');
  expect(traced(['-e', `inject=fsync:${injected}`], add).status).not.toBe(0);
  expect([readFileSync(path), readdirSync(at(name)).length]).toEqual([before, filesLeft]);
  apksealOk(add);
  expect(readdirSync(at(name))).toEqual(['k.p12']);
});

test.each([
  ['SIGTERM', `sign --ks k.p12 ${EXAMPLE}`],
  ['SIGINT', 'key list k.p12'],
  ['SIGHUP', 'keytool -printcert'],
  ['SIGTERM', 'keytool -delete -keystore k.p12'],
])('%s ends it while standard input stays silent: %s', async (signal, line) => {
  const pipe = at(`pipe-${signal}-${line.length}`);
  succeed('mkfifo', [pipe]);
  const input = openSync(pipe, 'r+');
  const child = startApkseal(line.split(' '), { cwd: at(), stdio: [input, 'ignore', 'ignore'] });
  // The file has the number of the call that the process is blocked in, and then its arguments.
  const read = { x64: 0, arm64: 63 }[process.arch];
  await vi.waitUntil(() => readFileSync(`/proc/${child.pid}/syscall`, 'utf8').startsWith(`${read} 0x0 `), 60_000);
  child.kill(signal);
  expect((await once(child, 'exit'))[1]).toBe(signal);
  closeSync(input);
});
