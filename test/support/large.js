import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { apk } from './apk.js';
import { COMMAND, IS_EXECUTABLE, run } from './run.js';
import { entryOf, sections, u32 } from './zip.js';

/** Writes an APK whose last entry is `mebibytes` of stored zeros. The file is sparse, so that costs no time or space. */
export function writeLargeApk(path, mebibytes, entries = []) {
  const { file, directory, end } = sections(apk({ entries: [...entries, { name: 'assets/large', stored: true }] }));
  const [size, zeros] = [mebibytes * 2 ** 20, Buffer.alloc(2 ** 20)];
  const crc = Array.from({ length: mebibytes }).reduce((sum) => crc32(zeros, sum), 0);
  const sums = Buffer.concat([crc, size, size].map(u32));
  const dataOffset = entryOf(file, 'assets/large').offset;
  file.set(sums, file.indexOf('assets/large') - 16);
  file.set(sums, file.lastIndexOf('assets/large') - 30);
  file.set(u32(directory + size), end + 16);
  const descriptor = openSync(path, 'w');
  writeSync(descriptor, file, 0, dataOffset);
  writeSync(descriptor, file, dataOffset, file.length - dataOffset, dataOffset + size);
  closeSync(descriptor);
  return path;
}

/** Runs the command, and adds its peak memory in megabytes. `probe` is a free path for the script that measures it. */
export function apksealMeasured(args, probe) {
  const done = IS_EXECUTABLE ? run('time', ['--quiet', '--format=peak %M', ...COMMAND, ...args]) : probed(args, probe);
  return { ...done, megabytes: Number(/peak (\d+)/.exec(done.stderr)[1]) / 1024 };
}

function probed(args, probe) {
  writeFileSync(
    `${probe}.cjs`,
    "if (require('node:worker_threads').isMainThread) process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));",
  );
  // A child starts with its parent's peak, so a small process stands between the test runner and the command.
  const relay =
    "process.exitCode = require('node:child_process').spawnSync(process.argv[2], process.argv.slice(3), { stdio: 'inherit', env: { ...process.env, NODE_OPTIONS: process.argv[1] } }).status";
  return run(process.execPath, ['-e', relay, '--', `--require ${JSON.stringify(`${probe}.cjs`)}`, ...COMMAND, ...args]);
}
