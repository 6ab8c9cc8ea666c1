// Chromium, Firefox and WebKit behind one small interface: `goto`, `evaluate`, `click`, `type`, `upload`, `screenshot`
// and `close`. Each starts with its background requests, updates and telemetry off.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const findProgram = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);

function programPath(name, variable) {
  const path = process.env[variable] ?? findProgram(name);
  if (!path) throw new Error(`${name} is not on the PATH, and ${variable} is not set.`);
  return path;
}

export async function launchChromium(name = 'chromium') {
  const { chromium } = await import('playwright-core');
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-domain-reliability',
    '--no-pings',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ];
  return chromium.launch({ executablePath: programPath(name, 'CHROMIUM'), args });
}

async function chromium() {
  const browser = await launchChromium();
  const page = await browser.newPage();
  return {
    goto: (url) => page.goto(url),
    evaluate: (action, argument) => page.evaluate(action, argument),
    click: (selector) => page.click(selector),
    type: (selector, text) => page.fill(selector, text),
    upload: (selector, paths) => page.setInputFiles(selector, paths),
    screenshot: () => page.screenshot(),
    close: () => browser.close(),
  };
}

// Puppeteer's profile turns most of Firefox's own traffic off. These are the rest, and no name is looked up.
const QUIET_FIREFOX = {
  'app.normandy.enabled': false,
  'app.update.auto': false,
  'browser.region.network.url': '',
  'datareporting.healthreport.uploadEnabled': false,
  'extensions.systemAddon.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'toolkit.telemetry.enabled': false,
};

async function firefox() {
  const { launch } = await import('puppeteer-core');
  const executablePath = programPath('firefox-esr', 'FIREFOX');
  const browser = await launch({ browser: 'firefox', executablePath, extraPrefsFirefox: QUIET_FIREFOX });
  const page = await browser.newPage();
  return {
    goto: (url) => page.goto(url),
    evaluate: (action, argument) => page.evaluate(action, argument),
    click: (selector) => page.click(selector),
    type: (selector, text) => page.type(selector, text),
    upload: async (selector, paths) => (await page.$(selector)).uploadFile(...paths),
    screenshot: () => page.screenshot(),
    close: () => browser.close(),
  };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** The display has no GPU, and to imitate one costs more than to paint without. */
const WITHOUT_GPU = {
  WEBKIT_DISABLE_COMPOSITING_MODE: '1',
  WEBKIT_DISABLE_DMABUF_RENDERER: '1',
  WEBKIT_SKIA_ENABLE_CPU_RENDERING: '1',
};

/** WebKitGTK's MiniBrowser, which has no traffic of its own, by plain WebDriver. It needs a display. */
async function webkit() {
  const [port, home] = [await freePort(), mkdtempSync(join(tmpdir(), 'apkseal-webkit-'))];
  const command = ['--auto-servernum', programPath('WebKitWebDriver', 'WEBKIT_DRIVER'), `--port=${port}`];
  // In a group of its own, so that the display, the driver and the browser end together.
  const driver = spawn(programPath('xvfb-run', 'XVFB_RUN'), command, {
    detached: true,
    stdio: 'ignore',
    env: { ...process.env, HOME: home, TMPDIR: home, NO_AT_BRIDGE: '1', ...WITHOUT_GPU },
  });
  const ended = once(driver, 'exit');
  const stop = async () => {
    if (driver.exitCode === null) process.kill(-driver.pid);
    await ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  const call = async (method, path, body) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${path}: ${value.error}: ${value.message}`);
    return value;
  };
  const begin = async () => {
    for (let tries = 0; tries < 300 && !(await call('GET', '/status').catch(() => false)); tries++) await sleep(100);
    return call('POST', '/session', { capabilities: {} });
  };
  const { sessionId } = await begin().catch((error) => stop().then(() => Promise.reject(error)));
  const post = (path, body = {}) => call('POST', `/session/${sessionId}${path}`, body);
  const element = async (value) =>
    `/element/${Object.values(await post('/element', { using: 'css selector', value }))[0]}`;
  const type = async (selector, text) => post(`${await element(selector)}/value`, { text });
  return {
    goto: (url) => post('/url', { url }),
    evaluate: (action, argument = null) =>
      post('/execute/sync', { script: `return (${action})(arguments[0])`, args: [argument] }),
    click: async (selector) => post(`${await element(selector)}/click`),
    type,
    upload: (selector, paths) => type(selector, paths.join('\n')),
    screenshot: async () => Buffer.from(await call('GET', `/session/${sessionId}/screenshot`), 'base64'),
    close: () => call('DELETE', `/session/${sessionId}`).finally(stop),
  };
}

export const DRIVERS = { Chromium: chromium, Firefox: firefox, WebKit: webkit };
