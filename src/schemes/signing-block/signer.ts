import type { BlockScheme, SdkRange } from '../../android/rules/schemes.js';
import { concat, equalBytes, totalLength } from '../../bytes/bytes.js';
import { Cursor } from '../../bytes/cursor.js';
import { prefixed, prefixedList, u32 } from '../../bytes/little-endian.js';
import type { CheckedSigner } from '../../keys/signer.js';
import type { BlockAlgorithm, DigestKind } from './algorithms.js';
import type { Pair } from './block.js';

export const BLOCK_SCHEMES: readonly BlockScheme[] = ['v2', 'v3', 'v3.1', 'v3.2'];

/** One signer of a v2 or v3 block. The two differ only in that v3 states a range of API levels, twice. */
export interface BlockSigner {
  encoded: Uint8Array;
  signedData: Uint8Array;
  /** Digests and signatures are by algorithm ID. */
  digests: Pair[];
  certificates: Uint8Array[];
  signedRange: SdkRange | undefined;
  attributes: Pair[];
  range: SdkRange | undefined;
  signatures: Pair[];
  publicKey: Uint8Array;
}

export function readTaggedList(list: Cursor): Pair[] {
  return list.items((item) => ({ id: item.u32(), value: item.prefixed() }));
}

export function encodeTaggedList(pairs: readonly Pair[]): Uint8Array {
  return prefixedList(pairs.map(({ id, value }) => concat([u32(id), prefixed(value)])));
}

export function readAttributes(list: Cursor): Pair[] {
  return list.items((item) => ({ id: item.u32(), value: item.rest() }));
}

export function encodeAttributes(attributes: readonly Pair[]): Uint8Array {
  return prefixedList(attributes.map(({ id, value }) => concat([u32(id), value])));
}

/** The bytes that a list takes. Before each value stand three words in a tagged list, and two among attributes. */
export function listSize(pairs: readonly Pair[], wordsEach: 2 | 3): number {
  return pairs.reduce((sum, { value }) => sum + 4 * wordsEach + value.length, 4);
}

/** The bytes that the three lists in a signer's signed data take. */
export function signedListsSize({ digests, certificates, attributes }: BlockSigner): number {
  return listSize(digests, 3) + 4 * (1 + certificates.length) + totalLength(certificates) + listSize(attributes, 2);
}

export function readBlockSigners(scheme: BlockScheme, value: Uint8Array): BlockSigner[] {
  const readRange = (from: Cursor): SdkRange | undefined =>
    scheme === 'v2' ? undefined : { min: from.i32(), max: from.i32() };
  return new Cursor(value, `the ${scheme} signature`).nested().items((signer) => {
    const signed = signer.nested();
    return {
      encoded: signer.bytes,
      signedData: signed.bytes,
      digests: readTaggedList(signed.nested()),
      certificates: signed.nested().items((certificate) => certificate.bytes),
      signedRange: readRange(signed),
      attributes: readAttributes(signed.nested()),
      range: readRange(signer),
      signatures: readTaggedList(signer.nested()),
      publicKey: signer.prefixed(),
    };
  });
}

/** All that a device reads of a v3 signer that is not for its level. */
export function readStatedRanges(value: Uint8Array): SdkRange[] {
  return new Cursor(value, 'the signature').nested().items((signer) => {
    signer.prefixed();
    return { min: signer.i32(), max: signer.i32() };
  });
}

/** Whether a signer holds more than the fields that are read. v2's signed data may end in an empty field. */
export function hasStrayBytes(signer: BlockSigner): boolean {
  const { encoded, signedData, range, signatures, publicKey } = signer;
  const levels = range ? 8 : 0;
  const signed = signedListsSize(signer);
  const rest = signedData.subarray(signed + levels);
  const whole = 4 + signedData.length + levels + listSize(signatures, 3) + 4 + publicKey.length;
  return encoded.length > whole || (rest.length > 0 && (range !== undefined || !equalBytes(rest, u32(0))));
}

export interface PlannedSigner {
  signer: CheckedSigner;
  algorithms: readonly BlockAlgorithm[];
  /** Undefined for v2. */
  range: SdkRange | undefined;
  attributes: Pair[];
}

export type ContentDigests = ReadonlyMap<DigestKind, Uint8Array>;

export async function signWithEach(
  signer: CheckedSigner,
  algorithms: readonly BlockAlgorithm[],
  data: Uint8Array,
): Promise<Pair[]> {
  const signatures: Pair[] = [];
  for (const { id, signature } of algorithms) signatures.push({ id, value: await signer.sign(data, signature) });
  return signatures;
}

export async function writeBlockSigner(
  { signer, algorithms, range, attributes }: PlannedSigner,
  digests: ContentDigests,
): Promise<Uint8Array> {
  const levels = range ? [u32(range.min), u32(range.max)] : [];
  const signedData = concat([
    encodeTaggedList(algorithms.map(({ id, digest }) => ({ id, value: digests.get(digest) as Uint8Array }))),
    prefixedList(signer.chain.map((certificate) => certificate.encoded)),
    ...levels,
    encodeAttributes(attributes),
    // apksigner ends a v2 signer's data with an empty field that nothing reads.
    ...(range ? [] : [u32(0)]),
  ]);
  const signatures = encodeTaggedList(await signWithEach(signer, algorithms, signedData));
  return concat([prefixed(signedData), ...levels, signatures, prefixed(signer.key.spki)]);
}
