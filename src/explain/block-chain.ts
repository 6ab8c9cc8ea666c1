import { apiRange, NO_MAX_LEVEL } from '../android/api-levels.js';
import { equalBytes } from '../bytes/bytes.js';
import { hexId, toHex } from '../bytes/encodings.js';
import { HASHES } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import { DIGEST_KINDS } from '../schemes/signing-block/algorithms.js';
import { BLOCK_SCHEMES } from '../schemes/signing-block/signer.js';
import type { CheckedSignature, SignerEvidence } from '../verify/apk/evidence/blocks.js';
import type { Evidence } from '../verify/apk/evidence/gather.js';
import { signerReport } from '../verify/report/report.js';
import { brokenLink, type ChainLink, certificateLink, detailsOf, type SignatureChain } from './chain.js';

/** One chain for each signer of v2 and later. */
export function blockChains(platform: Platform, evidence: Evidence): SignatureChain[] {
  return BLOCK_SCHEMES.flatMap((scheme) => {
    const { signers = [], faults = [] } = evidence.schemes[scheme] ?? {};
    const unreadable = faults.map(
      ({ message }): SignatureChain => ({
        scheme,
        signer: `${scheme} signature`,
        holds: false,
        links: [brokenLink('format', `The ${scheme} signature`, message)],
      }),
    );
    return [...unreadable, ...signers.map((signer) => signerChain(platform, evidence, signer))];
  });
}

function signerChain(platform: Platform, evidence: Evidence, signer: SignerEvidence): SignatureChain {
  const { scheme, signatures, certificate, lineage, label } = signer;
  const links = [
    ...signatures.flatMap((signature) => contentLink(evidence, signature) ?? []),
    ...signatures.map((signature) => signatureLink(signer, signature)),
    ...(signatures.length === 0
      ? [brokenLink('format', 'The signature', 'It uses no algorithm that Android knows.')]
      : []),
    certificateLink(platform, certificate),
  ];
  if (lineage) {
    const keys = lineage.map((node) => signerReport(platform, node.certificate));
    const details = keys.map(({ subject, sha256 }, index) => ({
      label: `key ${index + 1}`,
      value: `${subject} (${sha256})`,
    }));
    links.push({ kind: 'lineage', title: 'The lineage, in which each key signs for the next', holds: true, details });
  }
  return { scheme, signer: label, holds: links.every(({ holds }) => holds), links };
}

/** A digest under a signature that does not hold is never computed: it proves nothing. */
function contentLink(
  { contentDigests }: Evidence,
  { algorithm, digest, holds: isSigned }: CheckedSignature,
): ChainLink | undefined {
  const computed = contentDigests.get(algorithm.digest);
  if (!computed && !isSigned) return undefined;
  const hash = DIGEST_KINDS[algorithm.digest].chunkHash;
  const chunks =
    hash && computed?.chunks && toHex(computed.chunks).match(new RegExp(`.{${2 * HASHES[hash].size}}`, 'g'));
  const holds = computed !== undefined && equalBytes(computed.digest, digest);
  return {
    kind: 'content',
    title: 'The entries, central directory and end record against the digest that the signer states',
    holds,
    stated: toHex(digest),
    ...(computed && { computed: toHex(computed.digest) }),
    ...(chunks && { chunks }),
    details: detailsOf({
      method: chunks
        ? `${hash} over the digests of ${chunks.length} chunks of up to 1 MiB`
        : 'a SHA-256 tree over 4 KB pages',
    }),
    ...(!holds && { problem: computed ? 'The digests differ.' : 'The digest cannot be taken of this file.' }),
  };
}

function signatureLink({ stored }: SignerEvidence, { algorithm, holds }: CheckedSignature): ChainLink {
  const { range, signedData, signatures } = stored;
  const signature = signatures.find(({ id }) => id === algorithm.id)?.value;
  return {
    kind: 'signature',
    title: "The signer's digests, certificates and attributes against its signature",
    holds,
    details: detailsOf({
      algorithm: `${algorithm.signature.name} (${hexId(algorithm.id, 4)})`,
      bytes: signedData.length,
      for: range && apiRange({ min: range.min, max: range.max === NO_MAX_LEVEL ? null : range.max }),
      signature: signature && toHex(signature),
    }),
    ...(!holds && { problem: 'The signature does not hold.' }),
  };
}
