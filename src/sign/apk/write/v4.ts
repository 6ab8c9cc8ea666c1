import { concat, NO_BYTES } from '../../../bytes/bytes.js';
import type { ByteSource } from '../../../bytes/source.js';
import type { Platform } from '../../../crypto/platform.js';
import type { DigestKind } from '../../../schemes/signing-block/algorithms.js';
import { PairId } from '../../../schemes/signing-block/block.js';
import type { ContentDigests } from '../../../schemes/signing-block/signer.js';
import { verityTree } from '../../../schemes/signing-block/verity.js';
import { digestKindForV4, encodeIdsig, type SigningInfo, writeSigningInfo } from '../../../schemes/v4/idsig.js';
import type { SignRequest } from '../../settings.js';
import type { SignPlan } from '../plan/plan.js';

/** The v4 signature of the finished APK, by its v3 signer or else its v2 signer, and by each v3.1 signer. */
export async function writeIdsig(
  platform: Platform,
  signed: ByteSource,
  { blocks }: SignPlan,
  digests: ContentDigests,
  request: SignRequest,
): Promise<Uint8Array> {
  const salt = NO_BYTES;
  const { root, levels } = await verityTree(platform, signed, salt, request);
  const infosOf = async (wanted: string): Promise<SigningInfo[]> => {
    const infos: SigningInfo[] = [];
    for (const { signer, algorithms } of blocks.find(({ scheme }) => scheme === wanted)?.signers ?? []) {
      const kind = digestKindForV4(
        algorithms.map(({ digest }) => digest),
        wanted === 'v2',
      ) as DigestKind;
      infos.push(await writeSigningInfo(signer, digests.get(kind) as Uint8Array, signed.size, { salt, root }));
    }
    return infos;
  };
  const main = ((await infosOf('v3'))[0] ?? (await infosOf('v2'))[0]) as SigningInfo;
  const later = (await infosOf('v3.1')).map((info) => ({ pairId: PairId['v3.1'], info }));
  return encodeIdsig({ salt, root, main, later, tree: request.v4NoMerkleTree ? undefined : concat(levels) });
}
