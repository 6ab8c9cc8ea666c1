// v1 is three kinds of file under META-INF: the manifest and each .SF file (manifest-reader.ts), and each PKCS#7
// signature (signature-block.ts). Android and Java read them differently, and the java-* files hold Java's side.

import { cachedWeakly } from '../../base/cached.js';
import { checkLimit } from '../../base/limits.js';
import { ABSENT, ifRead, type Parsed, type Part, tryParsing, tryReading } from '../../base/parsed.js';
import type { Platform } from '../../crypto/platform.js';
import { parseSignedData, type SignedData } from '../../x509/cms/cms.js';
import type { Archive } from '../../zip/archive.js';
import { readEntry } from '../../zip/content/content.js';
import type { Entry } from '../../zip/entry.js';
import { type JarManifest, parseManifest } from './manifest-reader.js';
import { isSignatureBlock, MANIFEST, META_INF, signatureFileOf } from './names.js';
import { checkSignerInfo, type SignerInfoCheck } from './signature-block.js';

/** A .SF file and the .RSA, .DSA or .EC file that signs it. */
export interface SignerEntries {
  signatureFile: Entry;
  block: Entry;
}

/** A PKCS#7 file, with each of its SignerInfos checked against the .SF file. */
export interface CheckedBlock {
  signedData: SignedData;
  checks: SignerInfoCheck[];
}

export interface V1Signer {
  entries: SignerEntries;
  signatureFile: Parsed<JarManifest>;
  block: Parsed<CheckedBlock>;
}

export interface V1Signature {
  manifest: Part<JarManifest>;
  signers: V1Signer[];
}

// Each level asks, and the first walks every entry.
export const metaInfOf = cachedWeakly(({ table }: Archive) => table.under(META_INF));
export const signatureBlocksOf = cachedWeakly((archive: Archive) =>
  metaInfOf(archive).filter(({ key }) => isSignatureBlock(key)),
);

/** The signers that Android finds, from the directory alone. */
export function findSigners(archive: Archive): SignerEntries[] {
  return signatureBlocksOf(archive).flatMap((block) => {
    const signatureFile = archive.byKey.get(signatureFileOf(block.key));
    return signatureFile ? { signatureFile, block } : [];
  });
}

/** A .SF file that several blocks sign. Android keeps one certificate for it, by the order of a hash map. `StrictJarVerifier` */
export function sharedSignatureFile(signers: readonly SignerEntries[]): Entry | undefined {
  const files = signers.map(({ signatureFile }) => signatureFile);
  return files.find((entry, index) => files.indexOf(entry) < index);
}

export async function readManifest(
  platform: Platform,
  archive: Archive,
  entry = archive.byKey.get(MANIFEST),
): Promise<Part<JarManifest>> {
  return entry ? tryReading(readEntry(platform, archive, entry, 'jarManifest').then(parseManifest)) : ABSENT;
}

/** Parses each signer's files and checks each PKCS#7 signature, once. */
export async function readSigners(
  platform: Platform,
  archive: Archive,
  signers: readonly SignerEntries[],
): Promise<V1Signer[]> {
  checkLimit(
    'jarManifest',
    signers.reduce((sum, { signatureFile }) => sum + signatureFile.size, 0),
  );
  const read: V1Signer[] = [];
  let lines = 0;
  for (const entries of signers) {
    const content = await tryReading(readEntry(platform, archive, entries.signatureFile, 'jarManifest'));
    if (content.state === 'damaged') read.push({ entries, signatureFile: content, block: content });
    else {
      const block = await tryReading(readBlock(platform, archive, entries.block, content.value));
      const signatureFile = tryParsing(() => parseManifest(content.value, lines));
      lines += ifRead(signatureFile)?.lineCount ?? 0;
      read.push({ entries, signatureFile, block });
    }
  }
  return read;
}

async function readBlock(
  platform: Platform,
  archive: Archive,
  entry: Entry,
  content: Uint8Array,
): Promise<CheckedBlock> {
  const signedData = parseSignedData(await readEntry(platform, archive, entry, 'signatureFile'));
  const checks = await Promise.all(
    signedData.signerInfos.map((info) => checkSignerInfo(platform, signedData, info, content)),
  );
  return { signedData, checks };
}
