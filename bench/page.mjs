// Times the saved page in Chromium beside the command, on one signed workload. Run it on a quiet machine.
// Usage: npm run build && node bench/page.mjs [WORKLOAD | FILE.apk] [PAGE.html]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { launchChromium } from '../test/support/drivers.js';
import { WORKLOADS, workload } from './workloads.mjs';

const RUNS = 5;
const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const [subject = 'app', html = own('dist/apkseal.html')] = process.argv.slice(2);

const folder = mkdtempSync(join(tmpdir(), 'apkseal-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const at = (name) => join(folder, name);
// Node reads every certificate that this variable names at each start, and nothing here uses a network.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
const apkseal = (...args) => execFileSync(process.execPath, [own('bin/apkseal.cjs'), ...args], { env, stdio: 'pipe' });

const file = at('signed.apk');
apkseal('key', 'new', '--out', at('key.pk8'), '--size', '2048');
apkseal(
  ...['sign', '--key', at('key.pk8'), '--cert', at('key.x509.pem'), '--v1-signing-enabled', 'true', '--out', file],
  subject in WORKLOADS ? workload(folder, subject) : subject,
);

/** The page checks every scheme that a file has, so the command is asked about a level that reads v1 too. */
function timeCommand() {
  const began = performance.now();
  apkseal('verify', '--min-sdk-version', '21', file);
  return performance.now() - began;
}

const browser = await launchChromium();
const session = await browser.newBrowserCDPSession();

async function browserCpuMs() {
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  return 1000 * processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

/** Chromium keeps a core busy for a second or more with the controls of a new window, whatever the page is. */
async function untilIdle() {
  for (let used = Number.POSITIVE_INFINITY; used > 30; ) {
    const before = await browserCpuMs();
    await sleep(300);
    used = (await browserCpuMs()) - before;
  }
}

/** In a fresh tab, from the choice of the file until its verdict is in the document. */
async function timePage() {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(html).href);
  await page.evaluate(() => {
    globalThis.elapsed = new Promise((resolve) => {
      let began;
      addEventListener('change', () => (began = performance.now()), true);
      const look = () => document.querySelector('h2') && resolve(performance.now() - began);
      new MutationObserver(look).observe(document.getElementById('result'), { childList: true });
    });
  });
  await untilIdle();
  const cpuBefore = await browserCpuMs();
  await page.setInputFiles('#file', file);
  const ms = await page.evaluate(() => globalThis.elapsed);
  const cpu = (await browserCpuMs()) - cpuBefore;
  if ((await page.locator('.chain h3 .badge.bad').count()) > 0 || (await page.locator('.chain').count()) === 0)
    throw new Error('The page did not find the signatures whole.');
  await page.close();
  return { ms, cpu };
}

// The two take turns, and the first turn only warms the caches.
const turns = [];
for (let turn = 0; turn <= RUNS; turn++) turns.push({ command: timeCommand(), ...(await timePage()) });
await browser.close();

const median = (name) =>
  turns
    .slice(1)
    .map((turn) => turn[name])
    .toSorted((a, b) => a - b)[RUNS >> 1];
const cells = ['command', 'ms', 'cpu'].map((name) => `${median(name).toFixed(0)} ms`);
console.log("| Workload | Command | Page | Browser's CPU time | Page / command |\n|---|--:|--:|--:|--:|");
console.log(`| ${subject} | ${cells.join(' | ')} | ${(median('ms') / median('command')).toFixed(1)} |`);
