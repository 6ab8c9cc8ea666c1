// A JAR or bundle is signed by Java's rules: plan.ts settles the signers, manifest.ts brings the old manifest up to
// date, and layout.ts puts the new files first.

import { debugKeyWarnings } from '../../android/rules/keys/keys.js';
import { playWarnings } from '../../android/rules/play/play.js';
import { MOST_SIGNERS } from '../../android/rules/schemes.js';
import { unsignable } from '../../base/errors.js';
import { abridged, asWarning, type Finding, note, sentence, warning, withRemedy } from '../../base/finding.js';
import { NameMap } from '../../base/name-maps/name-map.js';
import { ifRead } from '../../base/parsed.js';
import { listed } from '../../base/printable.js';
import { toHex } from '../../bytes/encodings.js';
import type { ByteSource } from '../../bytes/source.js';
import type { HashName } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import { scan } from '../../scan/scan.js';
import { spanOf } from '../../scan/spans.js';
import { Covers, digestHeader } from '../../schemes/v1/digests.js';
import { hashesStatedIn, headerObjection, LARGEST_JAVA_MANIFEST } from '../../schemes/v1/java-manifest.js';
import { findJavaManifest, findJavaSigners, needsJavaSignature, signerStemOf } from '../../schemes/v1/java-names.js';
import { type JavaPolicy, policyFor } from '../../schemes/v1/java-policy.js';
import type { JarManifest } from '../../schemes/v1/manifest-reader.js';
import { checkListable, writeSignatureFile } from '../../schemes/v1/manifest-writer.js';
import { MANIFEST } from '../../schemes/v1/names.js';
import { readManifest, readSigners, type SignerEntries } from '../../schemes/v1/reader.js';
import { writeSignatureBlock } from '../../schemes/v1/signature-block.js';
import { judgeJar } from '../../verify/jar/judge-jar.js';
import { type Archive, readArchive } from '../../zip/archive.js';
import { readEntryStart, unreadableEntry } from '../../zip/content/content.js';
import { checkOneDirectory } from '../../zip/directory/one-directory.js';
import { isFolder, shownName } from '../../zip/entry.js';
import { checkJavaEntries } from '../../zip/headers/java-entries.js';
import { type Located, locateEntries } from '../../zip/headers/local-header.js';
import { carriesData, readPrefix } from '../../zip/headers/prefix.js';
import { refuseHiddenEntries } from '../../zip/streaming/hidden-entries.js';
import type { NewFile } from '../apk/write/v1.js';
import type { OpenOutput, Signed } from '../signed.js';
import { LayoutStream } from '../stream.js';
import { layOutJar } from './layout.js';
import { CREATED_BY, type EntryDigests, updatedManifest } from './manifest.js';
import { moduleWarnings } from './module-warnings.js';
import { type JarRequest, jarSignerWarnings, type PlannedJarSigner, planJarSigners } from './plan.js';

/** Two passes: the manifest comes first in a JAR, so every digest is needed before a byte is written. */
export async function signJar(
  platform: Platform,
  archive: Archive,
  request: JarRequest,
  open: OpenOutput,
): Promise<Signed> {
  const signers = planJarSigners(request);
  await checkOneDirectory(archive);
  checkJavaEntries(archive);
  await refuseHiddenEntries(platform, archive, { isSigned: needsJavaSignature, signal: request.signal });
  const kept = keptSigners(archive, request, signers);
  const old = await oldManifest(platform, archive);
  const located = await locateEntries(archive, archive.inFileOrder, true);
  const hashes = [...new Set([request.digest, ...(kept.length > 0 && old ? hashesStatedIn(old) : [])])];
  const manifest = updatedManifest(
    old,
    await digestEntries(platform, archive, located, hashes, request),
    request.digest,
    kept.length > 0,
  );

  const digestOf = (bytes: Uint8Array): string => platform.hashToText(request.digest, bytes, 'base64');
  const signatureFile = writeSignatureFile(platform, manifest, request.digest, [
    ['Signature-Version', '1.0'],
    CREATED_BY,
    [digestHeader(request.digest, Covers.manifest), digestOf(manifest.bytes)],
    [digestHeader(request.digest, Covers.mainSection), digestOf(manifest.bytes.subarray(0, manifest.mainEnd))],
  ]);
  const fresh: NewFile[] = [{ key: MANIFEST, content: manifest.bytes }];
  const { timestamper, policy = policyFor(request.kind) } = request;
  const stamp = timestamper && ((signature: Uint8Array) => timestamper(signature, policy));
  for (const { signer, algorithm, files } of signers) {
    const block = await writeSignatureBlock(signer, algorithm, signatureFile, stamp);
    fresh.push({ key: files.signatureFile, content: signatureFile }, { key: files.block, content: block });
  }
  const folders = request.bundle ? archive.entries.filter(isFolder) : [];
  const layout = await layOutJar(platform, archive, located, fresh, kept, folders.length > 0);
  await new LayoutStream(platform, layout, await open()).finish({ signal: request.signal, threads: request.threads });

  const findings = jarSignerWarnings(request);
  if (kept.length > 0) findings.push(...(await resultWarnings(platform, layout.source(), request, policy)));
  const prefix = await readPrefix(archive);
  if (carriesData(prefix))
    findings.push(
      warning('prepended-data', `The ${prefix.length} bytes before the first entry are kept, but not signed.`),
    );
  if (request.kind === 'aab') findings.push(...(await bundleWarnings(platform, archive, request, kept)));
  if (folders.length > 0) {
    const message = `The entries for folders were left out, since bundletool and Google Play refuse them: ${listed(folders.map(shownName))}.`;
    findings.push(note('mended', message, { authority: 'play' }));
  }
  if (request.bundle) findings.push(...moduleWarnings(request.bundle));
  if (Math.max(manifest.bytes.length, signatureFile.length) > LARGEST_JAVA_MANIFEST) {
    const message = `The manifest or .SF file has over ${LARGEST_JAVA_MANIFEST} bytes, which is more than Java reads by default.`;
    findings.push(
      warning('limit-exceeded', message, {
        authority: 'java',
        cure: 'rebuild',
        advice: 'Split the archive, or raise jdk.jar.maxSignatureFileSize.',
      }),
    );
  }
  return { kind: request.kind, schemes: ['v1'], signers: signers.map(({ signer }) => signer), findings };
}

function keptSigners(archive: Archive, request: JarRequest, signers: readonly PlannedJarSigner[]): SignerEntries[] {
  if (!request.keepsSigners) return [];
  return findJavaSigners(archive).signers.filter(({ signatureFile }) => {
    const isNamesake = signers.some(({ stem }) => stem === signerStemOf(signatureFile.key));
    if (isNamesake && !request.replacesNamesake)
      throw unsignable(`It already has ${shownName(signatureFile)}. Give the new signer another v1 signer name.`);
    return !isNamesake;
  });
}

/** Signatures that are kept may have been broken before, or be too many, and one such fails the whole file. */
async function resultWarnings(
  platform: Platform,
  result: ByteSource,
  { signal, threads }: JarRequest,
  policy: JavaPolicy,
): Promise<Finding[]> {
  const { faults } = await judgeJar(platform, await readArchive(result), { signal, threads }, policy);
  return abridged(faults).map((fault) =>
    withRemedy(
      { ...asWarning(fault), message: `The result does not verify. ${fault.message}` },
      { cure: 'sign', cause: 'Its old signatures must be replaced.' },
    ),
  );
}

async function oldManifest(platform: Platform, archive: Archive): Promise<JarManifest | undefined> {
  const entry = findJavaManifest(archive);
  if (entry && /^(fffe|feff)/.test(toHex(await readEntryStart(platform, archive, entry, 2))))
    throw unsignable(`${MANIFEST} is in UTF-16, which Java does not read. Save it as UTF-8.`);
  const manifest = await readManifest(platform, archive, entry);
  if (manifest.state === 'absent') return undefined;
  const objection = manifest.state === 'damaged' ? manifest.damage.message : headerObjection(manifest.value);
  if (objection) throw unsignable(`${MANIFEST} cannot be read: ${objection}. Mend it or remove it.`);
  return ifRead(manifest);
}

async function digestEntries(
  platform: Platform,
  archive: Archive,
  located: readonly Located[],
  entryHashes: readonly HashName[],
  request: JarRequest,
): Promise<EntryDigests> {
  const covered = located.filter(({ entry }) => needsJavaSignature(entry));
  for (const { entry } of covered) {
    checkListable(entry.key);
    if (isFolder(entry))
      throw unsignable(`The folder ${shownName(entry)} holds data, which no JAR signature can cover.`);
  }
  const entries = covered.map(({ entry, dataOffset }) => spanOf(entry, dataOffset));
  const scanned = await scan(platform, archive.source, { entries, entryHashes }, request);
  for (const [index, reason] of scanned.faults)
    throw unsignable(sentence(unreadableEntry((covered[index] as Located).entry, reason)));
  const indexes = new NameMap(covered.map(({ entry }, index) => [entry.key, index]));
  return {
    keys: [...indexes.keys()],
    of(key, hash) {
      const index = indexes.get(key);
      return index === undefined ? undefined : scanned.entryDigest(hash, index);
    },
  };
}

async function bundleWarnings(
  platform: Platform,
  archive: Archive,
  { signers, digest }: JarRequest,
  kept: readonly SignerEntries[],
): Promise<Finding[]> {
  const others = (await readSigners(platform, archive, kept.slice(0, MOST_SIGNERS))).flatMap(({ block }) =>
    (ifRead(block)?.checks ?? []).flatMap(({ certificate }) => certificate ?? []),
  );
  const own = signers.map(({ signer }) => signer.certificate);
  return [
    ...playWarnings([...own, ...others], [digest, ...signers.map(({ hash }) => hash)]),
    ...own.flatMap(debugKeyWarnings),
  ];
}
