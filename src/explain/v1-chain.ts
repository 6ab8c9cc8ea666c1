import { sentence } from '../base/finding.js';
import { ifRead, tryReading } from '../base/parsed.js';
import { fromBase64, fromUtf8, toBase64, toHex } from '../bytes/encodings.js';
import { classical } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import { Covers, digestMatches, digestReadAt, type StatedDigest } from '../schemes/v1/digests.js';
import { bytesOf, type JarManifest } from '../schemes/v1/manifest-reader.js';
import { MANIFEST } from '../schemes/v1/names.js';
import type { V1Signer } from '../schemes/v1/reader.js';
import type { V1Evidence } from '../verify/apk/evidence/v1.js';
import { judgeSignatureBlock, passingFault } from '../verify/apk/judge/v1-block.js';
import { mainDigestIn, signedBytesOf, wholeDigestIn } from '../verify/apk/judge/v1-digests.js';
import type { Archive } from '../zip/archive.js';
import { streamEntry } from '../zip/content/content.js';
import { nameOf } from '../zip/entry.js';
import { brokenLink, type ChainLink, certificateLink, detailsOf, type SignatureChain } from './chain.js';

const LONGEST_TEXT = 4096;

/** One chain for each signer, from the entry named `key`, with the digests that `level` reads. */
export async function v1Chains(
  platform: Platform,
  archive: Archive,
  { manifest, signers, entryDigest }: V1Evidence,
  key: string,
  level: number,
): Promise<SignatureChain[]> {
  const first =
    manifest.state === 'read'
      ? await entryLink(platform, archive, manifest.value, entryDigest, key, level)
      : brokenLink(
          'format',
          MANIFEST,
          sentence(manifest.state === 'damaged' ? manifest.damage.message : 'it is missing'),
        );
  return signers.map((signer) => {
    const links = [
      first,
      ...(manifest.state === 'read' ? manifestLinks(platform, manifest.value, signer, key, level) : []),
      ...signatureLinks(platform, signer, level),
    ];
    // The digest of the whole manifest and that of the section each suffice alone.
    const isVouchedFor = links.some(({ kind, holds }) => holds && (kind === 'manifest' || kind === 'section'));
    const holds = links.every(
      (link) => link.holds || (isVouchedFor && (link.kind === 'manifest' || (link.kind === 'section' && link.stated))),
    );
    return { scheme: 'v1', signer: nameOf(signer.entries.signatureFile), holds, links };
  });
}

function comparison(
  kind: ChainLink['kind'],
  title: string,
  stated: StatedDigest,
  computed: string,
  size: number,
): ChainLink {
  const holds = digestMatches(stated, computed);
  const details = detailsOf({ bytes: size, [stated.hash]: toHex(fromBase64(computed) as Uint8Array) });
  return {
    kind,
    title,
    holds,
    stated: stated.base64,
    computed,
    details,
    ...(!holds && { problem: 'The digests differ.' }),
  };
}

async function entryLink(
  platform: Platform,
  archive: Archive,
  manifest: JarManifest,
  entryDigest: V1Evidence['entryDigest'],
  key: string,
  level: number,
): Promise<ChainLink> {
  const title = `${nameOf({ key })} against its digest in ${MANIFEST}`;
  const [entry, section] = [archive.byKey.get(key), manifest.sections.get(key)];
  if (!entry) return brokenLink('entry', title, 'The manifest lists the entry, but the file does not have it.');
  const stated = section && digestReadAt(section, Covers.section, level);
  if (!stated)
    return brokenLink(
      'entry',
      title,
      section ? `Its section has no digest that API ${level} reads.` : 'The manifest does not list the entry.',
    );
  const gathered = entryDigest(entry, stated.hash);
  if (gathered !== undefined) return comparison('entry', title, stated, gathered, entry.size);
  const hasher = platform.createHash(stated.hash);
  const content = await tryReading(streamEntry(platform, archive, entry, (piece) => hasher.update(piece)));
  return content.state === 'damaged'
    ? brokenLink('entry', title, sentence(content.damage.message))
    : comparison('entry', title, stated, toBase64(hasher.digest()), entry.size);
}

function manifestLinks(
  platform: Platform,
  manifest: JarManifest,
  { entries, signatureFile: parsed }: V1Signer,
  key: string,
  level: number,
): ChainLink[] {
  const name = nameOf(entries.signatureFile);
  if (parsed.state === 'damaged') return [brokenLink('format', name, sentence(parsed.damage.message))];
  const signatureFile = parsed.value;
  const compare = (kind: ChainLink['kind'], what: string, stated: StatedDigest, bytes: Uint8Array): ChainLink => ({
    ...comparison(
      kind,
      `${what} against its digest in ${name}`,
      stated,
      platform.hashToText(stated.hash, bytes, 'base64'),
      bytes.length,
    ),
    ...(kind !== 'manifest' && { text: fromUtf8(bytes.subarray(0, LONGEST_TEXT)) }),
  });
  const [section, signed] = [manifest.sections.get(key), signatureFile.sections.get(key)];
  const stated = signed && digestReadAt(signed, Covers.section, level);
  const [main, whole] = [mainDigestIn(signatureFile, level), wholeDigestIn(signatureFile, level)];
  const lack = section
    ? `${name} has no digest of the section that API ${level} reads.`
    : 'The manifest has no such section.';
  return [
    section && stated
      ? compare(
          'section',
          "The entry's section of the manifest",
          stated,
          signedBytesOf(manifest, section, signatureFile),
        )
      : brokenLink('section', `The entry's section of the manifest against its digest in ${name}`, lack),
    ...(main ? [compare('main-section', "The manifest's main section", main, bytesOf(manifest, manifest.main))] : []),
    ...(whole ? [compare('manifest', 'The whole manifest', whole, manifest.bytes)] : []),
  ];
}

function signatureLinks(platform: Platform, signer: V1Signer, level: number): ChainLink[] {
  const { entries, block, signatureFile } = signer;
  const judged = passingFault(signer, level) ?? judgeSignatureBlock(signer, level);
  const checks = ifRead(block)?.checks ?? [];
  const check = checks.find(({ certificate }) => certificate === judged) ?? checks[0];
  const { algorithm, certificate, info } = check ?? {};
  const digest =
    algorithm && signatureFile.state === 'read' ? platform.hash(algorithm.hash, signatureFile.value.bytes) : undefined;
  const link: ChainLink = {
    kind: 'signature',
    title: `${nameOf(entries.signatureFile)} against the PKCS#7 signature in ${nameOf(entries.block)}`,
    holds: !('code' in judged),
    details: detailsOf({
      algorithm: algorithm && classical(algorithm.key, algorithm.hash).name,
      [`${algorithm?.hash} of the file`]: digest && toHex(digest),
      'signed attributes': info?.signedAttributes?.attributes.length,
      signature: info && toHex(info.signature),
    }),
    ...('code' in judged && { problem: judged.message }),
  };
  return certificate ? [link, certificateLink(platform, certificate)] : [link];
}
