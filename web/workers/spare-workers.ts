// A worker takes longer to start than a small app takes to check, so the next job's workers start while the user reads.

interface TrustedTypes {
  createPolicy(name: string, rules: { createScriptURL(): string }): { createScriptURL(input: ''): string };
}

const source = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
const { trustedTypes } = globalThis as { trustedTypes?: TrustedTypes };
const workerUrl = trustedTypes?.createPolicy('worker', { createScriptURL: () => source }).createScriptURL('') ?? source;

export const WORKERS_AT_ONCE = navigator.hardwareConcurrency > 1 ? 2 : 1;
/** Time for the page to be drawn first. */
const PAUSE_MS = 100;

const spares = new Set<Worker>();
let refill = setTimeout(startSpares, PAUSE_MS);

function startSpares(): void {
  while (spares.size < WORKERS_AT_ONCE) {
    const worker = new Worker(workerUrl);
    // A job must not wait for one that has failed. Its own worker will fail too, and say so.
    worker.onerror = () => spares.delete(worker);
    spares.add(worker);
  }
}

/** One that has seen no job. */
export function takeWorker(): Worker {
  clearTimeout(refill);
  const [worker = new Worker(workerUrl)] = spares;
  spares.delete(worker);
  return worker;
}

export function endWorkers(workers: readonly Worker[]): void {
  for (const worker of workers) {
    [worker.onmessage, worker.onerror] = [null, null];
    worker.terminate();
  }
  refill = setTimeout(startSpares, PAUSE_MS);
}
