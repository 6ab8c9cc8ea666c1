import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { mergeScriptCovs } from '@bcoe/v8-coverage';
import { parse } from 'acorn';
import { convert } from 'ast-v8-to-istanbul';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/**
 * Each arm of each branch in an Istanbul report. Vitest and the bundle map a branch to slightly different columns, so
 * it is named by its line, its kind and its place among those of that kind on the line.
 */
function* armsOf(report) {
  for (const [path, { branchMap, b: counts }] of Object.entries(report)) {
    const file = relative('.', path).replaceAll(sep, '/');
    const seen = new Map();
    const inOrder = Object.entries(branchMap).sort(([, a], [, b]) => a.loc.start.column - b.loc.start.column);
    for (const [id, { type, loc }] of inOrder) {
      const place = `${file}:${loc.start.line} ${type}`;
      seen.set(place, (seen.get(place) ?? 0) + 1);
      for (const [arm, count] of counts[id].entries())
        yield { file, name: `${place} ${seen.get(place)}.${arm + 1}`, isTaken: count > 0 };
    }
  }
}

/** Merging many counts costs little more than merging two, but all at once would fill the memory. */
const MERGED_AT_ONCE = 100;

/** V8's counts for each bundle of dist/, summed over all processes. A test may run a copy of dist/. */
function countsByBundle(folder) {
  const counts = new Map();
  for (const name of readdirSync(folder)) {
    const text = readFileSync(join(folder, name), 'utf8');
    // A process that a test has killed may have written a part.
    if (!text.trimEnd().endsWith('}')) continue;
    for (const script of JSON.parse(text).result) {
      const bundle = basename(script.url);
      if (!/[\\/]dist[\\/]/.test(script.url) || bundle.startsWith('lib-') || !existsSync(`dist/${bundle}.map`))
        continue;
      const scripts = [...(counts.get(bundle) ?? []), script];
      counts.set(bundle, scripts.length < MERGED_AT_ONCE ? scripts : [mergeScriptCovs(scripts)]);
    }
  }
  return [...counts].map(([bundle, scripts]) => [bundle, mergeScriptCovs(scripts)]);
}

function reportOf(bundle, { functions }) {
  const path = resolve('dist', bundle);
  const code = readFileSync(path, 'utf8');
  const ast = parse(code, { ecmaVersion: 'latest', allowHashBang: true });
  return convert({
    code,
    ast,
    sourceMap: readJson(`${path}.map`),
    coverage: { url: pathToFileURL(path).href, functions },
  });
}

/** Every arm of a branch in src/, and whether a test took it, in its own process or in one that it started. */
export async function measuredArms(folder) {
  const arms = new Map([...armsOf(readJson(join(folder, 'tests/coverage-final.json')))].map((arm) => [arm.name, arm]));
  for (const [bundle, counts] of countsByBundle(join(folder, 'processes'))) {
    for (const { name, isTaken } of armsOf(await reportOf(bundle, counts)))
      if (isTaken && arms.has(name)) arms.get(name).isTaken = true;
  }
  return [...arms.values()];
}
