import { print } from '../../print/output.js';
import type { Program } from '../../process/command.js';
import { dispatcher, entry } from '../../process/dispatch.js';
import { reportPlainFailure } from '../exit-codes.js';
import { afterJvmOptions } from '../jvm-options.js';

/** What every apksigner has answered since 2019, and what scripts compare with. */
const VERSION = '0.9';

const printVersion: Program = async () => {
  print(VERSION);
  return 0;
};

const dispatch = dispatcher('apkseal apksigner', [
  entry('sign', 'Sign an APK', () => import('./sign.js')),
  entry('verify', 'Check that an APK will verify on Android', () => import('./verify.js')),
  entry('rotate', 'Add a key to a lineage', async () => ({ run: (await import('./lineage.js')).rotate })),
  entry('lineage', 'Show a lineage, or change its capabilities', async () => ({
    run: (await import('./lineage.js')).lineage,
  })),
  entry('version', 'Show the version of apksigner that this stands in for', async () => ({ run: printVersion })),
]);

const apksigner: Program = (words) =>
  (words[0] === '--version' ? printVersion : dispatch)(words.length > 0 ? words : ['--help']);

export const run: Program = (words) => afterJvmOptions(words, apksigner).catch(reportPlainFailure);
