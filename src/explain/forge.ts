import { MOST_SIGNERS } from '../android/rules/schemes.js';
import { usageError } from '../base/errors.js';
import { ifRead } from '../base/parsed.js';
import { concat } from '../bytes/bytes.js';
import { encodeBinaryString, fromBinaryString, toBase64 } from '../bytes/encodings.js';
import type { ByteSource } from '../bytes/source.js';
import { hashByName } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import { readSigningBlock } from '../schemes/signing-block/block.js';
import { Covers } from '../schemes/v1/digests.js';
import { bytesOf, type JarManifest, parseManifest } from '../schemes/v1/manifest-reader.js';
import { encodeSection } from '../schemes/v1/manifest-writer.js';
import { isCheckedByAndroid, MANIFEST } from '../schemes/v1/names.js';
import { findSigners, readManifest } from '../schemes/v1/reader.js';
import type { Attribute, Section } from '../schemes/v1/sections.js';
import { endArchive } from '../sign/stream.js';
import type { Archive } from '../zip/archive.js';
import { readEntry } from '../zip/content/content.js';
import { deflate } from '../zip/content/deflate.js';
import { commentOf } from '../zip/directory/end-record.js';
import { ArchiveWriter } from '../zip/write/writer.js';

/** How far the forger goes: changes the entry; mends its digest in the manifest; mends the .SF files too. */
export type Forgery = 'entry' | 'manifest' | 'signature-file';

/** A copy that a forger without the key could make, to show which link stops it. The input is only read. */
export async function forge(platform: Platform, archive: Archive, name: string, forgery: Forgery): Promise<ByteSource> {
  const key = encodeBinaryString(name);
  const entry = archive.byKey.get(key);
  const manifest = ifRead(await readManifest(platform, archive));
  const section = manifest?.sections.get(key);
  if (!entry || !manifest || !section || !isCheckedByAndroid(key))
    throw usageError('A forgery needs an entry outside META-INF that a v1 signature lists.');

  const content = concat([await readEntry(platform, archive, entry, 'forgedEntry'), Uint8Array.of(0x21)]);
  const changed = new Map([[key, content]]);
  if (forgery === 'entry') return rebuild(platform, archive, changed);
  const mended = parseManifest(redigest(platform, manifest, section, key, Covers.section, content));
  changed.set(MANIFEST, mended.bytes);
  for (const { signatureFile } of forgery === 'signature-file' ? findSigners(archive).slice(0, MOST_SIGNERS) : []) {
    let file = parseManifest(await readEntry(platform, archive, signatureFile, 'jarManifest'));
    const signed = file.sections.get(key);
    if (signed)
      file = parseManifest(
        redigest(platform, file, signed, key, Covers.section, bytesOf(mended, mended.sections.get(key) as Section)),
      );
    changed.set(signatureFile.key, redigest(platform, file, file.main, undefined, Covers.manifest, mended.bytes));
  }
  return rebuild(platform, archive, changed);
}

/** `file` with the digests in one section made to fit `bytes`. */
function redigest(
  platform: Platform,
  file: JarManifest,
  section: Section,
  key: string | undefined,
  covers: string,
  bytes: Uint8Array,
): Uint8Array {
  const attributes = section.attributes.map(([header, value]): Attribute => {
    const hash = header.toLowerCase().endsWith(covers.toLowerCase()) && hashByName(header.slice(0, -covers.length));
    return [header, hash ? toBase64(platform.hash(hash, bytes)) : value];
  });
  const { text } = file;
  const replacement = encodeSection(key === undefined ? attributes : [['Name', key], ...attributes]);
  return fromBinaryString(text.slice(0, section.start) + replacement + text.slice(section.end));
}

/** The signing block is carried over, so that the later schemes can be seen to fail too. */
async function rebuild(
  platform: Platform,
  archive: Archive,
  changed: ReadonlyMap<string, Uint8Array>,
): Promise<ByteSource> {
  const entriesEnd = (await readSigningBlock(archive))?.offset ?? archive.end.directory.offset;
  const writer = await ArchiveWriter.without(archive, ({ key }) => changed.has(key), entriesEnd);
  writer.copyUpTo(entriesEnd);
  for (const [key, content] of changed)
    writer.add(key, await deflate(platform, content), archive.byKey.get(key)?.modified ?? 0);
  writer.copyUpTo(archive.end.directory.offset);
  return endArchive(writer, commentOf(archive.end)).source();
}
