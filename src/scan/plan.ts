import { HASHES, type HashName } from '../crypto/algorithms.js';
import { type Span, type SpanColumns, type Spans, setSpan, spanColumns } from './spans.js';

/** The unit of the v2 and v3 content digests, and of every read in a scan. */
export const CHUNK = 1 << 20;
/** The unit of verity trees. */
export const PAGE = 4096;

/** One pass over a source, which reads each part once for all that is asked of it. */
export interface ScanRequest {
  /** The range that is cut into chunks and pages, and copied to the sink. It starts on a chunk. */
  range?: { start: number; end: number };
  chunkHashes?: readonly HashName[];
  /** Asks for the SHA-256 of this salt and each page, the last one padded with zeros. */
  pageSalt?: Uint8Array;
  /** In the order of their offsets. */
  entries?: Spans;
  entryHashes?: readonly HashName[];
}

/** Chunks from `start` to `end`, and the entries from `firstEntry` up to `endEntry`. */
export interface Job {
  start: number;
  end: number;
  firstEntry: number;
  endEntry: number;
  cost: number;
}

/** Digests of one kind, side by side. */
export interface DigestList {
  hash: HashName;
  bytes: Uint8Array;
}

/** A scan as plain data. Each job writes its own part of the lists, which threads share. */
export interface ScanPlan {
  start: number;
  jobs: Job[];
  spans: SpanColumns;
  chunks: DigestList[];
  pages: { salt: Uint8Array; bytes: Uint8Array } | undefined;
  /** In base64, as manifests state them. */
  entries: DigestList[];
  /** The next job to take, and a flag that stops all work. */
  state: Int32Array;
}

// Costs are in bytes hashed. Inflating a byte costs about as much as hashing six.
const INFLATE_COST = 6;
const ENTRY_COST = 8192;
const JOB_COST = 8 * CHUNK;

export function costOf({ length, size, deflated }: Span): number {
  return ENTRY_COST + length + (deflated ? INFLATE_COST * size : 0);
}

export function totalCost(jobs: readonly Job[]): number {
  return jobs.reduce((sum, job) => sum + job.cost, 0);
}

/** Cuts where an entry begins, so that a job reads its bytes once for both chunks and entries. */
export function cutJobs({ range = { start: 0, end: 0 }, entries = [] }: ScanRequest, hasThreads: boolean): Job[] {
  const jobs: Job[] = [];
  let [start, firstEntry, cost] = [range.start, 0, 0];
  const close = (endEntry: number): void => {
    const next = endEntry < entries.length ? entries.at(endEntry) : undefined;
    const end = next ? Math.max(start, Math.min(next.offset - (next.offset % CHUNK), range.end)) : range.end;
    jobs.push({ start, end, firstEntry, endEntry, cost: cost + end - start });
    [start, firstEntry, cost] = [end, endEntry, 0];
  };
  for (let index = 0; index < entries.length; index++) {
    const more = costOf(entries.at(index) as Span);
    if (cost > 0 && cost + more > JOB_COST) close(index);
    cost += more;
  }
  close(entries.length);
  if (!hasThreads) return jobs;
  // One job that outweighs the rest would leave the other threads idle: its chunks go their own way, and it goes first.
  const heavy = Math.max(totalCost(jobs) / 8, JOB_COST);
  const parts = jobs.flatMap((job) => (job.cost > heavy ? detachChunks(job) : job));
  return [...parts.filter((job) => job.cost > heavy), ...parts.filter((job) => job.cost <= heavy)];
}

function detachChunks(job: Job): Job[] {
  const parts = job.endEntry > job.firstEntry ? [{ ...job, end: job.start, cost: job.cost - job.end + job.start }] : [];
  for (let start = job.start; start < job.end; start += JOB_COST / 2) {
    const end = Math.min(start + JOB_COST / 2, job.end);
    parts.push({ start, end, firstEntry: 0, endEntry: 0, cost: end - start });
  }
  return parts;
}

export function base64Width(hash: HashName): number {
  return 4 * Math.ceil(HASHES[hash].size / 3);
}

export function planScan(request: ScanRequest, jobs: Job[], isShared: boolean): ScanPlan {
  const { range = { start: 0, end: 0 }, chunkHashes = [], pageSalt, entries = [], entryHashes = [] } = request;
  const allocate = (size: number): ArrayBufferLike => (isShared ? new SharedArrayBuffer(size) : new ArrayBuffer(size));
  const listOf = (hash: HashName, count: number, width = HASHES[hash].size): DigestList => ({
    hash,
    bytes: new Uint8Array(allocate(count * width)),
  });
  const spans = spanColumns(entries.length, allocate);
  for (let index = 0; index < entries.length; index++) setSpan(spans, index, entries.at(index) as Span);
  const length = range.end - range.start;
  return {
    start: range.start,
    jobs,
    spans,
    chunks: chunkHashes.map((hash) => listOf(hash, Math.ceil(length / CHUNK))),
    pages: pageSalt && { salt: pageSalt, bytes: listOf('SHA-256', Math.ceil(length / PAGE)).bytes },
    entries: entryHashes.map((hash) => listOf(hash, entries.length, base64Width(hash))),
    state: new Int32Array(allocate(8)),
  };
}

const [NEXT_JOB, STOPPED] = [0, 1];

export function takeJob({ jobs, state }: ScanPlan): Job | undefined {
  return jobs[Atomics.add(state, NEXT_JOB, 1)];
}

/** Lets no thread take another job, and says how many were taken. */
export function closeQueue({ jobs, state }: ScanPlan): number {
  return Math.min(Atomics.exchange(state, NEXT_JOB, jobs.length), jobs.length);
}

export function stop({ state }: ScanPlan): void {
  Atomics.store(state, STOPPED, 1);
}

export function isStopped({ state }: ScanPlan): boolean {
  return Atomics.load(state, STOPPED) === 1;
}
