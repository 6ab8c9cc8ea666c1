import { once } from '../../base/cached.js';
import { NameMap, NameSet } from '../../base/name-maps/name-map.js';
import { ifRead } from '../../base/parsed.js';
import { listed, printable } from '../../base/printable.js';
import { decodeBinaryString, toBase64 } from '../../bytes/encodings.js';
import type { HashName } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import { bytesOf, type JarManifest, parseManifest } from '../../schemes/v1/manifest-reader.js';
import { isCheckedByAndroid, MANIFEST } from '../../schemes/v1/names.js';
import { readManifest, type SignerEntries, type V1Signature } from '../../schemes/v1/reader.js';
import type { Attribute, Section } from '../../schemes/v1/sections.js';
import { readEntry, streamEntry } from '../../zip/content/content.js';
import { type Entry, shownName } from '../../zip/entry.js';
import type { Build } from '../rebuild/rebuild.js';
import { carriedInPkcs7 } from './pkcs7.js';

export interface InEntry {
  key: string;
  /** Completes "ENTRY holds". */
  what: string;
}

const TOOL_NAME = /^[ -~]{1,80}$/;
/** What signers write into a main section, by name in lower case. */
const SIGNERS_ATTRIBUTES: ReadonlyMap<string, RegExp> = new Map([
  ['manifest-version', /^\d\.\d$/],
  ['signature-version', /^\d\.\d$/],
  ['created-by', TOOL_NAME],
  ['built-by', TOOL_NAME],
  ['x-android-apk-signed', /^\d\d?(, ?\d\d?){0,4}$/],
]);
const DIGEST_HEADER = /^(MD5|SHA-?1|SHA-256|SHA-384|SHA-512)-Digest(|-Manifest|-Manifest-Main-Attributes)$/i;
/** A line has up to 72 bytes, and some writers break it a little sooner. */
const SHORTEST_FULL_LINE = 60;

/** Gives the true value of a digest attribute. `covers` is what follows "-Digest", in lower case. */
type Digester = (
  section: string | null,
  hash: HashName,
  covers: string,
) => Promise<string | undefined> | string | undefined;

/** True for a section that is known to hold no surplus. The main section's name is null. A no says nothing. */
type QuickYes = (name: string | null, attributes: readonly Attribute[]) => boolean;

/** By their keys, the manifest and .SF files that verifying has read, which need not be read again. */
export type ParsedFiles = NameMap<string, JarManifest | undefined>;

export function parsedFilesOf(v1: V1Signature | undefined): ParsedFiles {
  if (!v1) return new NameMap();
  const files: ParsedFiles = new NameMap([[MANIFEST, ifRead(v1.manifest)]]);
  for (const { entries, signatureFile } of v1.signers) files.set(entries.signatureFile.key, ifRead(signatureFile));
  return files;
}

export async function carriedInV1(
  platform: Platform,
  { archive }: Build,
  { signers, parsed }: { signers: readonly SignerEntries[]; parsed: ParsedFiles },
  appSigners: ReadonlySet<string>,
  rebuilt: Build | undefined,
): Promise<InEntry[]> {
  if (signers.length === 0) return [];
  const read = async (entry: Entry): Promise<JarManifest> =>
    parsed.get(entry.key) ?? parseManifest(await readEntry(platform, archive, entry, 'jarManifest'));
  const manifest = await read(archive.byKey.get(MANIFEST) as Entry);
  const ofEntry: Digester = async (name, hash, covers) => {
    const entry = name === null || covers !== '' ? undefined : archive.byKey.get(name);
    if (!entry) return undefined;
    const hasher = platform.createHash(hash);
    await streamEntry(platform, archive, entry, (piece) => hasher.update(piece));
    return toBase64(hasher.digest());
  };
  // Verifying has checked a section's only digest, for each entry that Android checks.
  const isChecked: QuickYes = (name, attributes) =>
    name === null
      ? namesOnlyItsSigner(attributes)
      : attributes.length === 1 && archive.byKey.has(name) && isCheckedByAndroid(name);
  // One that cannot be read vouches for nothing.
  const rebuiltManifest = once(async () => rebuilt && ifRead(await readManifest(platform, rebuilt.archive)));
  const inManifest = await surplus(manifest, ofEntry, isChecked, rebuiltManifest);
  const found = inManifest.map((what) => ({ key: MANIFEST, what }));

  const ofManifest = (name: string | null, hash: HashName, covers: string): string | undefined => {
    const section = name === null ? manifest.main : manifest.sections.get(name);
    if (!section || (name === null) === (covers === '')) return undefined;
    return platform.hashToText(hash, covers === '-manifest' ? manifest.bytes : bytesOf(manifest, section), 'base64');
  };
  const isOneTrueDigest: QuickYes = (name, [only, second]) => {
    const digest = only && !second ? digestNamedBy(only[0]) : undefined;
    return digest !== undefined && only?.[1] === ofManifest(name, digest.hash, digest.covers);
  };
  for (const { signatureFile, block } of signers) {
    const file = await read(signatureFile);
    for (const what of await surplus(file, ofManifest, isOneTrueDigest)) found.push({ key: signatureFile.key, what });
    const bytes = await readEntry(platform, archive, block, 'signatureFile');
    for (const what of await carriedInPkcs7(platform, bytes, file.bytes, appSigners))
      found.push({ key: block.key, what });
  }
  return found;
}

/** What a manifest or .SF file holds beside true digests, a signer's own attributes, and what the signer's input has too. */
async function surplus(
  file: JarManifest,
  digestOf: Digester,
  isPlain: QuickYes,
  readInput?: () => Promise<JarManifest | undefined>,
): Promise<string[]> {
  const foreign: string[] = [];
  let [size, lines] = [0, 0];
  for (const [name, { attributes }] of sectionsOf(file)) {
    lines += 1 + linesFor(['Name', name ?? '']);
    for (const attribute of attributes) lines += linesFor(attribute);
    if (isPlain(name, attributes)) continue;
    const input = await readInput?.();
    const given = name === null ? input?.main : input?.sections.get(name);
    const offered = new NameSet(given?.attributes.map((attribute) => attribute.join(': ')));
    const [seen, taken] = [new NameSet(), new NameSet()];
    if (name !== null && attributes.length === 0 && !given) {
      foreign.push(`a section for ${shownName({ key: name })}`);
      size += name.length;
    }
    for (const [header, value] of attributes) {
      const isFirst = seen.add(header.toLowerCase());
      const line = `${header}: ${value}`;
      if (offered.has(line) && taken.add(line)) continue;
      if (isFirst && (await isSignersAttribute(name, [header, value], digestOf))) continue;
      const shown = printable(decodeBinaryString(header.slice(0, 70)));
      foreign.push(name === null ? shown : `${shown} for ${shownName({ key: name })}`);
      size += (name?.length ?? 0) + header.length + value.length;
    }
  }
  return [
    ...(foreign.length > 0 ? [`${size} bytes that signing does not need: ${listed(foreign, 5)}`] : []),
    ...(file.lineCount > lines ? [`${file.lineCount - lines} more line breaks than it needs`] : []),
  ];
}

function* sectionsOf({ main, sections }: JarManifest): Iterable<[name: string | null, section: Section]> {
  yield [null, main];
  yield* sections;
}

function linesFor([header, value]: Attribute): number {
  return Math.ceil((header.length + 2 + value.length) / SHORTEST_FULL_LINE);
}

async function isSignersAttribute(
  section: string | null,
  [header, value]: Attribute,
  digestOf: Digester,
): Promise<boolean> {
  const digest = digestNamedBy(header);
  if (!digest) return section === null && namesItsSigner([header, value]);
  return value === (await digestOf(section, digest.hash, digest.covers));
}

function digestNamedBy(header: string): { hash: HashName; covers: string } | undefined {
  const [, hash, covers = ''] = DIGEST_HEADER.exec(header) ?? [];
  return hash
    ? { hash: hash.toUpperCase().replace('SHA1', 'SHA-1') as HashName, covers: covers.toLowerCase() }
    : undefined;
}

function namesItsSigner([header, value]: Attribute): boolean {
  return SIGNERS_ATTRIBUTES.get(header.toLowerCase())?.test(value) ?? false;
}

function namesOnlyItsSigner(attributes: readonly Attribute[]): boolean {
  const headers = attributes.map(([header]) => header.toLowerCase());
  return attributes.every(namesItsSigner) && new Set(headers).size === headers.length;
}
