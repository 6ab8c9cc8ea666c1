import { chmodSync, copyFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'rolldown';

/** scripts/coverage.mjs sets this. */
const IS_FOR_COVERAGE = process.env.APKSEAL_COVERAGE !== undefined;

const PROGRAMS = {
  'cli-all': 'src/cli/process/programs/all.ts',
  'cli-any': 'src/cli/process/programs/all.ts',
  'cli-sign': 'src/cli/process/programs/sign.ts',
  'cli-verify': 'src/cli/process/programs/verify.ts',
  'verify-thread': 'src/cli/commands/batch/verify-thread.ts',
  'helper-thread': 'src/platform/node/threads/helper-thread.ts',
  index: 'src/index.ts',
};

/** Start-up decides the time for a small APK, so these keep what they import lazily in files beside them. */
const SPLIT = ['cli-any', 'cli-sign', 'cli-verify'];

/** Libraries that few runs need. Every program shares one copy of each, since none holds state. */
const SHARED = {
  'ml-dsa': '@noble/post-quantum/ml-dsa.js',
  curves: '@noble/curves/nist.js',
  scrypt: '@noble/hashes/scrypt.js',
  pako: 'pako',
  zlib: './src/platform/node/zlib/wasm-deflate.ts',
  ciphers: './src/platform/forge-ciphers.ts',
};

const sharedLibraries = {
  name: 'shared-libraries',
  resolveId(id) {
    const [name] =
      Object.entries(SHARED).find(
        ([, entry]) => entry === id || entry.endsWith(id.replace(/^[./]+(.*)\.js$/, '/$1.ts')),
      ) ?? [];
    return name && { id: `./lib-${name}.cjs`, external: true };
  },
};

/** A bundler that turns the library into ESM leaves it no `require` for Node's own modules. */
const builtinsWithoutRequire = {
  name: 'builtins-without-require',
  renderChunk: (code) => ({ code: code.replaceAll('require("node:', 'process.getBuiltinModule("node:'), map: null }),
};

/** One other character makes V8 hold and scan the whole source at two bytes for each. All stand in literals. */
const onlyAscii = {
  name: 'only-ascii',
  generateBundle(_, files) {
    const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(files))
      if (file.code && !IS_FOR_COVERAGE) file.code = file.code.replace(/[^\0-\x7f]/g, escaped);
  },
};

/** CommonJS starts sooner than ESM. Gives the paths of the modules that went into it. */
async function bundle(name, input, plugins) {
  const { output } = await build({
    input: { [name]: input },
    platform: 'node',
    external: ['pkcs11js'],
    resolve: { alias: { '#host': resolve('src/platform/node/host.ts') } },
    moduleTypes: { '.wasm': 'base64' },
    transform: { target: 'node20.19' },
    preserveEntrySignatures: 'allow-extension',
    // What is lazy for one program is needed at once by another.
    checks: { ineffectiveDynamicImport: false },
    plugins: [...plugins, builtinsWithoutRequire, onlyAscii],
    output: {
      dir: 'dist',
      format: 'cjs',
      strict: true,
      entryFileNames: '[name].cjs',
      chunkFileNames: `${name}.[name].cjs`,
      codeSplitting: SPLIT.includes(name),
      dynamicImportInCjs: false,
      comments: false,
      // APKSEAL_DEBUG runs the same code from cli-all.cjs, which keeps its names and lines.
      minify: SPLIT.includes(name) && !IS_FOR_COVERAGE,
      sourcemap: IS_FOR_COVERAGE && !name.startsWith('lib-') && 'hidden',
    },
  });
  return output.flatMap(({ moduleIds = [] }) => moduleIds);
}

/** Builds the command and the library, and gives the paths of all that they hold. */
export async function buildForNode() {
  const inputs = await Promise.all([
    ...Object.entries(PROGRAMS).map(([name, input]) => bundle(name, input, [sharedLibraries])),
    ...Object.entries(SHARED).map(([name, input]) => bundle(`lib-${name}`, input, [])),
  ]);
  // Scripts may name the command by this path too.
  copyFileSync('bin/apkseal.cjs', 'dist/cli.cjs');
  chmodSync('dist/cli.cjs', 0o755);

  // ESM gets the CommonJS build's own objects, so that `instanceof ApksealError` holds however each part was loaded.
  const names = Object.keys(createRequire(import.meta.url)('../../dist/index.cjs'));
  writeFileSync(
    'dist/index.js',
    `import apkseal from './index.cjs';\n\nexport const { ${names.join(', ')} } = apkseal;\n`,
  );
  for (const types of ['dist/index.d.ts', 'dist/index.d.cts']) copyFileSync('surface/index.d.ts', types);
  return inputs.flat();
}
