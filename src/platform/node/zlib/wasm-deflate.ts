/// <reference path="../../wasm.d.ts" />
import zlibInBase64 from '@zip.js/zip.js/dist/zip-module.wasm';
import { type Deflater, deflaterOver, type Zlib } from '../../wasm-zlib.js';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Zlib };
};

/** Throws where there is no WebAssembly, as under `--jitless`, or too little address space for it. */
export function createWasmDeflater(): Deflater {
  return deflaterOver(new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(zlibInBase64, 'base64'))).exports);
}
