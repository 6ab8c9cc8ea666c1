import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { deflated } from './scripts/build/deflated.mjs';
import { onTheExecutable } from './test/executable/suite.js';

const alias = { '#host': fileURLToPath(new URL('src/platform/node/host.ts', import.meta.url)) };

// The tests read what the command prints, so a CI that forces colour must not reach it.
delete process.env.FORCE_COLOR;

// Under scripts/coverage.mjs, each Node that a test starts writes what it ran into this folder.
const { APKSEAL_COVERAGE: folder } = process.env;
// From Node 22 on, those processes share their compiled code. Counts of branches need code that is compiled anew.
const compileCache = fileURLToPath(new URL('node_modules/.cache/apkseal-node', import.meta.url));
const env = folder ? { NODE_V8_COVERAGE: `${folder}/processes` } : { NODE_COMPILE_CACHE: compileCache };
// Tests of real tokens need pkcs11js, which is among the extras.
const { APKSEAL_EXTRAS: extras } = process.env;
const withExtras = extras && { NODE_PATH: `${extras}/node_modules` };
const ENV_BY_SUITE = { unit: env, interop: withExtras, executable: withExtras };
const coverage = {
  enabled: Boolean(folder),
  provider: 'v8',
  include: ['src/**/*.ts'],
  reporter: ['json'],
  reportsDirectory: `${folder}/tests`,
  reportOnFailure: true,
};

/** As the build does it. */
const wasmAsBase64 = {
  name: 'wasm-as-base64',
  enforce: 'pre',
  load: (id) => (id.endsWith('.wasm') ? `export default '${readFileSync(id, 'base64')}';` : undefined),
};

// Node 20 optimises code that a test runs too briefly to gain from it. Later versions do not have this option.
const execArgv = process.versions.node.startsWith('20.') ? ['--interrupt-budget=2000000'] : [];

// The timeouts only catch hangs: tests start many processes, on machines of any speed.
const project = (name, more = {}) => ({
  resolve: { alias },
  plugins: [wasmAsBase64, deflated],
  test: {
    name,
    execArgv,
    isolate: false,
    setupFiles: ['test/support/each-file.js'],
    server: { deps: { inline: [/\.wasm(\?deflated)?$/] } },
    include: [`test/${name}/**/*.test.js`],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    ...more,
    env: { ...ENV_BY_SUITE[name], ...more.env },
  },
});

export default defineConfig({
  // Most of a test's time is spent in the programs that it starts, so no core is kept free for the runner.
  test: {
    coverage,
    maxWorkers: '100%',
    projects: [
      ...['unit', 'interop', 'web', 'package', 'platforms', 'conformance'].map((name) => project(name)),
      project('executable', onTheExecutable),
    ],
  },
});
