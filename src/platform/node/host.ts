import type { Host, KeyHolders, PackageHost } from '../host.js';
import { nodeKeyCrypto } from './crypto/key-crypto.js';
import { listFolder, makeFolder } from './files/folder.js';
import { openFile, readSmallFile, sameFile } from './files/input-file.js';
import { lockFile } from './files/lock.js';
import { createFile, replacedAt } from './files/output-file.js';
import { nodePlatform } from './platform.js';

export const host: Host = {
  ...nodePlatform,
  ...nodeKeyCrypto,
  openFile,
  readSmallFile,
  sameFile,
  createFile,
  lockFile,
  listFolder,
  makeFolder,
  checkTarget: (path) => replacedAt(path) !== undefined,
};

export const packageHost: PackageHost = host;

export const holders: KeyHolders = {
  tokenSigner: async (key) => (await import('./pkcs11/signer.js')).tokenSigner(key),
  tokenEntries: async (source) => (await import('./pkcs11/objects.js')).tokenEntries(source),
  programSigner: async (program) => (await import('./program/program-signer.js')).programSigner(program),
};
