import { ApksealError } from '../../src/base/errors.js';
import { host } from '../../src/platform/web/host.js';
import { JOBS, type Jobs, type Reply } from './jobs.js';
import type { ReadAnswer } from './relay.js';
import { borrowFiles, takeAnswer } from './relayed-source.js';
import { beSecondWorker, shareScansOver } from './second-worker.js';

// WebAssembly is compiled while the worker waits for its job.
host.withInflater(() => {});

const reply = (message: Reply): void => postMessage(message);

async function run(name: keyof Jobs, request: object): Promise<void> {
  try {
    const onProgress = ({ done, total }: { done: number; total: number }): void => reply({ progress: done / total });
    reply({ result: await JOBS[name](borrowFiles(request) as never, { onProgress }) });
  } catch (error) {
    reply({ error: error instanceof ApksealError ? error.message : `Internal error: ${error}` });
  }
}

type Message = ReadAnswer | { name: keyof Jobs; request: object } | { isSecond: true };

addEventListener('message', ({ data, ports: [line] }: MessageEvent<Message>) => {
  if ('readId' in data) return takeAnswer(data);
  if ('isSecond' in data) return beSecondWorker(line as MessagePort);
  if (line) shareScansOver(line);
  run(data.name, data.request);
});
