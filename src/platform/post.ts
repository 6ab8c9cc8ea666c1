import { throwIfAborted } from '../base/errors.js';
import { MemorySink } from '../bytes/sink.js';

interface Exchange {
  url: URL;
  body: Uint8Array;
  type: string;
  replyType: string;
  mostBytes: number;
  /** For the whole exchange, so that a reply that trickles in ends too. */
  mostSeconds: number;
  signal: AbortSignal | undefined;
}

/** apkseal's only outgoing connection: one POST, to that address alone. An error's message is a clause on why it failed. */
export async function post(exchange: Exchange): Promise<Uint8Array> {
  const { signal, mostSeconds } = exchange;
  throwIfAborted(signal);
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  const timer = setTimeout(stop, 1000 * mostSeconds);
  signal?.addEventListener('abort', stop);
  try {
    return await send(exchange, stopper.signal);
  } catch (error) {
    throwIfAborted(signal);
    if (stopper.signal.aborted) throw new Error(`it did not answer within ${mostSeconds} seconds`);
    const { cause, code } = error as { cause?: { message?: string; code?: string }; code?: unknown };
    // Node's fetch says only that it failed, and keeps the reason in the cause.
    if (cause) throw new Error(cause.message || cause.code, { cause });
    // Bun's message has the whole address, which may hold a customer's token.
    throw typeof code === 'string' ? new Error(`the connection failed (${code})`) : error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    stop();
  }
}

async function send({ url, body, type, replyType, mostBytes }: Exchange, signal: AbortSignal): Promise<Uint8Array> {
  const headers = { 'Content-Type': type };
  const response = await fetch(url, { method: 'POST', headers, body: body.slice(), redirect: 'manual', signal });
  if (response.headers.has('Location') && !response.ok)
    throw new Error('it redirects to another address, which is not followed');
  if (!response.ok) throw new Error(`it answered with HTTP status ${response.status}`);
  if (response.headers.get('Content-Type')?.split(';')[0]?.trim().toLowerCase() !== replyType)
    throw new Error(`its answer is not of the type ${replyType}`);
  const reply = new MemorySink();
  const reader = response.body?.getReader();
  for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    if (reply.size + piece.value.length > mostBytes) throw new Error(`its answer has over ${mostBytes} bytes`);
    reply.write(piece.value);
  }
  return reply.bytes;
}
