import zlibInBase64 from '@zip.js/zip.js/dist/zip-module.wasm';
import { fromBase64 } from '../../bytes/encodings.js';
import type { Zlib } from '../wasm-zlib.js';

// Node's types, under which this folder is checked too, do not have it.
declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  instantiate(module: object): Promise<{ exports: Zlib }>;
};

let compiled: Promise<object> | undefined;

/** A new instance. Rejects where a content security policy or the browser's settings forbid WebAssembly. */
export async function loadZlib(): Promise<Zlib> {
  compiled ??= WebAssembly.compile(fromBase64(zlibInBase64) as Uint8Array);
  return (await WebAssembly.instantiate(await compiled)).exports;
}
