import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { ownFile } from '../../../platform/node/installation.js';
import { type BatchSettings, type Outcome, unanswered } from './verify-one.js';

const MOST_DEFAULT_JOBS = 8;

interface Member {
  worker: Worker;
  /** The first is being verified. */
  waiting: { file: string; answer(outcome: Outcome | Promise<Outcome>): void }[];
}

/** Threads that verify whole files. */
export class VerifyPool {
  private members: Member[] = [];

  constructor(
    readonly size: number = Math.min(availableParallelism(), MOST_DEFAULT_JOBS),
    private readonly settings: BatchSettings,
  ) {}

  verify(file: string): Promise<Outcome> {
    const [idlest] = this.members.toSorted((a, b) => a.waiting.length - b.waiting.length);
    const member = idlest && (idlest.waiting.length === 0 || this.members.length >= this.size) ? idlest : this.start();
    member.worker.postMessage(file);
    return new Promise((answer) => member.waiting.push({ file, answer }));
  }

  async close(): Promise<void> {
    await Promise.all(this.members.map(({ worker }) => worker.terminate()));
  }

  private start(): Member {
    // Loading this takes milliseconds, which a run on one file would pay too.
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const workerData: BatchSettings = { ...this.settings, question: { ...this.settings.question, threads: 1 } };
    const worker = new Worker(ownFile('verify-thread.cjs'), {
      workerData,
      resourceLimits: { maxYoungGenerationSizeMb: 3 },
    });
    const member: Member = { worker, waiting: [] };
    worker.on('message', (outcome: Outcome) => member.waiting.shift()?.answer(outcome));
    worker.on('error', (error) => {
      this.members = this.members.filter((other) => other !== member);
      const [fatal, ...innocent] = member.waiting;
      fatal?.answer(unanswered(fatal.file, this.settings, error));
      for (const { file, answer } of innocent) answer(this.verify(file));
    });
    this.members.push(member);
    return member;
  }
}
