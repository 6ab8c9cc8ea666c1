import { Since } from '../../../android/rules/since.js';
import { isFindableName, isReadableAttribute } from '../../../android/rules/v1/files.js';
import { unsignable } from '../../../base/errors.js';
import { type Finding, note } from '../../../base/finding.js';
import { NameMap } from '../../../base/name-maps/name-map.js';
import { ifRead } from '../../../base/parsed.js';
import { listed, printable } from '../../../base/printable.js';
import type { RunOptions } from '../../../base/run-options.js';
import type { Platform } from '../../../crypto/platform.js';
import { Covers, digestHeader, SIGNED_WITH } from '../../../schemes/v1/digests.js';
import { fitsOnOneLine, inJavaOrder, writeManifest, writeSignatureFile } from '../../../schemes/v1/manifest-writer.js';
import { isListedWhenSigning, MANIFEST } from '../../../schemes/v1/names.js';
import { findSigners, readManifest } from '../../../schemes/v1/reader.js';
import type { Attribute } from '../../../schemes/v1/sections.js';
import { writeSignatureBlock } from '../../../schemes/v1/signature-block.js';
import type { Archive } from '../../../zip/archive.js';
import { type Deflated, deflate, deflateAside } from '../../../zip/content/deflate.js';
import { shownName } from '../../../zip/entry.js';
import type { V1Plan } from '../plan/v1-plan.js';

export interface NewFile {
  key: string;
  content: Uint8Array;
}

interface DeflatedFile extends NewFile {
  deflated: Deflated;
}

const VERSION = 'Manifest-Version';

/** The old manifest's main attributes, the version first and the others by name. Its sections are made anew. */
export async function keptMainSection(
  platform: Platform,
  archive: Archive,
): Promise<{ attributes: Attribute[]; notes: Finding[] }> {
  const manifest = await readManifest(platform, archive);
  if (manifest.state === 'damaged')
    throw unsignable(`${MANIFEST} cannot be read: ${printable(manifest.damage.message)}. Mend it or remove it.`);
  const stored = ifRead(manifest)?.main.attributes ?? [];
  const isSound = ([header, value]: Attribute): boolean => isReadableAttribute(header, value) && fitsOnOneLine(header);
  const kept = new NameMap(stored.filter(isSound).map((attribute) => [attribute[0].toLowerCase(), attribute]));
  const version = kept.get(VERSION.toLowerCase())?.[1] ?? '1.0';
  const others = [...kept.values()].filter(([header]) => header.toLowerCase() !== VERSION.toLowerCase());
  const dropped = stored.filter((attribute) => !isSound(attribute)).map(([header]) => shownName({ key: header }));
  const message = `${MANIFEST} had attributes that Android cannot read, which were left out: ${listed(dropped)}.`;
  return {
    attributes: [[VERSION, version], ...others.sort(([a], [b]) => (a < b ? -1 : 1))],
    notes: dropped.length > 0 ? [note('mended', message, { entry: MANIFEST })] : [],
  };
}

/** For an app whose levels read v1. `keys` name the entries that the manifest will list. */
export function refuseWhatBreaksV1(archive: Archive, keys: readonly string[]): void {
  const cure = `Rename or remove it, or raise minSdkVersion to ${Since.v2}, from which v2 is read in place of v1.`;
  const unfindable = keys.find((key) => !isFindableName(key));
  if (unfindable !== undefined)
    throw unsignable(
      `The entry name "${shownName({ key: unfindable })}" is empty or not UTF-8, so v1 cannot list it.\n${cure}`,
    );
  const stray = findSigners(archive).find(({ block }) => isListedWhenSigning(block.key));
  if (stray) throw unsignable(`Android would take ${shownName(stray.block)} for a v1 signer of the app.\n${cure}`);
}

/** Each signer's two files, then the manifest. `digestOf` gives base64. */
export async function writeV1Files(
  platform: Platform,
  plan: V1Plan,
  main: readonly Attribute[],
  keys: readonly string[],
  digestOf: (key: string) => string,
  options: RunOptions,
): Promise<DeflatedFile[]> {
  const manifest = writeManifest(main, inJavaOrder(keys), plan.hash, digestOf);
  const deflatedManifest = deflateAside(platform, manifest.bytes, options);
  const signatureFile = writeSignatureFile(platform, manifest, plan.hash, [
    ['Signature-Version', '1.0'],
    ['Created-By', plan.createdBy],
    [digestHeader(plan.hash, Covers.manifest), platform.hashToText(plan.hash, manifest.bytes, 'base64')],
    ...(plan.laterSchemes.length > 0 ? [[SIGNED_WITH, plan.laterSchemes.join(', ')] as const] : []),
  ]);
  const deflated = await deflate(platform, signatureFile);
  const written: DeflatedFile[] = [];
  for (const { signer, algorithm, files } of plan.signers) {
    const block = await writeSignatureBlock(signer, algorithm, signatureFile);
    written.push(
      { key: files.signatureFile, content: signatureFile, deflated },
      { key: files.block, content: block, deflated: await deflate(platform, block) },
    );
  }
  return [...written, { key: MANIFEST, content: manifest.bytes, deflated: await deflatedManifest() }];
}
