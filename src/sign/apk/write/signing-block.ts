import { prefixedList } from '../../../bytes/little-endian.js';
import { DIGEST_KINDS, type DigestKind } from '../../../schemes/signing-block/algorithms.js';
import { encodeSigningBlock, type Pair, PairId } from '../../../schemes/signing-block/block.js';
import { type ContentDigests, writeBlockSigner } from '../../../schemes/signing-block/signer.js';
import { MANIFEST_DIGEST_ID, type SchemeDigests, writeStamp } from '../../../schemes/stamp/stamp.js';
import type { Survivors } from '../plan/old-signatures.js';
import type { SignPlan } from '../plan/plan.js';
import type { PlannedBlock } from '../plan/planned-runs.js';

export function digestKindsOf(blocks: readonly PlannedBlock[]): DigestKind[] {
  return [
    ...new Set(
      blocks.flatMap(({ signers }) => signers.flatMap(({ algorithms }) => algorithms.map(({ digest }) => digest))),
    ),
  ];
}

export async function writeSigningBlock(
  plan: SignPlan,
  survivors: Survivors,
  digests: ContentDigests,
  manifestDigest: Uint8Array | undefined,
): Promise<Uint8Array> {
  const pairs: Pair[] = [...survivors.pairs];
  for (const { scheme, signers } of plan.blocks) {
    const encoded = scheme === 'v2' ? [...survivors.v2Signers] : [];
    for (const signer of signers) encoded.push(await writeBlockSigner(signer, digests));
    pairs.push({ id: PairId[scheme], value: prefixedList(encoded) });
  }
  if (plan.stamp)
    pairs.push({
      id: PairId.stamp,
      value: await writeStamp(plan.stamp, stampedDigests(plan, digests, manifestDigest)),
    });
  return encodeSigningBlock(pairs);
}

/** A stamp has entries for v1, v2 and v3, and none for v3.1 or v3.2. */
function stampedDigests(
  { blocks }: SignPlan,
  digests: ContentDigests,
  manifestDigest: Uint8Array | undefined,
): SchemeDigests[] {
  const stamped: SchemeDigests[] = manifestDigest
    ? [{ scheme: 1, digests: [{ id: MANIFEST_DIGEST_ID, value: manifestDigest }] }]
    : [];
  for (const scheme of [2, 3] as const) {
    const kinds = digestKindsOf(blocks.filter((block) => block.scheme === `v${scheme}`));
    const pairs = kinds.map((kind) => ({ id: DIGEST_KINDS[kind].stampId, value: digests.get(kind) as Uint8Array }));
    if (pairs.length > 0) stamped.push({ scheme, digests: pairs });
  }
  return stamped;
}
