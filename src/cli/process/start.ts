// How the command fits: bin/apkseal.cjs picks one of programs/, which calls `start`. Each file in commands/ and compat/ is a
// table of options and a `run`. It turns its options into a call with options/, calls api/, and prints with print/.

import { onUnfinishedFile, removeUnfinishedFiles } from '../../platform/node/files/output-file.js';
import { Exit, type Program, reportError } from './command.js';
import { beforeDying, releaseSignals } from './signals.js';

/** Runs `program` as the whole process. */
export function start(program: Program, words: readonly string[]): void {
  onUnfinishedFile(() => beforeDying(removeUnfinishedFiles));
  // Should the work ever stall without an answer, the exit code must not say yes.
  process.exitCode = Exit.couldNotAsk;
  program(words)
    .finally(releaseSignals)
    .catch(reportError)
    .then((code) => {
      process.exitCode = code;
      // All output has been written, and winding down takes a tenth of a short run. A Windows console may lag behind.
      if (process.platform !== 'win32') process.exit();
    });
}
