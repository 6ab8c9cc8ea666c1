import { byId } from '../dom.js';
import { WORTH_HALVING } from './halves.js';
import type { Jobs, Reply } from './jobs.js';
import { lendFiles, type ReadRequest } from './relay.js';
import { endWorkers, takeWorker, WORKERS_AT_ONCE } from './spare-workers.js';

const [busy, doing, progress] = [byId('busy'), byId('doing'), byId<HTMLProgressElement>('progress')];

let cancelRunning = (): void => {};
byId('cancel').addEventListener('click', () => cancelRunning());

/** Jobs with no scan that a second worker could share. */
const ALONE: readonly (keyof Jobs)[] = ['sign', 'rolesOf', 'keyFiles', 'forge'];

/** Thrown by a job that was cancelled, or that a later one replaced. */
export const CANCELLED = Symbol('cancelled');

/** Runs one job at a time, each in workers of its own: ending them cancels at once, and leaves no key behind. */
export function work<Name extends keyof Jobs>(
  label: string,
  name: Name,
  request: Parameters<Jobs[Name]>[0],
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  cancelRunning();
  const { lent, files, answer, assertUnchanged, close } = lendFiles(request);
  const isLarge = files.some(({ size }) => size >= WORTH_HALVING / 2) && !ALONE.includes(name);
  const worker = takeWorker();
  const second = isLarge && WORKERS_AT_ONCE > 1 ? takeWorker() : undefined;
  const workers = second ? [worker, second] : [worker];
  busy.hidden = false;
  doing.textContent = label;
  progress.removeAttribute('value');
  return new Promise((resolve, reject) => {
    let hasEnded = false;
    const end = (settle: () => void): void => {
      if (hasEnded) return;
      hasEnded = true;
      cancelRunning = () => {};
      endWorkers(workers);
      close();
      busy.hidden = true;
      settle();
    };
    const fail = (reason: unknown): void => end(() => reject(reason));
    cancelRunning = () => fail(CANCELLED);
    for (const each of workers) {
      each.onerror = () => fail(new Error('The browser stopped the work, perhaps for want of memory.'));
      each.onmessage = ({ data }: MessageEvent<Reply | ReadRequest>) => {
        if ('readId' in data) answer(data).then((read) => each.postMessage(read, read.buffer ? [read.buffer] : []));
        else if ('progress' in data) progress.value = data.progress || 0;
        else if ('error' in data) fail(new Error(data.error));
        else assertUnchanged().then(() => end(() => resolve(data.result as never)), fail);
      };
    }
    const { port1, port2 } = new MessageChannel();
    second?.postMessage({ isSecond: true }, [port2]);
    worker.postMessage({ name, request: lent }, second ? [port1] : []);
  });
}
