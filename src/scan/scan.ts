// A scan is one pass over a source. plan.ts cuts it into jobs, job.ts runs one, and this file shares them out among
// the threads and collects what they report.
import { ApksealError, type ErrorCode, throwIfAborted } from '../base/errors.js';
import type { RunOptions } from '../base/run-options.js';
import { toBinaryString } from '../bytes/encodings.js';
import type { ByteSink } from '../bytes/sink.js';
import type { ByteSource, SourceRecipe } from '../bytes/source.js';
import type { HashName } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import type { Entry, EntryList } from '../zip/entry.js';
import { type EntryFault, JobRunner } from './job.js';
import {
  base64Width,
  closeQueue,
  costOf,
  cutJobs,
  type DigestList,
  planScan,
  type ScanPlan,
  type ScanRequest,
  stop,
  takeJob,
  totalCost,
} from './plan.js';
import { spanOf } from './spans.js';

export interface ScanResult {
  chunks: DigestList[];
  pages: Uint8Array | undefined;
  /** In base64. Undefined for a hash that was not asked for. */
  entryDigest(hash: HashName, index: number): string | undefined;
  /** By entry index. The digests of such an entry mean nothing. */
  faults: Map<number, string>;
}

/** A platform whose threads share no memory, and which deals out a scan by itself. */
export interface DividingPlatform extends Platform {
  divideScan?(source: ByteSource, request: ScanRequest, options: RunOptions): Promise<ScanResult>;
}

/** What another thread needs to join a scan. */
export interface SharedScan {
  plan: ScanPlan;
  recipe: SourceRecipe;
  output: { descriptor: number; action: string } | undefined;
}

/** A thread sends one for each job that it took. */
export interface JobReport {
  cost: number;
  faults: EntryFault[];
  error?: { code: ErrorCode; message: string };
}

function entryDigests(lists: readonly DigestList[]): ScanResult['entryDigest'] {
  const texts = new Map(
    lists.map(({ hash, bytes }) => [hash, { text: toBinaryString(bytes), width: base64Width(hash) }]),
  );
  return (hash, index) => {
    const list = texts.get(hash);
    return list?.text.slice(index * list.width, (index + 1) * list.width);
  };
}

/** Call this as soon as it is known that `source` will be scanned, and again once its `entries` will be too. */
export function expectScan(
  platform: Platform,
  source: ByteSource,
  { threads }: RunOptions,
  entries: EntryList = [],
): void {
  if (!source.recipe || !platform.threads) return;
  const { leastWork, warmUp } = platform.threads;
  let cost = source.size;
  for (let index = 0; index < entries.length && cost < leastWork; index++)
    cost += costOf(spanOf(entries.at(index) as Entry, 0));
  if (cost >= leastWork) warmUp(threads);
}

export async function scan(
  platform: DividingPlatform,
  source: ByteSource,
  request: ScanRequest,
  options: RunOptions,
  sink?: ByteSink,
): Promise<ScanResult> {
  throwIfAborted(options.signal);
  if (platform.divideScan && !sink) return platform.divideScan(source, request, options);
  const jobs = cutJobs(request, platform.threads !== undefined);
  const canShare = source.recipe && (!sink || sink.file) && options.threads !== 1;
  const isShared = Boolean(canShare) && jobs.length > 1 && totalCost(jobs) >= (platform.threads?.leastWork ?? Infinity);
  const plan = planScan(request, jobs, isShared);
  const tally = new Tally(plan, source.size, options);
  const task = { plan, recipe: source.recipe, output: sink?.file };
  const leave = isShared
    ? platform.threads?.share(
        task,
        options.threads,
        (report) => tally.add(report as JobReport),
        (cause) => tally.lose(cause),
      )
    : undefined;
  const runner = new JobRunner(platform, plan, source, sink, (cost) => tally.tell(cost));
  for (let job = takeJob(plan); job; job = tally.failure ? undefined : takeJob(plan)) {
    const faults = await runner.run(job).catch((error: unknown) => tally.fail(error));
    tally.add({ cost: job.cost, faults: faults ?? [] });
  }
  // Even after a failure: no thread may still use a descriptor once the caller closes it.
  await tally.untilReported(closeQueue(plan));
  leave?.();
  if (tally.failure) throw tally.failure.error;
  throwIfAborted(options.signal);
  return {
    chunks: plan.chunks,
    pages: plan.pages?.bytes,
    entryDigest: entryDigests(plan.entries),
    faults: new Map(tally.faults.flat().sort(([a], [b]) => a - b)),
  };
}

/** Collects the reports of all threads. */
class Tally {
  readonly faults: EntryFault[][] = [];
  failure: { error: unknown } | undefined;
  private loss: { cause: unknown } | undefined;
  private doneCost = 0;
  private told = 0;
  private readonly cost: number;
  private wake: () => void = () => {};

  constructor(
    private readonly plan: ScanPlan,
    private readonly size: number,
    private readonly options: RunOptions,
  ) {
    this.cost = totalCost(plan.jobs);
  }

  add({ cost, faults, error }: JobReport): void {
    this.faults.push(faults);
    this.doneCost += cost;
    if (error) this.fail(new ApksealError(error.code, error.message));
    this.tell(0);
    this.wake();
  }

  /** Reports progress, with what an unfinished job has cost, and heeds a cancellation. */
  tell(runningCost: number): void {
    const share = this.cost === 0 ? 1 : (this.doneCost + runningCost) / this.cost;
    this.told = Math.max(this.told, Math.round(this.size * share));
    try {
      throwIfAborted(this.options.signal);
      if (!this.failure) this.options.onProgress?.({ done: this.told, total: this.size });
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  fail(error: unknown): undefined {
    this.failure ??= { error };
    stop(this.plan);
  }

  lose(cause: unknown): void {
    this.loss = { cause };
    this.wake();
  }

  async untilReported(taken: number): Promise<void> {
    while (this.faults.length < taken && !this.loss) {
      await new Promise<void>((resume) => {
        this.wake = resume;
      });
    }
    // A thread that never started took no job, and costs only time.
    if (this.faults.length < taken) this.fail(new ApksealError('io', 'A helper thread died in mid-work.', this.loss));
  }
}
