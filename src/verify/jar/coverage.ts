import { cached } from '../../base/cached.js';
import { type Details, type Finding, fault, sentence, sparing } from '../../base/finding.js';
import type { FindingCode } from '../../base/finding-codes.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import type { HashName } from '../../crypto/algorithms.js';
import { Covers, digestMatches } from '../../schemes/v1/digests.js';
import { digestsIn, type JavaDigest } from '../../schemes/v1/java-manifest.js';
import { isJavaSignatureFile, needsJavaSignature } from '../../schemes/v1/java-names.js';
import { bytesOf, type JarManifest } from '../../schemes/v1/manifest-reader.js';
import { MANIFEST } from '../../schemes/v1/names.js';
import type { Archive } from '../../zip/archive.js';
import { unreadableEntry } from '../../zip/content/content.js';
import { isFolder, nameOf, shownName } from '../../zip/entry.js';
import type { V1Evidence } from '../apk/evidence/v1.js';
import type { JarSigner } from './signer.js';

/** How far one signer's word reaches. */
export interface Coverage extends JarSigner {
  /** The entries that it vouches for. */
  covered: NameSet;
  /** The hashes of its .SF file and of the entries. */
  hashes: Set<HashName>;
  /** What contradicts it. Java throws on each. */
  faults: Finding[];
  /** What it leaves open. Java lets these pass, some with a warning. */
  gaps: Finding[];
}

function about(key: string, cause?: string): Details {
  return { authority: 'java', cure: 'sign-again', cause, entry: nameOf({ key }) };
}

/** Java lets it pass, but then the signer does not vouch for the whole file. */
function gap(code: FindingCode, message: string, key: string, cause?: string): Finding {
  return fault(code, message, { ...about(key, cause), authority: 'apkseal' });
}

/** The first link: each entry matches every digest that the manifest states for it. */
export function entryFaults(archive: Archive, v1: V1Evidence, manifest: JarManifest): Finding[] {
  return archive.entries.flatMap((entry) => {
    const { key } = entry;
    const section = manifest.sections.get(key);
    if (!section || isFolder(entry) || key.toUpperCase() === MANIFEST) return [];
    const reason = v1.entryFaults.get(entry);
    if (reason) return fault('damaged-archive', sentence(unreadableEntry(entry, reason)), about(key));
    const wrong = digestsIn(section, Covers.section).find(
      ({ hash, base64 }) => !hash || !digestMatches({ hash, base64 }, v1.entryDigest(entry, hash)),
    );
    if (!wrong) return [];
    if (!wrong.hash)
      return fault('v1-algorithm', `apkseal cannot check the ${wrong.header} of ${shownName(entry)}.`, {
        ...about(key),
        authority: 'apkseal',
      });

    return fault(
      'v1-entry-mismatch',
      `${shownName(entry)} does not match its digest in ${MANIFEST}.`,
      about(key, 'It was changed after signing.'),
    );
  });
}

/** The middle link: the .SF file vouches for the manifest whole or, failing that, part by part. */
export function coverageOf(archive: Archive, v1: V1Evidence, manifest: JarManifest, signer: JarSigner): Coverage {
  const coverage: Coverage = { ...signer, covered: new NameSet(), hashes: new Set(), faults: [], gaps: [] };
  const { covered, faults, gaps } = coverage;
  const cover = (key: string): boolean => !key.endsWith('/') && covered.add(key);
  const { main, sections } = signer.signatureFile;
  const name = shownName(signer.entries.signatureFile);
  const holds = (bytes: Uint8Array): ((digest: JavaDigest) => boolean) => {
    // A section may state one digest thousands of times.
    const digestOf = cached((hash: HashName) => v1.digestOf(hash, bytes));
    return ({ hash, base64 }) => hash !== undefined && digestMatches({ hash, base64 }, digestOf(hash));
  };
  const changed = (part: string, key: string): Finding =>
    fault('v1-manifest-mismatch', `${part} of ${MANIFEST} does not match its digest in ${name}.`, about(key));
  const changedSection = sparing((key: string) => changed(`The section for ${shownName({ key })}`, key));
  const missing = sparing((key: string) =>
    gap('v1-entry-missing', `${shownName({ key })} is signed in ${name}, but is not in the archive.`, key),
  );
  const unsignedSection = sparing((key: string) =>
    gap('v1-manifest-mismatch', `The section for ${shownName({ key })} in ${MANIFEST} is not signed in ${name}.`, key),
  );

  const isWhole = counted(coverage, digestsIn(main, Covers.manifest)).some(holds(manifest.bytes));
  if (!isWhole) {
    const stated = counted(coverage, digestsIn(main, Covers.mainSection));
    const cause = 'Its attributes, such as Main-Class, may have been changed.';
    if (stated.length === 0)
      gaps.push(
        gap('v1-manifest-mismatch', `${name} does not vouch for the main section of ${MANIFEST}.`, MANIFEST, cause),
      );
    else if (!stated.every(holds(bytesOf(manifest, manifest.main)))) faults.push(changed('The main section', MANIFEST));
  }
  for (const [key, signed] of sections) {
    const section = manifest.sections.get(key);
    const stated = isWhole ? [] : counted(coverage, digestsIn(signed, Covers.section));
    if (!isWhole && !(section && stated.every(holds(bytesOf(manifest, section))))) {
      faults.push(changedSection(key));
      cover(key);
    } else if (section && (isWhole || stated.length > 0)) {
      if (counted(coverage, digestsIn(section, Covers.section)).length === 0) continue;
      if (archive.byKey.has(key)) cover(key);
      else if (!isJavaSignatureFile(key) && !key.endsWith('/')) gaps.push(missing(key));
    }
  }
  for (const entry of archive.entries) {
    if (!needsJavaSignature(entry) || covered.has(entry.key)) continue;
    const cause = 'It was added after signing.';
    gaps.push(gap('v1-entry-unsigned', `${shownName(entry)} is not signed in ${name}.`, entry.key, cause));
  }
  // A section with no entry still sets attributes, such as Sealed.
  for (const key of isWhole ? [] : manifest.sections.keys()) {
    const signed = sections.get(key);
    const entry = archive.byKey.get(key);
    if ((signed && digestsIn(signed, Covers.section).length > 0) || (entry && needsJavaSignature(entry))) continue;
    gaps.push(unsignedSection(key));
  }
  return coverage;
}

/** The digests that Java goes by. Where it has disabled them all, the signer is marked. */
function counted(coverage: Coverage, digests: readonly JavaDigest[]): JavaDigest[] {
  const allowed = digests.filter(({ hash }) => !hash || !coverage.disabledHashes.includes(hash));
  if (allowed.length === 0) coverage.disabled ??= digests[0]?.hash;
  const used = allowed.length > 0 ? allowed : [...digests];
  for (const { hash } of used) if (hash) coverage.hashes.add(hash);
  return used;
}
