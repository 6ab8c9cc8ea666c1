// Runs the built command as if it were a process of its own. Each run evaluates the files of dist/ anew, so no state
// outlives it, but they are compiled only once: that and Node's own start are most of the cost of a real process.
import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import { Readable } from 'node:stream';
import { compileFunction } from 'node:vm';
import threads from 'node:worker_threads';

const compiled = new Map();

function compiledAt(filename) {
  if (!compiled.has(filename)) {
    const names = ['module', 'exports', 'require', '__filename', '__dirname', 'process', 'setTimeout', 'setInterval'];
    compiled.set(filename, compileFunction(fs.readFileSync(filename, 'utf8'), names, { filename }));
  }
  return compiled.get(filename);
}

/** A `require` with a cache of its own, whose modules see `staged` as their `process`, and add their timers to `timers`. */
function loaderWith(staged, timers) {
  const starters = [setTimeout, setInterval].map((start) => (...given) => {
    timers.push(start(...given));
    return timers.at(-1);
  });
  const modules = new Map();
  return function load(filename) {
    if (modules.has(filename)) return modules.get(filename).exports;
    const module = { exports: {} };
    modules.set(filename, module);
    const real = createRequire(filename);
    const require = (id) => {
      if (id.startsWith('node:')) return staged.getBuiltinModule(id);
      if (id === 'pkcs11js') return load(real.resolve(`${process.env.NODE_PATH}/${id}`));
      // The libraries hold no state.
      return basename(id).startsWith('lib-') ? real(id) : load(real.resolve(id));
    };
    compiledAt(filename)(module, module.exports, require, filename, dirname(filename), staged, ...starters);
    return module.exports;
  };
}

/** `node:fs`, with the three standard descriptors in memory. */
function fsWith(input, written) {
  let unread = input;
  const take = (length) => {
    const taken = unread.subarray(0, length);
    unread = unread.subarray(taken.length);
    return taken;
  };
  return {
    ...fs,
    readFileSync: (from, ...rest) => (from === 0 ? take(unread.length) : fs.readFileSync(from, ...rest)),
    readSync: (from, target, ...rest) =>
      from === 0 ? take(target.length).copy(target) : fs.readSync(from, target, ...rest),
    writeSync(to, bytes, ...rest) {
      if (!(to in written)) return fs.writeSync(to, bytes, ...rest);
      const piece = Buffer.from(bytes).subarray(rest[0]);
      written[to].push(piece);
      return piece.length;
    },
  };
}

/** Gives the exit code, and the bytes of both outputs. */
export async function runStaged(script, args, input) {
  const written = { 1: [], 2: [] };
  const [workers, timers] = [[], []];
  const builtins = {
    'node:fs': fsWith(input, written),
    'node:tty': { isatty: () => false },
    'node:worker_threads': {
      ...threads,
      Worker: class extends threads.Worker {
        constructor(...given) {
          super(...given);
          workers.push(this);
        }
      },
    },
  };
  const own = Object.assign(new EventEmitter(), {
    argv: [process.execPath, script, ...args],
    exitCode: undefined,
    stdin: Readable.from(input.length > 0 ? [input] : []),
    stdout: {},
    stderr: {},
    getBuiltinModule: (id) => builtins[id] ?? process.getBuiltinModule(id),
  });
  const staged = new Proxy(own, { get: (_, name) => (name in own ? own : process)[name] });

  const failure = await new Promise((end) => {
    own.exit = (code = own.exitCode) => {
      own.exitCode = code;
      end();
    };
    // A process also ends when it has nothing left to wait for.
    process.once('beforeExit', () => end()).once('uncaughtException', end);
    loaderWith(staged, timers)(script);
  });
  process.removeAllListeners('beforeExit').removeAllListeners('uncaughtException');
  own.emit('exit', own.exitCode);
  // They would fire in the next run, or between two.
  for (const timer of timers) clearTimeout(timer);
  await Promise.all(workers.map((worker) => worker.terminate()));
  if (failure) throw failure;
  return { status: own.exitCode ?? 0, stdout: Buffer.concat(written[1]), stderr: Buffer.concat(written[2]) };
}
