import { asApksignersRule } from '../../../android/rules/schemes.js';
import { isFindableName } from '../../../android/rules/v1/files.js';
import { type Finding, fault, type Remedy, sentence, sparing } from '../../../base/finding.js';
import type { Authority } from '../../../base/finding-codes.js';
import { fromBase64 } from '../../../bytes/encodings.js';
import { Covers, digestMatches, digestReadAt, type StatedDigest } from '../../../schemes/v1/digests.js';
import { attributeOf, bytesOf, type JarManifest } from '../../../schemes/v1/manifest-reader.js';
import { isCheckedByAndroid, MANIFEST } from '../../../schemes/v1/names.js';
import type { Section } from '../../../schemes/v1/sections.js';
import type { Archive } from '../../../zip/archive.js';
import { unreadableEntry } from '../../../zip/content/content.js';
import { type Entry, nameOf, shownName } from '../../../zip/entry.js';
import type { V1Evidence } from '../evidence/v1.js';

/** A .SF file that could be read, under its printable name. */
export interface SignatureFile {
  name: string;
  content: JarManifest;
}

/** Netscape's signtool names its digests otherwise, and leaves a section's blank line out of them. */
function isBySigntool({ main }: JarManifest): boolean {
  return attributeOf(main, 'Created-By')?.includes('signtool') ?? false;
}

/** What a .SF file states for the manifest as a whole. */
export function wholeDigestIn(signatureFile: JarManifest, level: number): StatedDigest | undefined {
  return digestReadAt(signatureFile.main, isBySigntool(signatureFile) ? Covers.section : Covers.manifest, level);
}

export function mainDigestIn(signatureFile: JarManifest, level: number): StatedDigest | undefined {
  return isBySigntool(signatureFile) ? undefined : digestReadAt(signatureFile.main, Covers.mainSection, level);
}

/** The bytes of a manifest section that a .SF file digests. */
export function signedBytesOf(manifest: JarManifest, section: Section, signatureFile: JarManifest): Uint8Array {
  const bytes = bytesOf(manifest, section);
  return bytes.at(-1) === 0x0a && bytes.at(-2) === 0x0a && isBySigntool(signatureFile) ? bytes.subarray(0, -1) : bytes;
}

/** Android's older decoder skips spaces and surplus padding, so such a digest may match there, or may not. */
function whoRefuses({ base64, needsPadding }: StatedDigest): Authority {
  return needsPadding && !fromBase64(base64) ? 'apkseal' : 'android';
}

/** The middle link: the .SF file vouches for the manifest whole or, failing that, for each of its sections. */
export function manifestFaults(
  v1: V1Evidence,
  manifest: JarManifest,
  { name, content }: SignatureFile,
  level: number,
): Finding[] {
  const holds = (stated: StatedDigest, bytes: Uint8Array): boolean =>
    digestMatches(stated, v1.digestOf(stated.hash, bytes));
  const remedy: Remedy = { cure: 'sign-again', cause: 'The manifest was changed after signing.' };
  const main = mainDigestIn(content, level);
  if (main && !holds(main, bytesOf(manifest, manifest.main))) {
    return [
      fault('v1-manifest-mismatch', `The main section of ${MANIFEST} does not match its digest in ${name}.`, {
        ...remedy,
        authority: whoRefuses(main),
      }),
    ];
  }
  const whole = wholeDigestIn(content, level);
  if (whole && holds(whole, manifest.bytes)) return [];
  if (whole && !fromBase64(whole.base64))
    return [
      fault('v1-malformed', `The digest of ${MANIFEST} in ${name} is not base64.`, {
        cure: 'sign-again',
        authority: 'apkseal',
      }),
    ];

  const mismatch = sparing(([key, stated]: [string, StatedDigest]) => {
    // A device passes over a signer that lists a section which is gone.
    const authority = manifest.sections.has(key) || v1.signers.length === 1 ? whoRefuses(stated) : 'apkseal';
    const state = manifest.sections.has(key) ? 'does not match its digest' : 'is gone, but has a digest';
    const message = `The section for ${shownName({ key })} in ${MANIFEST} ${state} in ${name}.`;
    return fault('v1-manifest-mismatch', message, { ...remedy, authority, entry: nameOf({ key }) });
  });
  const faults: Finding[] = [];
  for (const [key, signed] of content.sections) {
    const stated = digestReadAt(signed, Covers.section, level);
    if (!stated) return [noDigestFault(name, key)];
    const section = manifest.sections.get(key);
    if (!section || !holds(stated, signedBytesOf(manifest, section, content))) faults.push(mismatch([key, stated]));
  }
  return faults;
}

/** Each name in the manifest must be that of a file in the archive. */
function listingFaults({ byKey }: Archive, { sections }: JarManifest): Finding[] {
  const missing = sparing((key: string) =>
    fault('v1-entry-missing', `${MANIFEST} lists ${shownName({ key })}, which is not in the file.`, {
      cure: 'sign-again',
      cause: 'It was removed after signing.',
      entry: nameOf({ key }),
    }),
  );
  const folder = sparing((key: string) =>
    asApksignersRule(
      fault('v1-malformed', `${MANIFEST} lists the folder ${shownName({ key })}, where it may list only files.`, {
        cure: 'sign-again',
        entry: nameOf({ key }),
      }),
    ),
  );
  const unfindable = sparing((key: string) =>
    fault(
      'v1-malformed',
      `${MANIFEST} lists "${shownName({ key })}", which is empty or not UTF-8, so Android cannot find the entry.`,
      { cure: 'rebuild', advice: 'Rename it, and sign again.', entry: nameOf({ key }) },
    ),
  );
  const faults: Finding[] = [];
  for (const key of sections.keys()) {
    if (!byKey.has(key)) faults.push(missing(key));
    else if (key.endsWith('/')) faults.push(folder(key));
    else if (!isFindableName(key)) faults.push(unfindable(key));
  }
  return faults;
}

function noDigestFault(file: string, key: string): Finding {
  return fault('v1-algorithm', `${file} has no digest for ${shownName({ key })} that these versions read.`, {
    cure: 'change-algorithm',
    cause: 'Below API 18 Android reads SHA1-Digest.',
  });
}

/** The first link: each entry matches its digest in the manifest, and the same signers cover them all. */
export function entryFaults(
  archive: Archive,
  v1: V1Evidence,
  manifest: JarManifest,
  files: readonly SignatureFile[],
  level: number,
): Finding[] {
  const faults = listingFaults(archive, manifest);
  let lacksDigests = false;
  for (let index = 0; index < archive.table.length; index++) {
    const entry = archive.table.at(index);
    if (!isCheckedByAndroid(entry.key)) continue;
    const section = manifest.sections.get(entry.key);
    const omitting = section ? files.find(({ content }) => !content.sections.has(entry.key))?.name : MANIFEST;
    const problem = omitting ? unsignedFault(entry, omitting) : digestFault(v1, entry, section as Section, level);
    if (problem && !(lacksDigests && problem.code === 'v1-algorithm')) faults.push(problem);
    lacksDigests ||= problem?.code === 'v1-algorithm';
  }
  return faults;
}

function unsignedFault(entry: Entry, omitting: string): Finding {
  return fault('v1-entry-unsigned', `${shownName(entry)} is not signed: ${omitting} does not list it.`, {
    cure: 'sign-again',
    cause: 'It was added after signing.',
    entry: nameOf(entry),
  });
}

export function digestFault(v1: V1Evidence, entry: Entry, section: Section, level: number): Finding | undefined {
  const stated = digestReadAt(section, Covers.section, level);
  if (!stated) return noDigestFault(MANIFEST, entry.key);
  if (digestMatches(stated, v1.entryDigest(entry, stated.hash))) return undefined;
  const reason = v1.entryFaults.get(entry);
  if (reason) return fault('damaged-archive', sentence(unreadableEntry(entry, reason)), { entry: nameOf(entry) });
  return fault('v1-entry-mismatch', `${shownName(entry)} does not match its ${stated.hash} digest in ${MANIFEST}.`, {
    cure: 'sign-again',
    authority: whoRefuses(stated),
    cause: 'The entry was changed after signing.',
    entry: nameOf(entry),
  });
}
