import { Cursor } from '../../bytes/cursor.js';
import { prefixed, u64 } from '../../bytes/little-endian.js';
import type { CheckedSigner } from '../../keys/signer.js';
import { encodeLineage, type Lineage } from '../lineage/lineage.js';
import { algorithmsFor } from '../signing-block/algorithms.js';
import type { Pair } from '../signing-block/block.js';
import {
  encodeAttributes,
  encodeTaggedList,
  readAttributes,
  readTaggedList,
  signWithEach,
} from '../signing-block/signer.js';

export const StampAttributeId = { lineage: 0x9d6303f7, time: 0xe43c5946 } as const;

/** The kind of digest that stands for v1: the SHA-256 of MANIFEST.MF. */
export const MANIFEST_DIGEST_ID = 4;

/** The digests that one scheme states, by the stamp's number for their kind. */
export interface SchemeDigests {
  scheme: 1 | 2 | 3;
  digests: Pair[];
}

export interface Stamp {
  certificate: Uint8Array;
  signaturesByScheme: Map<number, Pair[]>;
  /** The first stamps had none. */
  attributes: { message: Uint8Array; list: Pair[]; signatures: Pair[] } | undefined;
}

export function readStamp(value: Uint8Array): Stamp {
  const stamp = new Cursor(value, 'the source stamp').nested();
  const certificate = stamp.prefixed();
  const signaturesByScheme = new Map(
    stamp.nested().items((item) => [item.u32(), readTaggedList(item.nested())] as const),
  );
  if (stamp.remaining === 0) return { certificate, signaturesByScheme, attributes: undefined };
  const signed = stamp.nested();
  const attributes = {
    message: signed.bytes,
    list: readAttributes(signed.nested()),
    signatures: readTaggedList(stamp.nested()),
  };
  return { certificate, signaturesByScheme, attributes };
}

/** What the stamp signs for one scheme. */
export function stampMessage({ digests }: SchemeDigests): Uint8Array {
  return encodeTaggedList(digests.toSorted((a, b) => a.id - b.id)).subarray(4);
}

export interface PlannedStamp {
  signer: CheckedSigner;
  lineage: Lineage | undefined;
  /** Seconds since 1970. */
  time: number | undefined;
}

export async function writeStamp(
  { signer, lineage, time }: PlannedStamp,
  schemes: readonly SchemeDigests[],
): Promise<Uint8Array> {
  const sign = async (data: Uint8Array): Promise<Uint8Array> =>
    encodeTaggedList(await signWithEach(signer, algorithmsFor(signer.key), data));
  const signatures: Pair[] = [];
  for (const digests of schemes)
    signatures.push({ id: digests.scheme, value: (await sign(stampMessage(digests))).subarray(4) });
  const attributes = encodeAttributes([
    ...(time === undefined ? [] : [{ id: StampAttributeId.time, value: u64(time) }]),
    ...(lineage ? [{ id: StampAttributeId.lineage, value: encodeLineage(lineage) }] : []),
  ]);
  return prefixed(
    prefixed(signer.certificate.encoded),
    encodeTaggedList(signatures),
    prefixed(attributes),
    await sign(attributes),
  );
}
