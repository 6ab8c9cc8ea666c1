// Debian 12 has Wine 8, which lacks two functions of Windows 10 that Bun calls. These stand in for them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { succeed } from './run.js';

/** Gives a prefix the library for ProcessPrng, which only forwards to the older function for random bytes. */
export function addProcessPrng(prefix) {
  const [object, library] = ['empty.obj', 'drive_c/windows/system32/bcryptprimitives.dll'].map((name) =>
    join(prefix, name),
  );
  // The linker wants an input: a COFF header for x64, with no sections.
  writeFileSync(object, Buffer.from('6486'.padEnd(40, '0'), 'hex'));
  succeed('lld-link', [
    '/dll',
    '/noentry',
    '/export:ProcessPrng=advapi32.SystemFunction036',
    `/out:${library}`,
    object,
  ]);
}

/** DiscardVirtualMemory is only a hint. The copy imports a function in its place that does nothing and gives 0, success. */
export function copyForOldWine(executable, path) {
  const bytes = readFileSync(executable);
  const name = 'DiscardVirtualMemory\0';
  for (let at = bytes.indexOf(name); at >= 0; at = bytes.indexOf(name, at)) bytes.write('IsDebuggerPresent\0', at);
  writeFileSync(path, bytes);
}
