import { NameSet } from '../../../base/name-maps/name-map.js';
import { ifRead, type Part } from '../../../base/parsed.js';
import type { HashName } from '../../../crypto/algorithms.js';
import type { Platform } from '../../../crypto/platform.js';
import type { ScanRequest } from '../../../scan/plan.js';
import type { ScanResult } from '../../../scan/scan.js';
import { SpanList, spanOf } from '../../../scan/spans.js';
import { asAndroidReads } from '../../../schemes/v1/android-reading.js';
import { Covers, digestEra, digestReadAt } from '../../../schemes/v1/digests.js';
import type { JarManifest } from '../../../schemes/v1/manifest-reader.js';
import { MANIFEST, META_INF } from '../../../schemes/v1/names.js';
import { readManifest, type SignerEntries, type V1Signature, type V1Signer } from '../../../schemes/v1/reader.js';
import type { Archive } from '../../../zip/archive.js';
import { type Entry, hasDescriptor, isFolder } from '../../../zip/entry.js';
import { HeaderReader } from '../../../zip/headers/local-header.js';

export interface V1Evidence extends V1Signature {
  /** In base64. Undefined for a digest that no level asked about reads. */
  entryDigest(entry: Entry, hash: HashName): string | undefined;
  /** Why an entry could not be unpacked. */
  entryFaults: Map<Entry, string>;
  /** For the digests of the manifest and its sections, which are taken only when the judge asks. */
  digestOf(hash: HashName, bytes: Uint8Array): string;
}

/** What v1 needs of the one pass over the file, and how its result becomes evidence. */
export interface PendingV1 {
  request: Pick<ScanRequest, 'entries' | 'entryHashes'>;
  /** The indexes of entries with a descriptor, once all local headers are checked. They are not if nothing is hashed. */
  described: number[] | undefined;
  complete(scanned: ScanResult, signers: V1Signer[]): V1Evidence;
}

export async function prepareV1(
  platform: Platform,
  archive: Archive,
  signers: readonly SignerEntries[],
  levels: readonly number[],
): Promise<PendingV1> {
  const manifest = await readManifest(platform, archive);
  const readings = manifest.state === 'read' ? [...new Set([manifest.value, asAndroidReads(manifest.value)])] : [];
  const hashes = [...new Set(readings.flatMap((reading) => hashesReadAt(reading, levels)))];
  // Android unpacks all of META-INF. The signature's own files are unpacked where they are parsed.
  const own = new NameSet([MANIFEST, ...signers.flatMap(({ signatureFile, block }) => [signatureFile.key, block.key])]);
  return pendingV1(platform, archive, manifest, hashes, ({ key }) => key.startsWith(META_INF) && !own.has(key));
}

function hashesReadAt(manifest: JarManifest, levels: readonly number[]): HashName[] {
  const hashes = new Set<HashName>();
  for (const era of new Set(levels.map(digestEra))) {
    for (const section of manifest.sections.samples()) {
      const stated = digestReadAt(section, Covers.section, era);
      if (stated) hashes.add(stated.hash);
    }
  }
  return [...hashes];
}

/** Asks for `hashes` of each entry that the manifest lists, and of those that must unpack though it does not. */
export async function pendingV1(
  platform: Platform,
  archive: Archive,
  manifest: Part<JarManifest>,
  hashes: readonly HashName[],
  mustUnpack: (entry: Entry) => boolean = () => false,
): Promise<PendingV1> {
  const sections = ifRead(manifest)?.sections;
  const { table } = archive;
  const spans = new SpanList(table.length);
  const entryIndexes = new Uint32Array(table.length);
  const spanIndexes = new Int32Array(table.length).fill(-1);
  const headers = new HeaderReader(archive, table.inFileOrder);
  const readsHeaders = sections !== undefined && hashes.length > 0;
  const described: number[] = [];
  for (let position = 0; readsHeaders && position < table.length; position++) {
    const { entry, dataOffset } = headers.peek(position) ?? (await headers.load(position));
    if (hasDescriptor(entry)) described.push(entry.index);
    const isListed = !isFolder(entry) && sections.has(entry.key);
    if (!isListed && !mustUnpack(entry)) continue;
    entryIndexes[spans.length] = entry.index;
    spanIndexes[entry.index] = spans.length;
    spans.push(spanOf(entry, dataOffset));
  }
  return {
    request: { entries: spans, entryHashes: hashes },
    described: readsHeaders ? described : undefined,
    complete({ entryDigest, faults }, signers) {
      return {
        manifest,
        signers,
        entryDigest(entry, hash) {
          const index = spanIndexes[entry.index] as number;
          return index < 0 || faults.has(index) ? undefined : entryDigest(hash, index);
        },
        entryFaults: new Map(
          [...faults].map(([index, reason]) => [table.lasting(entryIndexes[index] as number), reason]),
        ),
        digestOf: (hash, bytes) => platform.hashToText(hash, bytes, 'base64'),
      };
    },
  };
}
