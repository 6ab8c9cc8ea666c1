import type { Worker } from 'node:worker_threads';
import type { Threads } from '../../../crypto/platform.js';
import { ownFile } from '../installation.js';

/** More would pass the memory budget, and the disk is the limit by then. */
const MOST_THREADS = 4;
const IDLE_MS = 5000;

interface Listener {
  onReport(report: unknown): void;
  onLoss(cause: unknown): void;
}

const listeners = new Map<number, Listener>();
let workers: Worker[] = [];
let lastTaskId = 0;
let idleTimer: NodeJS.Timeout | undefined;
let isBroken = false;

function start(count: number | undefined): Worker[] {
  const cores = process.getBuiltinModule('node:os').availableParallelism();
  const helpers = Math.min(count ?? MOST_THREADS, cores) - 1;
  try {
    while (!isBroken && workers.length < helpers) workers.push(startWorker());
  } catch {
    // Node's permission model forbids threads, or a bundler has moved this file. One thread gives the same result.
    isBroken = true;
  }
  return workers.slice(0, helpers);
}

function startWorker(): Worker {
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const worker = new Worker(ownFile('helper-thread.cjs'), {
    execArgv: [],
    env: {},
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  worker.on('message', ({ id, report }) => listeners.get(id)?.onReport(report));
  const lose = async (cause: unknown): Promise<void> => {
    isBroken = true;
    await stopAll();
    for (const listener of listeners.values()) listener.onLoss(cause);
  };
  worker.on('error', lose);
  // A thread can also end with no error. One that was stopped is no longer listed.
  worker.on('exit', (code) => workers.includes(worker) && lose(new Error(`The thread ended with code ${code}.`)));
  return worker;
}

let stopping: Promise<unknown> = Promise.resolve();

function stopAll(): Promise<unknown> {
  stopping = Promise.all([stopping, ...workers.map((worker) => worker.terminate())]);
  workers = [];
  return stopping;
}

/** Threads keep the process alive only while they have work, and go when none has come for a while. */
function settle(): void {
  clearTimeout(idleTimer);
  for (const worker of workers) worker[listeners.size > 0 ? 'ref' : 'unref']();
  if (listeners.size === 0) idleTimer = setTimeout(stopAll, IDLE_MS).unref();
}

/** Gives a function to call when no more reports are awaited. */
function send(
  chosen: readonly Worker[],
  message: object,
  listener: Listener,
  handedOver: ArrayBuffer[] = [],
): () => void {
  const id = ++lastTaskId;
  listeners.set(id, listener);
  for (const worker of chosen) worker.postMessage({ id, ...message }, handedOver);
  settle();
  return () => {
    listeners.delete(id);
    settle();
  };
}

export const helperThreads: Threads = {
  // Bun starts a thread in about half of Node's time.
  leastWork: ('bun' in process.versions ? 56 : 128) << 20,

  warmUp(count) {
    start(count);
    settle();
  },

  share: (task, count, onReport, onLoss) => send(start(count), { task }, { onReport, onLoss }),

  deflate(content, count) {
    // Starting a thread for this alone would not pay.
    const chosen = workers.slice(0, 1);
    if (chosen.length === 0 || count === 1) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const finish = (deflated?: unknown): void => {
        leave();
        resolve(deflated as Uint8Array | undefined);
      };
      // A message that is not handed over is copied twice.
      const copy = new Uint8Array(content);
      const leave = send(chosen, { content: copy }, { onReport: finish, onLoss: () => finish() }, [copy.buffer]);
    });
  },
};
