// Times the executable and the installed package on Node 26 beside apksigner, as whole processes.
// Usage: npm run bench -- [WORKLOAD|drop-ins|batch|compare|sha256]...
// Needs apksigner and GNU time on the PATH, and 5 GB in the temporary folder.
import { execFile, execFileSync, spawnSync } from 'node:child_process';

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { crowd, WORKLOADS, workload } from './workloads.mjs';

const RUNS = 5;
const BATCH = 10_000;
const NODE = `node-26@npm:node-${process.platform}-${process.arch}@26.10.0`;
const SCHEMES = { 'v1+v2+v3': ['21', 'true'], 'v2+v3': ['24', 'false'] };

const folder = mkdtempSync(join(tmpdir(), 'apkseal-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const at = (name) => join(folder, name);
// Node reads every certificate that this variable names at each start, and nothing here uses a network.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

const npm = (args, cwd) => execFileSync('npm', [...args, '--silent'], { cwd, encoding: 'utf8' }).trim();
const root = fileURLToPath(new URL('..', import.meta.url));
const tarball = npm(['pack', '--pack-destination', folder], root);
npm(['install', '--prefix', folder, '--no-audit', '--no-fund', at(tarball), NODE], folder);
const EXECUTABLE = [npm(['run', 'executable'], root).split('\n').at(-1)];
const PACKAGE = [at('node_modules/node-26/bin/node'), at('node_modules/.bin/apkseal')];
const FORMS = [EXECUTABLE, PACKAGE];

/** Milliseconds and peak megabytes of one run, which must succeed. */
function measure(command, output) {
  if (output) rmSync(output, { force: true });
  const began = performance.now();
  const done = spawnSync('time', ['-f', '%M', '-o', at('peak'), ...command], {
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const ms = performance.now() - began;
  if (done.status !== 0) throw new Error(`${command.join(' ')} failed: ${done.error ?? done.stderr}`);
  return { ms, mb: Number(readFileSync(at('peak'), 'utf8')) / 1024 };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The sides take turns, and the first turn only warms the page cache. */
function race(sides, runs = RUNS) {
  const turns = Array.from({ length: runs + 1 }, () => sides.map((side) => side())).slice(1);
  return sides.map((_, side) => ({
    ms: median(turns.map((turn) => turn[side].ms)),
    mb: Math.max(...turns.map((turn) => turn[side].mb)),
  }));
}

const cell = ({ ms, mb }) => `${ms.toFixed(ms < 10 ? 2 : 0)} ms, ${mb.toFixed(0)} MB`;

function printHead(...titles) {
  console.log(`\n| ${titles.join(' | ')} |\n|---|${'--:|'.repeat(titles.length - 1)}`);
}

/** The last side is apksigner. */
function printRow(label, sides) {
  const theirs = sides.at(-1);
  const ours = sides.slice(0, -1).map((side) => `${cell(side)} | ${(theirs.ms / side.ms).toFixed(1)}`);
  console.log(`| ${[label, ...ours, cell(theirs)].join(' | ')} |`);
}

measure([...PACKAGE, 'key', 'new', '--out', at('key.pk8'), '--size', '2048']);
const SIGN = ['sign', '--key', at('key.pk8'), '--cert', at('key.x509.pem'), '--v4-signing-enabled', 'false'];
const signing =
  (tool, [minSdk, v1], input, output) =>
  () =>
    measure(
      [...tool, ...SIGN, '--min-sdk-version', minSdk, '--v1-signing-enabled', v1, '--out', output, input],
      output,
    );
const verifying =
  (tool, [minSdk], file) =>
  () =>
    measure([...tool, 'verify', '--min-sdk-version', minSdk, file]);

function timeWorkload(name, forms = FORMS, label = name) {
  const tools = [...forms, ['apksigner']];
  const [input, outputs] = [workload(folder, name), tools.map((_, index) => at(`signed-${index}.apk`))];
  const runs = name === 'small' ? 3 * RUNS : RUNS;
  for (const [schemes, settings] of Object.entries(SCHEMES)) {
    printRow(
      `${label}, sign ${schemes}`,
      race(
        tools.map((tool, index) => signing(tool, settings, input, outputs[index])),
        runs,
      ),
    );
    // Each verifies another's output, so a fast wrong answer fails the run.
    printRow(
      `${label}, verify ${schemes}`,
      race(
        tools.map((tool, index) => verifying(tool, settings, outputs.at(index - 1))),
        runs,
      ),
    );
  }
  for (const path of [input, ...outputs]) rmSync(path);
}

function timeBatch() {
  measure([...PACKAGE, ...SIGN, '--out', at('one.apk'), workload(folder, 'small')]);
  const files = crowd(at('crowd'), at('one.apk'), BATCH);
  const forEachFile = (form) => () => {
    const all = measure([...form, 'verify', '--json', files]);
    return { ...all, ms: all.ms / BATCH };
  };
  printRow(
    'batch, for each file',
    race([...FORMS.map(forEachFile), () => measure(['apksigner', 'verify', at('one.apk')])], 3),
  );
}

/** apksigner cannot compare, so this stands beside our own `verify` of the signed file. */
function timeCompare() {
  printHead('`compare` on many-65000', 'Executable', 'times `verify`', 'Package', 'times `verify`');
  const [input, output] = [workload(folder, 'many-65000'), at('compared.apk')];
  for (const [schemes, settings] of Object.entries(SCHEMES)) {
    signing(EXECUTABLE, settings, input, output)();
    const cells = FORMS.map((form) => {
      const comparing = () => measure([...form, 'compare', '--min-sdk-version', settings[0], output, input]);
      const [compared, verified] = race([comparing, verifying(form, settings, output)]);
      return `${cell(compared)} | ${(compared.ms / verified.ms).toFixed(1)}`;
    });
    console.log(`| ${[schemes, ...cells].join(' | ')} |`);
  }
}

/** The limit for large files: a process on each core that only hashes what is in memory. */
async function timeSha256() {
  const script = `const [hash, chunk, began] = [crypto.createHash('sha256'), Buffer.alloc(2 ** 20), performance.now()];
    for (let i = 0; i < 4096; i++) hash.update(chunk);
    2 ** 32 / (performance.now() - began) / 1e6`;
  const each = Array.from({ length: availableParallelism() }, () =>
    promisify(execFile)(PACKAGE[0], ['-p', script], { env }),
  );
  const speed = (await Promise.all(each)).reduce((sum, { stdout }) => sum + Number(stdout), 0);
  console.log(`\nSHA-256 on all ${each.length} cores: ${speed.toFixed(1)} GB/s`);
}

const BESIDE_APKSIGNER = {
  // Before the large files, which leave the disk busy.
  'drop-ins': () =>
    timeWorkload(
      'small',
      FORMS.map((form) => [...form, 'apksigner']),
      'small, as `apksigner`',
    ),
  ...Object.fromEntries(Object.keys(WORKLOADS).map((name) => [name, () => timeWorkload(name)])),
  batch: timeBatch,
};
const JOBS = { ...BESIDE_APKSIGNER, compare: timeCompare, sha256: timeSha256 };

const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(JOBS);
const unknown = asked.find((name) => !Object.hasOwn(JOBS, name));
if (unknown) throw new Error(`There is no job ${unknown}, only ${Object.keys(JOBS).join(', ')}.`);
if (asked.some((name) => name in BESIDE_APKSIGNER))
  printHead('Job', 'Executable', 'times as fast', 'Package', 'times as fast', 'apksigner');
for (const [name, job] of Object.entries(JOBS)) if (asked.includes(name)) await job();
