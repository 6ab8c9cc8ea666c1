/// <reference path="./pkcs11js.d.ts" />
import { createRequire } from 'node:module';
import { delimiter, isAbsolute, join } from 'node:path';
import type * as Cryptoki from 'pkcs11js';
import { ApksealError } from '../../../base/errors.js';
import { errnoOf } from '../files/io-error.js';
import { IS_EXECUTABLE } from '../installation.js';

export type Binding = typeof Cryptoki.default;

/** The executable has no folder of its own, and Bun would look for a package in the current one, which may be a stranger's. */
function fromNodePath(): Binding {
  let missing: unknown;
  for (const folder of (process.env.NODE_PATH ?? '').split(delimiter).filter(isAbsolute)) {
    try {
      return createRequire(process.execPath)(join(folder, 'pkcs11js'));
    } catch (error) {
      if (errnoOf(error) !== 'MODULE_NOT_FOUND') throw error;
      missing = error;
    }
  }
  throw missing;
}

export function loadBinding(): Binding {
  try {
    // A bundler forgives a missing package only for a plain `require` within `try`.
    return IS_EXECUTABLE ? fromNodePath() : require('pkcs11js');
  } catch (cause) {
    const cure = IS_EXECUTABLE
      ? "Set NODE_PATH to the full path of a node_modules folder that has it, or use apkseal's npm package."
      : 'Install it beside apkseal: npm install pkcs11js';
    throw new ApksealError('unsupported', `PKCS#11 needs the package pkcs11js. ${cure}`, { cause });
  }
}
