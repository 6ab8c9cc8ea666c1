// The executable's suite: its own tests, and those of the other suites that call the command, with no Node on the PATH.
import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const IMPORTS_THE_COMMAND = /^import \{[^}]*\b(apkseal\w*|startApkseal|COMMAND|PROGRAM)\b[^}]*\} from '[./]+support/m;

const unitTestsOfTheCommand = readdirSync(inRoot('test/unit'), { recursive: true })
  .map((name) => `test/unit/${name}`)
  .filter((path) => path.endsWith('.test.js') && IMPORTS_THE_COMMAND.test(readFileSync(inRoot(path), 'utf8')));

export const onTheExecutable = {
  include: [
    'test/executable/*.test.js',
    ...unitTestsOfTheCommand,
    // Prompts at a terminal, and real tokens.
    'test/interop/terminal.test.js',
    'test/interop/keys/{care,outside}.test.js',
    'test/platforms/windows.test.js',
    ...(process.env.APKSEAL_CONFORMANCE ? ['test/conformance/command.test.js'] : []),
  ],
  env: { APKSEAL_PROGRAM: inRoot(`release/linux-${process.arch}/apkseal`) },
  globalSetup: 'test/executable/suite.js',
};

/** Node may share its folder with the tools that the tests need, so the new PATH is a folder of links to all but it. */
export function setup(project) {
  const links = mkdtempSync(join(tmpdir(), 'apkseal-path-'));
  // Some tests run as another user.
  chmodSync(links, 0o755);
  const taken = new Set(['node', 'nodejs', 'bun', 'deno']);
  for (const folder of process.env.PATH.split(delimiter).filter(existsSync))
    for (const name of readdirSync(folder).filter((name) => !taken.has(name))) {
      taken.add(name);
      symlinkSync(join(folder, name), join(links, name));
    }
  project.config.env.PATH = links;
  return () => rmSync(links, { recursive: true });
}
