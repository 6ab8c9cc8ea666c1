import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { findProgram, launchChromium } from './drivers.js';
import { ROOT } from './run.js';

/** The same engine without the browser's own windows and services, which are half the cost of a new page. */
const SHELL = 'chromium-headless-shell';

/** The Chromium that CHROMIUM names, or else the lightest on the PATH. It is closed after the test file. */
export async function launchBrowser() {
  const browser = await launchChromium(findProgram(SHELL) ? SHELL : 'chromium');
  afterAll(() => browser.close());
  return browser;
}

/** A server on loopback for one test file. Gives its origin. */
export async function serve(listener) {
  const server = createServer(listener);
  await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
  afterAll(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A page with the browser build as `apkseal`, and with `blobOf` to turn base64 into a File. `headers` go with it. */
export async function libraryPage(browser, headers = {}) {
  const library = readFileSync(join(ROOT, 'dist/browser.js'));
  const origin = await serve(({ url }, response) =>
    url === '/browser.js'
      ? response.writeHead(200, { 'Content-Type': 'text/javascript' }).end(library)
      : response.writeHead(200, headers).end('<!doctype html>'),
  );
  const page = await browser.newPage();
  await page.goto(origin);
  await page.evaluate(`import('/browser.js').then((library) => {
    globalThis.apkseal = library;
    globalThis.blobOf = (base64, name) => new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name);
  })`);
  return page;
}

/** The browser build's report on `bytes`. */
export function verifyInBrowser(page, bytes, name, options = {}) {
  const call = ([base64, file, settings]) => apkseal.verify(blobOf(base64, file), settings);
  return page.evaluate(call, [Buffer.from(bytes).toString('base64'), name, options]);
}
