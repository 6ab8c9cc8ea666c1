#!/usr/bin/env node
// Picks one of the built programs. It is not itself built, so that it can speak when an install has skipped the build.
const [, script = '', word] = process.argv;
// Under another name this may be a drop-in. The two commands that are run most have small programs of their own.
const isPlain = /[\\/](cli|apkseal)(\.cjs)?$/.test(script);
const name = isPlain && (word === 'sign' || word === 'verify') ? word : 'any';
const program = `${__dirname}/../dist/cli-${process.env.APKSEAL_DEBUG ? 'all' : name}.cjs`;

try {
  require(program);
} catch (error) {
  if (require('node:fs').existsSync(program)) throw error;
  console.error(`apkseal: This copy was installed from source, and its build was skipped, as pnpm and Bun do.
  In a clone of apkseal, run "npm ci && npm pack". Then install the .tgz file that this makes.`);
  process.exitCode = 2;
}
