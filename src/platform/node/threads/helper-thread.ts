import { parentPort } from 'node:worker_threads';
import { ApksealError } from '../../../base/errors.js';
import { piecesSource } from '../../../bytes/layout.js';
import { type ByteSource, type SourceRecipe, sliceSource } from '../../../bytes/source.js';
import { JobRunner } from '../../../scan/job.js';
import { takeJob } from '../../../scan/plan.js';
import type { JobReport, SharedScan } from '../../../scan/scan.js';
import { SIGNING_LEVEL } from '../../../zip/content/deflate.js';
import { descriptorSource } from '../files/input-file.js';
import { descriptorSink } from '../files/output-file.js';
import { nodePlatform } from '../platform.js';

function sourceFrom(recipe: SourceRecipe): ByteSource {
  if (recipe.kind === 'file') return descriptorSource(recipe.descriptor, recipe.size, recipe.name);
  const base = sourceFrom(recipe.base);
  return recipe.kind === 'slice' ? sliceSource(base, recipe.start, recipe.size) : piecesSource(base, recipe.pieces);
}

async function joinScan(id: number, { plan, recipe, output }: SharedScan): Promise<void> {
  const runner = new JobRunner(
    nodePlatform,
    plan,
    sourceFrom(recipe),
    output && descriptorSink(output.descriptor, output.action),
  );
  for (let job = takeJob(plan); job; job = takeJob(plan)) {
    const report: JobReport = { cost: job.cost, faults: [] };
    try {
      report.faults = await runner.run(job);
    } catch (error) {
      report.error =
        error instanceof ApksealError
          ? { code: error.code, message: error.message }
          : { code: 'io', message: String(error) };
    }
    parentPort?.postMessage({ id, report });
    if (report.error) return;
  }
}

parentPort?.on('message', async (message: { id: number } & ({ task: SharedScan } | { content: Uint8Array })) => {
  if ('task' in message) return joinScan(message.id, message.task);
  const report = await nodePlatform.deflate(message.content, SIGNING_LEVEL);
  parentPort?.postMessage({ id: message.id, report }, [report.buffer as ArrayBuffer]);
});
