import { cpSync, mkdirSync } from 'node:fs';
import { apksealBeside, runBeside } from './loopback.js';
import { apkseal, QUICK_JAVA, run, scratch, succeed } from './run.js';

/** The timestamp authority is a server in this process, which must go on serving. */
const asksAuthority = (words) => words.some((word) => /^--?tsa/.test(word));

/** Two folders with the same files: the real tools work in `real`, and apkseal in `ours`. */
export function sideBySide(variables = () => ({})) {
  const at = scratch();
  for (const side of ['real', 'ours']) mkdirSync(at(side));
  const env = { HOME: at(), TZ: 'UTC', ...variables(at) };
  const wordsOf = (line) => (Array.isArray(line) ? line : line.split(' '));
  const real = async (line, side = 'real') => {
    const [tool, ...words] = wordsOf(line);
    const cwd = at(side);
    if (asksAuthority(words)) return runBeside(tool, words, { cwd, env: { ...env, ...QUICK_JAVA } });
    if (tool === 'signapk') return run('java', ['-jar', '/usr/share/signapk/signapk.jar', ...words], { cwd, env });
    return run(tool, words, { cwd, env });
  };
  const ours = async (line, more) => {
    const words = wordsOf(line);
    return (asksAuthority(words) ? apksealBeside : apkseal)(words, { cwd: at('ours'), env: { ...env, ...more } });
  };
  return {
    at,
    real,
    ours,
    /** Makes files in `real`. `share` then copies them. */
    prepare: (line) => succeed(wordsOf(line)[0], wordsOf(line).slice(1), { cwd: at('real'), env }),
    share: () => cpSync(at('real'), at('ours'), { recursive: true }),
    /** Runs a line on both sides, where it must exit with `status`. */
    async both(line, status = 0) {
      const results = await Promise.all([real(line), ours(line)]);
      if (results.every((result) => result.status === status)) return results;
      throw new Error(`${line} should exit with ${status}: ${JSON.stringify(results, null, 1)}`);
    },
  };
}
