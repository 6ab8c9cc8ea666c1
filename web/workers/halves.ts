// A page that is opened from disk cannot share memory, as the command's threads do. So a large scan is cut in two at a
// chunk, a second worker scans the later half, and the results are put end to end.
import { concat } from '../../src/bytes/bytes.js';
import type { HashName } from '../../src/crypto/algorithms.js';
import { CHUNK, type DigestList, type ScanRequest } from '../../src/scan/plan.js';
import type { ScanResult } from '../../src/scan/scan.js';
import type { Span } from '../../src/scan/spans.js';

/** A `ScanResult` as plain data. */
export interface HalfResult {
  chunks: DigestList[];
  pages: Uint8Array | undefined;
  entryDigests: Map<HashName, (string | undefined)[]>;
  faults: Map<number, string>;
}

// Costs are in bytes hashed, as measured for WebAssembly.
const INFLATE_COST = 0.7;
const ENTRY_COST = 4096;
/** Below this, a second worker saves less than it costs. */
export const WORTH_HALVING = 16 * CHUNK;

function spansOf({ entries = [] }: ScanRequest): Span[] {
  return Array.from({ length: entries.length }, (_, index) => entries.at(index) as Span);
}

/** Two requests of about equal cost, or undefined for a small one. */
export function halvesOf(request: ScanRequest): [first: ScanRequest, second: ScanRequest] | undefined {
  const { range = { start: 0, end: 0 }, entryHashes = [] } = request;
  const entries = spansOf(request);
  const costOf = ({ size, deflated }: Span): number =>
    ENTRY_COST + size * (entryHashes.length + (deflated ? INFLATE_COST : 0));
  const total = entries.reduce((sum, span) => sum + costOf(span), range.end - range.start);
  if (total < WORTH_HALVING) return undefined;
  const inRange = (offset: number): number => Math.max(range.start, Math.min(offset, range.end));
  let [cut, count, entriesCost] = [range.start, 0, 0];
  while (entriesCost + inRange(cut) - range.start < total / 2) {
    cut += CHUNK;
    for (let span = entries[count]; span && span.offset < cut; span = entries[++count]) entriesCost += costOf(span);
  }
  const isAllFirst = cut >= range.end;
  return [
    { ...request, range: { start: range.start, end: inRange(cut) }, entries: entries.slice(0, count) },
    {
      ...request,
      range: isAllFirst ? { start: 0, end: 0 } : { start: cut, end: range.end },
      entries: entries.slice(count),
    },
  ];
}

export function asData({ entries = [], entryHashes = [] }: ScanRequest, result: ScanResult): HalfResult {
  const { chunks, pages, faults } = result;
  const digestsBy = (hash: HashName) =>
    [hash, Array.from({ length: entries.length }, (_, index) => result.entryDigest(hash, index))] as const;
  return { chunks, pages, faults, entryDigests: new Map(entryHashes.map(digestsBy)) };
}

/** `count` is the number of entries in the first half. */
export function joined(first: ScanResult, count: number, second: HalfResult): ScanResult {
  const laterFaults = [...second.faults].map(([index, reason]) => [count + index, reason] as const);
  return {
    chunks: first.chunks.map(({ hash, bytes }, kind) => ({
      hash,
      bytes: concat([bytes, (second.chunks[kind] as DigestList).bytes]),
    })),
    pages: first.pages && second.pages && concat([first.pages, second.pages]),
    entryDigest: (hash, index) =>
      index < count ? first.entryDigest(hash, index) : second.entryDigests.get(hash)?.[index - count],
    faults: new Map([...first.faults, ...laterFaults]),
  };
}
