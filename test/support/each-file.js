// Runs before each test file. The files of one worker share their modules, since loading src/ anew costs more than
// most files' tests do. This keeps them from sharing anything else.
import { readFileSync } from 'node:fs';
import { afterAll, expect, vi } from 'vitest';
import { stopResidents } from './java/resident.js';
import { sameBytes } from './same-bytes.js';

expect.addEqualityTesters([sameBytes]);

// A mock reaches only the modules that are loaded after it, and stays in them.
const mocksModules = /\bvi\.(mock|doMock)\(/.test(readFileSync(expect.getState().testPath, 'utf8'));
if (mocksModules) vi.resetModules();

afterAll(async () => {
  vi.useRealTimers().unstubAllEnvs().unstubAllGlobals();
  (await import('./command/in-process.js')).saveCoverage();
  await stopResidents();
  if (!mocksModules) return;
  globalThis.__vitest_mocker__.reset();
  vi.resetModules();
});
