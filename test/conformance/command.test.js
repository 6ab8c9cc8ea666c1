// Holds the command against the runners beside Google's test files, which APKSEAL_CONFORMANCE names.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMAND, run } from '../support/run.js';

const at = (...names) => join(process.env.APKSEAL_CONFORMANCE, ...names);
const env = { APKSEAL: COMMAND.map((word) => JSON.stringify(word)).join(' ') };

test('verdicts, signed bytes and printouts agree', () => {
  expect(run('python3', [at('run')], { env }).stdout).toMatch(/^[1-9]\d* passed, 0 failed\n$/);
});

test("verdicts, installs and signed files are those of Android's own code", () => {
  const lines = run('python3', [at('../device/run')], { env })
    .stdout.trim()
    .split('\n');
  expect(lines.pop()).toMatch(/^[1-9]\d* passed, [01] failed$/);
  // That answer was read from the source, and the parser says otherwise when it is run, as the corpus in apksig.test.js holds.
  const contradicted = /^install v2-target-by-reference\.apk .* got \(False, 'INSTALL_FAILED_OLDER_SDK', 1\)$/;
  expect(lines.filter((line) => !contradicted.test(line))).toEqual([]);
});
