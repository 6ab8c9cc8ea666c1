import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { concat, NO_BYTES, totalLength } from '../../bytes/bytes.js';
import { Cursor } from '../../bytes/cursor.js';
import { prefixed, u32, u64 } from '../../bytes/little-endian.js';
import type { CheckedSigner } from '../../keys/signer.js';
import { algorithmsFor, type DigestKind, strongest } from '../signing-block/algorithms.js';

/** One signature over the tree's root and the digest that a v2 or v3 signer states. */
export interface SigningInfo {
  apkDigest: Uint8Array;
  certificate: Uint8Array;
  additionalData: Uint8Array;
  publicKey: Uint8Array;
  algorithmId: number;
  signature: Uint8Array;
}

interface Hashing {
  salt: Uint8Array;
  root: Uint8Array;
}

/** An .idsig file, which lets Android check an APK page by page while it streams in. */
export interface Idsig extends Hashing {
  main: SigningInfo;
  /** v4.1: one for each later block, by that block's pair ID. */
  later: { pairId: number; info: SigningInfo }[];
  /** A stripped file has none. */
  tree: Uint8Array | undefined;
}

const VERSION = 2;
/** SHA-256, and pages of 2^12 bytes. */
const HASHING = concat([u32(1), Uint8Array.of(12)]);

export function readIdsig(bytes: Uint8Array): Idsig {
  const file = new Cursor(bytes, 'the .idsig file');
  if (file.u32() !== VERSION) throw malformed(`it is not an .idsig file of version ${VERSION}`);
  const hashing = file.nested();
  if (hashing.u32() !== 1 || hashing.u8() !== 12) throw malformed('its tree is not of SHA-256 over 4 KB pages');
  const [salt, root] = [hashing.prefixed(), hashing.prefixed()];
  if (salt.length > 32) throw malformed('its salt is longer than 32 bytes');
  const infos = file.nested();
  const main = readSigningInfo(infos);
  const later: Idsig['later'] = [];
  while (infos.remaining > 0) {
    checkLimit('signerInfos', later.length + 1);
    later.push({ pairId: infos.u32(), info: readSigningInfo(infos.nested()) });
  }
  return { salt, root, main, later, tree: file.remaining > 0 ? file.prefixed() : undefined };
}

function readSigningInfo(from: Cursor): SigningInfo {
  const [apkDigest, certificate, additionalData, publicKey] = [
    from.prefixed(),
    from.prefixed(),
    from.prefixed(),
    from.prefixed(),
  ];
  return { apkDigest, certificate, additionalData, publicKey, algorithmId: from.u32(), signature: from.prefixed() };
}

export function encodeIdsig({ salt, root, main, later, tree }: Idsig): Uint8Array {
  const encode = (info: SigningInfo): Uint8Array =>
    concat([
      ...eachPrefixed(info.apkDigest, info.certificate, info.additionalData, info.publicKey),
      u32(info.algorithmId),
      prefixed(info.signature),
    ]);
  return concat([
    u32(VERSION),
    prefixed(HASHING, ...eachPrefixed(salt, root)),
    prefixed(encode(main), ...later.flatMap(({ pairId, info }) => [u32(pairId), prefixed(encode(info))])),
    ...(tree ? [u32(tree.length), tree] : []),
  ]);
}

function eachPrefixed(...parts: Uint8Array[]): Uint8Array[] {
  return parts.map((part) => prefixed(part));
}

type Signed = Pick<SigningInfo, 'apkDigest' | 'certificate' | 'additionalData'>;

/** What a SigningInfo signs. Its leading length counts itself. */
export function idsigMessage(fileSize: number, { salt, root }: Hashing, info: Signed): Uint8Array {
  const fields = [
    u64(fileSize),
    HASHING,
    ...eachPrefixed(salt, root, info.apkDigest, info.certificate, info.additionalData),
  ];
  return concat([u32(4 + totalLength(fields)), ...fields]);
}

/** Of a signer's digests, the one that v4 repeats. Android does not take a v2 signer's verity digest. */
export function digestKindForV4(kinds: readonly DigestKind[], isV2: boolean): DigestKind | undefined {
  return strongest(
    kinds.filter((kind) => !isV2 || kind !== 'verity-sha256'),
    (kind) => kind,
  );
}

export async function writeSigningInfo(
  signer: CheckedSigner,
  apkDigest: Uint8Array,
  fileSize: number,
  hashing: Hashing,
): Promise<SigningInfo> {
  const [algorithm] = algorithmsFor(signer.key);
  const signed = { apkDigest, certificate: signer.certificate.encoded, additionalData: NO_BYTES };
  const signature = await signer.sign(idsigMessage(fileSize, hashing, signed), algorithm.signature);
  return { ...signed, publicKey: signer.key.spki, algorithmId: algorithm.id, signature };
}
