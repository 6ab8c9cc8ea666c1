// The command is asynchronous and the tests call it synchronously, so it runs on a second thread while the first waits.
import { MessageChannel, receiveMessageOnPort, SHARE_ENV, Worker } from 'node:worker_threads';

const HANG_MS = 300_000;
let thread;

function startThread() {
  const { port1, port2: port } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL('thread.js', import.meta.url), {
    workerData: { port, answered },
    transferList: [port],
    env: SHARE_ENV,
    execArgv: [],
    // The stack of a main thread.
    resourceLimits: { stackSizeMb: 1.15 },
  });
  worker.unref();
  return { worker, port: port1, answered };
}

function ask(task, request) {
  thread ??= startThread();
  const { worker, port, answered } = thread;
  Atomics.store(answered, 0, 0);
  port.postMessage({ task, request });
  // The thread sets the flag and then wakes, so the wake for one answer may come while the next is awaited.
  while (Atomics.load(answered, 0) === 0) {
    if (Atomics.wait(answered, 0, 0, HANG_MS) !== 'timed-out') continue;
    thread = undefined;
    worker.terminate();
    throw new Error(`The command did not end: ${request?.args.join(' ')}`);
  }
  const { result, error } = receiveMessageOnPort(port).message;
  if (error) throw error;
  return result;
}

const DESCRIPTOR_PATH = /\/dev\/|\/proc\//;
const WORDS_OF_A_TOKEN = /pkcs11|provider/i;
/** What is read only as a process starts. */
const VARIABLES_OF_A_PROCESS = /^(NODE_|UV_|LD_|OPENSSL_|LC_|LANG)/;

/** Whether a call can do without a process of its own. Any other option of `spawnSync` asks for one. */
export function fitsInProcess(args, { cwd, env = {}, input, encoding, ...others } = {}) {
  // A real token's module is native. The stand-in for it is plain JavaScript, which staged-process.js finds.
  const hasMockToken = env.NODE_PATH?.endsWith('mock-token');
  return (
    Object.keys(others).length === 0 &&
    !args.some((word) => DESCRIPTOR_PATH.test(word) || (WORDS_OF_A_TOKEN.test(word) && !hasMockToken)) &&
    !Object.keys(env).some((name) => VARIABLES_OF_A_PROCESS.test(name) && !(name === 'NODE_PATH' && hasMockToken))
  );
}

/** Takes and gives what `run` does. */
export function runInProcess(script, args, { cwd = '.', env = {}, input = '', encoding = 'utf8' } = {}) {
  const before = process.cwd();
  // A thread cannot have a folder of its own.
  process.chdir(cwd);
  try {
    // Arguments reach a process as UTF-8, which has no lone surrogates.
    const words = args.map((word) => String(word).toWellFormed());
    const { status, stdout, stderr } = ask('run', { script, args: words, env, input });
    const decoded = (bytes) =>
      Buffer.isEncoding(encoding) ? Buffer.from(bytes).toString(encoding) : Buffer.from(bytes);
    return { status, signal: null, stdout: decoded(stdout), stderr: decoded(stderr) };
  } finally {
    process.chdir(before);
  }
}

/** The runner kills its processes, so the thread would never write what it has run. */
export function saveCoverage() {
  if (thread && process.env.NODE_V8_COVERAGE) ask('takeCoverage');
}
