// Times the installed package on Node 26 beside apksigner, as whole processes.
// Usage: npm run bench -- [WORKLOAD|batch|compare]...
// Needs apksigner and GNU time on the PATH, and 5 GB in the temporary folder.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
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
const tarball = npm(['pack', '--pack-destination', folder], fileURLToPath(new URL('..', import.meta.url)));
npm(['install', '--prefix', folder, '--no-audit', '--no-fund', at(tarball), NODE], folder);
const APKSEAL = [at('node_modules/node-26/bin/node'), at('node_modules/.bin/apkseal')];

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

/** The two take turns, and the first turn only warms the page cache. */
function race(ours, theirs) {
  const turns = Array.from({ length: RUNS + 1 }, () => [ours(), theirs()]).slice(1);
  const sum = (side) => ({
    ms: median(turns.map((turn) => turn[side].ms)),
    mb: Math.max(...turns.map((turn) => turn[side].mb)),
  });
  return [sum(0), sum(1)];
}

function printRow(label, [ours, theirs], digits = 0, ratio = theirs.ms / ours.ms) {
  const cells = [ours, theirs].map(({ ms, mb }) => `${ms.toFixed(digits)} ms | ${mb.toFixed(0)} MB`);
  console.log(`| ${label} | ${cells.join(' | ')} | ${ratio.toFixed(1)} |`);
}

measure([...APKSEAL, 'key', 'new', '--out', at('key.pk8'), '--size', '2048']);
const SIGN = ['sign', '--key', at('key.pk8'), '--cert', at('key.x509.pem'), '--v4-signing-enabled', 'false'];

function timeWorkload(name) {
  const [input, mine, other] = [workload(folder, name), at('by-apkseal.apk'), at('by-apksigner.apk')];
  for (const [schemes, [minSdk, v1]] of Object.entries(SCHEMES)) {
    const sign = (tool, output) => () =>
      measure(
        [...tool, ...SIGN, '--min-sdk-version', minSdk, '--v1-signing-enabled', v1, '--out', output, input],
        output,
      );
    printRow(`${name}, sign ${schemes}`, race(sign(APKSEAL, mine), sign(['apksigner'], other)));
    // Each verifies the other's output, so a fast wrong answer fails the run.
    const verify = (tool, file) => () => measure([...tool, 'verify', '--min-sdk-version', minSdk, file]);
    printRow(`${name}, verify ${schemes}`, race(verify(APKSEAL, other), verify(['apksigner'], mine)));
  }
  rmSync(input);
}

function timeBatch() {
  measure([...APKSEAL, ...SIGN, '--out', at('one.apk'), workload(folder, 'small')]);
  const files = crowd(at('crowd'), at('one.apk'), BATCH);
  const [all, one] = race(
    () => measure([...APKSEAL, 'verify', '--json', files]),
    () => measure(['apksigner', 'verify', at('one.apk')]),
  );
  printRow(`${BATCH} small, verify, for each file`, [{ ...all, ms: all.ms / BATCH }, one], 2);
}

/** apksigner cannot compare, so this stands beside our own `verify` of the signed file. */
function timeCompare() {
  console.log('\n| Job | compare | peak | verify | peak | times as long |\n|---|--:|--:|--:|--:|--:|');
  const [input, output] = [workload(folder, 'many-65000'), at('compared.apk')];
  for (const [schemes, [minSdk, v1]] of Object.entries(SCHEMES)) {
    const level = ['--min-sdk-version', minSdk];
    measure([...APKSEAL, ...SIGN, ...level, '--v1-signing-enabled', v1, '--out', output, input], output);
    const [compared, verified] = race(
      () => measure([...APKSEAL, 'compare', ...level, output, input]),
      () => measure([...APKSEAL, 'verify', ...level, output]),
    );
    printRow(`many-65000, compare ${schemes}`, [compared, verified], 0, compared.ms / verified.ms);
  }
}

const jobs = process.argv.length > 2 ? process.argv.slice(2) : [...Object.keys(WORKLOADS), 'batch', 'compare'];
const besideApksigner = jobs.filter((name) => name !== 'compare');
if (besideApksigner.length > 0)
  console.log('| Job | apkseal | peak | apksigner | peak | times as fast |\n|---|--:|--:|--:|--:|--:|');
for (const name of besideApksigner) {
  if (name === 'batch') timeBatch();
  else timeWorkload(name);
}
if (jobs.includes('compare')) timeCompare();
