// Runs under Bun, whose command line cannot say all this. The argument is one target's settings, as JSON.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';

const asTheNodeBuildDoes = {
  name: 'as-the-node-build-does',
  setup(build) {
    build.onResolve({ filter: /^#host$/ }, () => ({ path: resolve('src/platform/node/host.ts') }));
    build.onLoad({ filter: /\.wasm$/ }, ({ path }) => ({ contents: readFileSync(path, 'base64'), loader: 'text' }));
  },
};

await Bun.build({
  entrypoints: [
    'src/cli/process/programs/all.ts',
    'src/cli/commands/batch/verify-thread.ts',
    'src/platform/node/threads/helper-thread.ts',
  ],
  // The threads are found under the names that they have in the package.
  naming: { entry: '[name].cjs' },
  format: 'esm',
  splitting: true,
  bytecode: true,
  define: { APKSEAL_EXECUTABLE: 'true' },
  external: ['pkcs11js'],
  plugins: [asTheNodeBuildDoes],
  compile: {
    ...JSON.parse(process.argv[2]),
    // Most runs end before optimised code has paid for the core that its compiler takes from the work.
    jitPolicy: 4,
    // People run apkseal in folders from strangers, with keys at hand.
    autoloadBunfig: false,
    autoloadDotenv: false,
    autoloadPackageJson: false,
    autoloadTsconfig: false,
    // What variables would turn on: Bun's own commands (BUN_BE_BUN), a debugger's socket (BUN_INSPECT), and a channel
    // to the parent (NODE_CHANNEL_FD). It also leaves out 70 MB.
    trim: { remove: ['cli', 'inspector', 'ipc'] },
  },
});
