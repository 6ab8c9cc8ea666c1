// Both ends of the line between a job's worker and the second one, which takes half of each large scan (halves.ts).
import { ApksealError, type ErrorCode } from '../../src/base/errors.js';
import { type ByteSource, type SourceRecipe, sliceSource } from '../../src/bytes/source.js';
import { host, packageHost } from '../../src/platform/web/host.js';
import type { ScanRequest } from '../../src/scan/plan.js';
import { type DividingPlatform, scan } from '../../src/scan/scan.js';
import { asData, type HalfResult, halvesOf, joined } from './halves.js';
import { relayedSource } from './relayed-source.js';

interface Task {
  recipe: SourceRecipe;
  request: ScanRequest;
}

type Outcome = { result: HalfResult } | { error: string; code: ErrorCode };

/** The host before it is taught to divide. */
const undivided = { ...host };

/** Undefined for bytes that only the first worker has. */
function sourceOf(recipe: SourceRecipe): ByteSource | undefined {
  if (recipe.kind === 'file') return relayedSource({ ...recipe, fileIndex: recipe.descriptor });
  const base = recipe.kind === 'slice' ? sourceOf(recipe.base) : undefined;
  return base && recipe.kind === 'slice' ? sliceSource(base, recipe.start, recipe.size) : undefined;
}

export function beSecondWorker(line: MessagePort): void {
  line.onmessage = async ({ data: { recipe, request }, ports: [reply] }: MessageEvent<Task>) => {
    const outcome = await scan(undivided, sourceOf(recipe) as ByteSource, request, {}).then(
      (result): Outcome => ({ result: asData(request, result) }),
      (error): Outcome => ({ error: error.message, code: error instanceof ApksealError ? error.code : 'io' }),
    );
    reply?.postMessage(outcome);
  };
}

export function shareScansOver(line: MessagePort): void {
  const elsewhere = (task: Task): Promise<HalfResult> =>
    new Promise((resolve, reject) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = ({ data }: MessageEvent<Outcome>) => {
        port1.close();
        if ('result' in data) resolve(data.result);
        else reject(new ApksealError(data.code, data.error));
      };
      line.postMessage(task, [port2]);
    });
  const divideScan: DividingPlatform['divideScan'] = async (source, request, options) => {
    const { recipe } = source;
    const halves = recipe && sourceOf(recipe) && halvesOf(request);
    if (!recipe || !halves) return scan(undivided, source, request, options);
    const [first, second] = halves;
    const [theirs, ours] = await Promise.all([
      elsewhere({ recipe, request: second }),
      scan(undivided, source, first, options),
    ]);
    return joined(ours, first.entries?.length ?? 0, theirs);
  };
  for (const platform of [host, packageHost]) Object.assign(platform, { divideScan });
}
