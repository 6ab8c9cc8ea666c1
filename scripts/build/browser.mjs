import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { deflatedForEsbuild } from './deflated.mjs';

function bundleForBrowsers(entry, options) {
  return build({
    entryPoints: [entry],
    bundle: true,
    platform: 'browser',
    target: ['chrome120', 'firefox121', 'safari17.2'],
    // It maps #host to the browser's platform.
    tsconfig: 'web/tsconfig.json',
    loader: { '.apk': 'binary' },
    plugins: [deflatedForEsbuild],
    legalComments: 'none',
    logLevel: 'warning',
    metafile: true,
    ...options,
  });
}

const allowed = (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** One file, whose policy allows its own script and style and no request. */
function writePage(script, style) {
  const policy = [
    "default-src 'none'",
    // It lets WebAssembly be compiled from bytes that the script holds. It allows neither eval nor a request.
    `script-src ${allowed(script)} 'wasm-unsafe-eval'`,
    `style-src ${allowed(style)}`,
    'img-src data:',
    // Only a worker made from a Blob inherits the page's policy.
    'worker-src blob:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
    'trusted-types worker',
  ].join('; ');
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const parts = { policy, version, script: `<script>${script}</script>`, style: `<style>${style}</style>` };
  const template = readFileSync('web/index.html', 'utf8');
  writeFileSync(
    'dist/apkseal.html',
    template.replace(/<!-- (script|style) -->|\{(policy|version)\}/g, (_, element, value) => parts[element ?? value]),
  );
}

/** Builds the page, and the library as one file for a page with no bundler. Gives the paths of all that they hold. */
export async function buildForBrowsers() {
  const inline = { write: false, minify: true };
  const textOf = ({ outputFiles }) => outputFiles[0].text;
  const [library, worker, style] = await Promise.all([
    bundleForBrowsers('src/index.ts', { outfile: 'dist/browser.js', format: 'esm' }),
    bundleForBrowsers('web/workers/worker.ts', inline),
    bundleForBrowsers('web/style.css', inline),
  ]);
  const page = await bundleForBrowsers('web/main.ts', {
    ...inline,
    define: { WORKER_SOURCE: JSON.stringify(textOf(worker)) },
  });
  writePage(textOf(page), textOf(style));
  return [library, worker, page].flatMap(({ metafile }) => Object.keys(metafile.inputs));
}
