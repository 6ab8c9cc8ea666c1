import { BlobSink } from '../../bytes/blob-sink.js';
import type { Input } from '../files/input.js';
import { type SignResult, signInput, signRequestOf } from '../packages/sign.js';
import type { SignOptions } from '../packages/sign-options.js';
import { signingTogether } from '../packages/sign-together.js';

type SignedBlob = SignResult & { blob: Blob };

/** For the web page: one package, or a base and its splits. A result may be larger than memory. */
export async function signAppToBlobs(inputs: readonly Input[], options: SignOptions): Promise<SignedBlob[]> {
  const [request, signing] = [await signRequestOf(options), await signingTogether(inputs)];
  const results: SignedBlob[] = [];
  for (const input of inputs) {
    const sink = new BlobSink();
    results.push({ ...(await signInput(input, request, sink, signing)), blob: sink.blob });
  }
  return results;
}
