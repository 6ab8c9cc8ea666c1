import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { io } from './files/io-error.js';

/** Defined by the build of the single file alone. */
declare const APKSEAL_EXECUTABLE: true | undefined;

/** Whether this is the single file that carries its runtime, and not the package. `process.execPath` is then apkseal. */
export const IS_EXECUTABLE: boolean = typeof APKSEAL_EXECUTABLE !== 'undefined';

/** A file that the build put beside the code: in dist/, or within the executable. */
export const ownFile = (name: string): string => join(import.meta.dirname, name);

export const readOwnFile = (name: string): Uint8Array =>
  io(`read apkseal's own ${name}`, () => readFileSync(ownFile(name)));
