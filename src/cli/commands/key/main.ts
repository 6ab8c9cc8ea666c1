import type { Program } from '../../process/command.js';
import { dispatcher, entry } from '../../process/dispatch.js';

export const run: Program = dispatcher('apkseal key', [
  entry('new', 'Make a key and its certificate', () => import('./new.js')),
  entry('list', 'Show what a keystore or certificate file holds', () => import('./list.js')),
  entry('convert', 'Save a key in another form, or export its certificate', () => import('./convert.js')),
  entry('self-sign', 'Make the certificate for a key in a KMS or a token', () => import('./self-sign.js')),
  entry('rotate', 'Make, extend, show and edit the lineage of a rotated key', () => import('./rotate.js')),
]);
