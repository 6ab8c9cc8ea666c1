import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';

export const RULE = `\n${'-'.repeat(80)}\n`;

/** Writes the licence of each package that a file among `inputs` belongs to. */
export function writeNotices(inputs, path) {
  const paths = inputs.map((input) => relative('.', input).replaceAll(sep, '/'));
  const folders = new Set(paths.flatMap((input) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    return `${name} ${version}, ${license}\n\n${readFileSync(join(folder, 'LICENSE'), 'utf8').trim()}\n`;
  });
  writeFileSync(path, ['apkseal bundles the packages below.\n', ...notices].join(RULE));
}
