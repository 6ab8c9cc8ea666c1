import packedZlib from '@zip.js/zip.js/dist/zip-module.wasm?deflated';
import { once } from '../../base/cached.js';
import { fromBase64 } from '../../bytes/encodings.js';
import type { Zlib } from '../wasm-zlib.js';

// Node's types, under which this folder is checked too, do not have it.
declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  instantiate(module: object): Promise<{ exports: Zlib }>;
};

const compile = once(async () => {
  const { inflate } = await import('pako');
  return WebAssembly.compile(inflate(fromBase64(packedZlib) as Uint8Array));
});

/** A new instance. Rejects where a content security policy or the browser's settings forbid WebAssembly. */
export async function loadZlib(): Promise<Zlib> {
  return (await WebAssembly.instantiate(await compile())).exports;
}
