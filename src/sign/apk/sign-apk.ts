// Signing an APK has two halves. `prepareApk` settles schemes and signers (plan/), forecasts each level's verdict
// (forecast/) and lays out the entries, with no hashing. `writeApk` then streams the output once, and adds the v1
// files and the signing block (write/).

import { PIN_HINTS, PIN_LIST, STAMP_ENTRY } from '../../android/entries.js';
import { type OpenedPackage, openedAs } from '../../android/open-package.js';
import { mappedWhenWriting } from '../../android/rules/alignment.js';
import { endsLikeZip64 } from '../../android/rules/archive.js';
import { MAIN_CODE } from '../../android/rules/install/entry-rules.js';
import { malformed, unsignable } from '../../base/errors.js';
import type { Finding } from '../../base/finding.js';
import { concat, paddingFor, totalLength } from '../../bytes/bytes.js';
import type { ByteSink } from '../../bytes/sink.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { PAGE } from '../../scan/plan.js';
import { expectScan } from '../../scan/scan.js';
import { readSigningBlock } from '../../schemes/signing-block/block.js';
import { chunkHashesOf, contentDigests } from '../../schemes/signing-block/content-digest.js';
import { isListedWhenSigning } from '../../schemes/v1/names.js';
import type { Attribute } from '../../schemes/v1/sections.js';
import { type Archive, readArchive } from '../../zip/archive.js';
import { deflate } from '../../zip/content/deflate.js';
import { commentOf, encodeEndRecords, needsZip64, withDirectoryOffset } from '../../zip/directory/end-record.js';
import { END_RECORD, MAX_U16 } from '../../zip/format.js';
import { dataEnd } from '../../zip/headers/local-header.js';
import type { ArchiveWriter, Placed } from '../../zip/write/writer.js';
import { checkLibraryAlignment, layOutAligned } from '../align/aligned-entries.js';
import { refuseUnopenable } from '../align/repairs.js';
import type { SignRequest } from '../settings.js';
import type { OpenOutput, Signed } from '../signed.js';
import { LayoutStream } from '../stream.js';
import { forecast, rejectionWarnings } from './forecast/forecast.js';
import { installWarnings } from './forecast/install-warnings.js';
import { planSurvivors, type Survivors } from './plan/old-signatures.js';
import { planSigning, refuseUnexpectedSigners, type SignPlan } from './plan/plan.js';
import { Listing } from './write/listing.js';
import { type KeptEntry, pinList } from './write/pin-list.js';
import { digestKindsOf, writeSigningBlock } from './write/signing-block.js';
import { keptMainSection, refuseWhatBreaksV1, writeV1Files } from './write/v1.js';
import { writeIdsig } from './write/v4.js';

/** An APK that is planned and laid out. Every refusal that needs no hashing has been raised. */
interface PreparedApk {
  archive: Archive;
  request: SignRequest;
  plan: SignPlan;
  survivors: Survivors;
  writer: ArchiveWriter;
  /** Empty without v1. */
  listing: Listing;
  mainSection: Attribute[];
  /** The DOS time of new entries: that of the newest old one, so that signing is repeatable. */
  modified: number;
  findings: Finding[];
}

interface SignedApk extends Signed {
  /** The finished file, readable for as long as the input is open. */
  source(): ByteSource;
}

export async function signApk(
  platform: Platform,
  apk: OpenedPackage,
  request: SignRequest,
  open: OpenOutput,
): Promise<SignedApk> {
  return writeApk(platform, await prepareApk(platform, apk, request), await open());
}

async function prepareApk(platform: Platform, apk: OpenedPackage, request: SignRequest): Promise<PreparedApk> {
  const { archive } = apk;
  const libraryAlignment = checkLibraryAlignment(request.libPageAlignment);
  refuseUnopenable(archive);
  const plan = planSigning(request, await apk.manifest());
  refuseUnexpectedSigners(platform, request, plan);
  if (plan.v1) expectScan(platform, archive.source, request, archive.table);
  const outlooks = forecast(plan);
  const findings = [...plan.findings, ...(request.appendSignature ? [] : rejectionWarnings(outlooks))];
  findings.push(...installWarnings(plan.manifest, archive.byKey.has(MAIN_CODE), request));
  const block = await readSigningBlock(archive).catch((error) => {
    // Android does not see a damaged block, and signing again is the cure for one.
    if (error?.code !== 'malformed' || request.appendSignature) throw error;
    return undefined;
  });
  const survivors = await planSurvivors(platform, archive, block, request, plan);
  const entriesEnd = block?.offset ?? archive.end.directory.offset;
  const mapped = mappedWhenWriting(plan.manifest, request.bases);
  const rules = { mapped, libraryAlignment, preserve: request.alignmentPreserved ?? false, likeApksigner: true };
  // The stamp and the pin list may join the old entries.
  const listing = new Listing(plan.v1 ? archive.table.length + 2 : 0);
  const list = (placed: Placed): void => {
    if (plan.v1 && isListedWhenSigning(placed.facts.key)) listing.add(placed);
  };
  const pinHints = archive.byKey.get(PIN_HINTS);
  const pinnable: KeptEntry[] = [];
  let modified = 0;
  const laidOut = await layOutAligned(platform, archive, entriesEnd, rules, survivors.fateOf, (located, placed) => {
    if (dataEnd(located) > entriesEnd) throw malformed('an entry reaches into the APK Signing Block');
    modified = Math.max(modified, placed.facts.modified);
    list(placed);
    if (pinHints) pinnable.push({ located, placed });
  });
  const { writer } = laidOut;
  const add = async (key: string, content: Uint8Array): Promise<void> =>
    list(writer.add(key, await deflate(platform, content), modified));
  if (plan.stamp) await add(STAMP_ENTRY, platform.hash('SHA-256', plan.stamp.signer.certificate.encoded));
  if (pinHints) await add(PIN_LIST, await pinList(platform, archive, pinHints, pinnable, writer.layout.size));
  if (plan.v1 && outlooks.some(({ scheme }) => scheme === 'v1')) refuseWhatBreaksV1(archive, listing.keys);
  refuseZip64(
    writer.count + (plan.v1 ? 2 * plan.v1.signers.length + 1 : 0),
    writer.layout.size,
    archive.directory.length,
  );

  const main = plan.v1 ? await keptMainSection(platform, archive) : { attributes: [], notes: [] };
  return {
    archive,
    request,
    plan,
    survivors,
    writer,
    listing,
    mainSection: main.attributes,
    modified,
    findings: [...findings, ...laidOut.findings, ...main.notes],
  };
}

function refuseZip64(count: number, offset: number, size: number): void {
  if (!needsZip64({ count, offset, size })) return;
  const excess = count > MAX_U16 ? `${count} entries, more than 65535` : 'a size of 4 GiB or more';
  throw unsignable(
    `The signed APK would have ${excess}. That needs ZIP64, which APK signatures do not allow for.\nMove assets into splits or asset packs.`,
  );
}

/** Streams the output once, hashing as it goes. */
async function writeApk(platform: Platform, prepared: PreparedApk, sink: ByteSink): Promise<SignedApk> {
  const { archive, request, plan, writer } = prepared;
  const { layout } = writer;
  const kinds = digestKindsOf(plan.blocks);
  const stream = new LayoutStream(platform, layout, sink, chunkHashesOf(kinds));
  const manifest = await addV1Files(platform, prepared, stream);
  const hasBlock = plan.blocks.length > 0 || prepared.survivors.pairs.length > 0;
  // The block begins on a page, which verity needs.
  if (hasBlock) layout.add(new Uint8Array(paddingFor(layout.size, PAGE)));
  // With v1 the pass over the entries has told its progress, and has left less than a chunk of them.
  await stream.finish({ ...request, onProgress: plan.v1 ? undefined : request.onProgress });

  const entriesEnd = layout.size;
  const directory = writer.directory();
  if (hasBlock && endsLikeZip64(directory))
    throw unsignable(
      'The last entry of its directory ends in the mark of a ZIP64 archive, so Android would not find the signature.',
    );
  const comment = paddedComment(
    commentOf(archive.end),
    request.alignFileSize ? entriesEnd + directory.length : undefined,
  );
  refuseZip64(writer.count, entriesEnd, directory.length);
  const endRecord = encodeEndRecords({ count: writer.count, offset: entriesEnd, size: directory.length }, comment);
  const computed = await contentDigests(
    platform,
    { source: layout.source(), entriesEnd, directory, endRecord },
    kinds,
    stream.chunks,
    request,
  );
  const digests = new Map([...computed].map(([kind, { digest }]) => [kind, digest]));
  const manifestDigest = plan.stamp && manifest && platform.hash('SHA-256', manifest);
  const block = hasBlock
    ? await writeSigningBlock(plan, prepared.survivors, digests, manifestDigest)
    : new Uint8Array(0);
  refuseZip64(writer.count, entriesEnd + block.length, directory.length);
  const tail = [block, directory, withDirectoryOffset(endRecord, entriesEnd + block.length)];
  let end = entriesEnd;
  for (const part of tail) {
    sink.write(part, end);
    end += part.length;
  }

  const signed = (): ByteSource => {
    for (const part of tail.splice(0)) layout.add(part);
    return layout.source();
  };
  const findings = [
    ...prepared.findings,
    ...(request.appendSignature ? await appendedWarnings(platform, signed(), request) : []),
  ];
  const idsig = plan.v4 ? await writeIdsig(platform, signed(), plan, digests, request) : undefined;
  const { v1, blocks } = plan;
  const used = [...(v1?.signers ?? []), ...blocks.flatMap(({ signers }) => signers)].map(({ signer }) => signer);
  return {
    kind: 'apk',
    schemes: [
      ...(v1 ? ['v1' as const] : []),
      ...blocks.map(({ scheme }) => scheme).sort(),
      ...(idsig ? ['v4' as const] : []),
    ],
    signers: request.signers.map(({ signer }) => signer).filter((signer) => used.includes(signer)),
    idsig,
    findings,
    source: signed,
  };
}

/** Gives the manifest. */
async function addV1Files(
  platform: Platform,
  { plan, request, writer, listing, mainSection, modified }: PreparedApk,
  stream: LayoutStream,
): Promise<Uint8Array | undefined> {
  if (!plan.v1) return undefined;
  const digestAt = await stream.writeAndDigest(listing, plan.v1.hash, request);
  const digestOf = (key: string): string => digestAt(listing.indexOf(key));

  const files = await writeV1Files(platform, plan.v1, mainSection, listing.keys, digestOf, request);
  // Their headers and the padding before the signing block follow too.
  writer.layout.expect(totalLength(files.map(({ deflated }) => deflated.data)) + 2 * PAGE);
  for (const { key, deflated } of files) writer.add(key, deflated, modified);
  return files.at(-1)?.content;
}

/** `endOffset` may leave out the signing block, which is whole pages. */
function paddedComment(comment: Uint8Array, endOffset: number | undefined): Uint8Array {
  if (endOffset === undefined) return comment;
  const padded = concat([comment, new Uint8Array(paddingFor(endOffset + END_RECORD.size + comment.length, PAGE))]);
  if (padded.length > MAX_U16) throw unsignable('The ZIP comment leaves no room to align the size of the file.');
  return padded;
}

/** Whether the signatures that were kept still hold cannot be planned, only verified. */
async function appendedWarnings(
  platform: Platform,
  signed: ByteSource,
  { maxSdkVersion, signal, threads }: SignRequest,
): Promise<Finding[]> {
  const { verifyApk } = await import('../../verify/apk/verify-apk.js');
  const apk = openedAs('apk', platform, await readArchive(signed), null);
  const { verdicts } = await verifyApk(platform, apk, { maxSdkVersion, signal, threads });
  const outlooks = verdicts.map(({ min, max, faults: [first] }) => ({
    min,
    max,
    reason: first && `with the signature appended, this is found: ${first.message}`,
  }));
  return rejectionWarnings(outlooks);
}
