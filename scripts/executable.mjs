// Builds apkseal as one file that carries Bun: for this machine, for the targets named, or with --all a whole release.
// executable/ has the steps. The last line printed is the path of the last file made.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { noticesWithRuntime } from './executable/notices.mjs';
import { writeRelease } from './executable/release.mjs';
import { fetchBun, sealed, TARGETS } from './executable/runtime.mjs';

const FOLDER = 'release';

const { values, positionals } = parseArgs({
  options: { all: { type: 'boolean' } },
  allowPositionals: true,
});
const here = `${process.platform.replace('win32', 'windows').replace('darwin', 'macos')}-${process.arch}`;
const targets = values.all ? Object.keys(TARGETS) : positionals.length > 0 ? positionals : [here];
const unknown = [here, ...targets].find((target) => !Object.hasOwn(TARGETS, target));
if (unknown) {
  console.error(`The executable cannot be built on or for ${unknown}, only ${Object.keys(TARGETS).join(', ')}.`);
  process.exit(2);
}

const fileName = (name, target) => (target.startsWith('windows') ? `${name}.exe` : name);
const stage = mkdtempSync(join(tmpdir(), 'apkseal-executable-'));
process.on('exit', () => rmSync(stage, { recursive: true, force: true }));

function staged(name, content) {
  writeFileSync(join(stage, name), content, { mode: 0o755 });
  return join(stage, name);
}

const localBun = await fetchBun(here);
const compiler = staged(fileName('bun', here), localBun);
const assets = [join(stage, 'apkseal.html'), staged('NOTICES.txt', await noticesWithRuntime('dist/NOTICES.txt'))];
copyFileSync('dist/apkseal.html', assets[0]);

const built = [];
for (const target of targets) {
  const path = resolve(FOLDER, target, fileName('apkseal', target));
  mkdirSync(resolve(FOLDER, target), { recursive: true });
  const runtime = staged(fileName('runtime', target), sealed(target === here ? localBun : await fetchBun(target)));
  const job = { outfile: path, target: TARGETS[target].forBun, executablePath: runtime, assets };
  execFileSync(compiler, ['--no-env-file', 'scripts/executable/compile.mjs', JSON.stringify(job)], {
    stdio: 'inherit',
  });
  built.push({ target, path });
  console.log(path);
}
if (values.all) console.log(await writeRelease(resolve(FOLDER), built, ['LICENSE', assets[1]]));
