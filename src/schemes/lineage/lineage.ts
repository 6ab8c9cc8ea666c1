import { malformed, usageError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { StricterError } from '../../base/stricter.js';
import { concat, equalBytes, NO_BYTES, startsWith } from '../../bytes/bytes.js';
import { Cursor } from '../../bytes/cursor.js';
import { prefixed, u32 } from '../../bytes/little-endian.js';
import type { Platform } from '../../crypto/platform.js';
import type { CheckedSigner } from '../../keys/signer.js';
import { type Certificate, parseCertificate, sameCertificate } from '../../x509/certificate.js';
import { signatureHolds } from '../../x509/signature.js';
import { checkWellFormed } from '../../x509/well-formed.js';
import { algorithmById, algorithmsFor } from '../signing-block/algorithms.js';

/** One certificate in the history of an app's signing key. */
interface LineageNode {
  certificate: Certificate;
  /** What this key may still do once it is in the past: see capabilities.ts. */
  flags: number;
  /** How this key signed the next node. Zero on the last. */
  algorithmId: number;
  /** The certificate and the algorithm of `signature`, which the key before made. */
  signedData: Uint8Array;
  signature: Uint8Array;
}

/** Oldest first, and never empty. */
export type Lineage = readonly LineageNode[];

const VERSION = 1;
const FILE_MAGIC = u32(0x3eff39d1);

/** Parses the value of a signer's lineage attribute, and checks that each key vouches for the next. */
export async function readLineage(platform: Platform, encoded: Uint8Array): Promise<Lineage> {
  const cursor = new Cursor(encoded, 'the lineage');
  checkVersion(cursor.u32());
  const nodes: LineageNode[] = [];
  for (const item of cursor.items((node) => node)) {
    checkLimit('lineageLength', nodes.length + 1);
    const signed = item.nested();
    const certificate = checkWellFormed(parseCertificate(signed.prefixed()));
    const node = {
      certificate,
      signedData: signed.bytes,
      flags: item.u32(),
      algorithmId: item.u32(),
      signature: item.prefixed(),
    };
    const statedAlgorithmId = signed.u32();
    const parent = nodes.at(-1);
    if (parent && !(statedAlgorithmId === parent.algorithmId && (await vouchesFor(platform, parent, node)))) {
      throw malformed(`certificate ${nodes.length + 1} of the lineage is not signed by the key before it`);
    }
    if (positionIn(nodes, certificate) >= 0) throw malformed('the lineage holds one certificate twice');
    nodes.push(node);
  }
  if (nodes.length === 0) throw new StricterError('the lineage is empty', 'apksigner');
  return nodes;
}

async function vouchesFor(
  platform: Platform,
  parent: LineageNode,
  { signedData, signature }: LineageNode,
): Promise<boolean> {
  const algorithm = algorithmById(parent.algorithmId)?.signature;
  return (
    algorithm !== undefined && signatureHolds(platform, parent.certificate.publicKey, algorithm, signedData, signature)
  );
}

function checkVersion(version: number): void {
  if (version !== VERSION) throw new StricterError(`the lineage has the unknown version ${version}`, 'apksigner');
}

export function encodeLineage(lineage: Lineage): Uint8Array {
  const nodes = lineage.map((node) =>
    prefixed(prefixed(node.signedData), u32(node.flags), u32(node.algorithmId), prefixed(node.signature)),
  );
  return concat([u32(VERSION), ...nodes]);
}

/** Whether `encoded`, which it was read from, holds anything that no reader looks at. */
export function hasUnreadParts(lineage: Lineage, encoded: Uint8Array): boolean {
  const { signature, signedData } = lineage[0] as LineageNode;
  return (
    signature.length > 0 ||
    !equalBytes(signedData.subarray(-4), u32(0)) ||
    lineage.at(-1)?.algorithmId !== 0 ||
    lineage.some((node) => node.signedData.length !== node.certificate.encoded.length + 8) ||
    encodeLineage(lineage).length !== encoded.length
  );
}

export function isLineageFile(bytes: Uint8Array): boolean {
  return startsWith(bytes, FILE_MAGIC);
}

export function readLineageFile(platform: Platform, bytes: Uint8Array): Promise<Lineage> {
  if (!isLineageFile(bytes)) throw malformed('it is neither a lineage file nor an APK');
  const file = new Cursor(bytes.subarray(FILE_MAGIC.length), 'the lineage file');
  checkVersion(file.u32());
  return readLineage(platform, file.prefixed());
}

export function encodeLineageFile(lineage: Lineage): Uint8Array {
  return concat([FILE_MAGIC, u32(VERSION), prefixed(encodeLineage(lineage))]);
}

export function startLineage(certificate: Certificate, flags: number): Lineage {
  return [
    {
      certificate,
      flags,
      algorithmId: 0,
      signedData: concat([prefixed(certificate.encoded), u32(0)]),
      signature: NO_BYTES,
    },
  ];
}

/** `current`, which must be the newest key of `lineage`, vouches for `next`. */
export async function extendLineage(
  lineage: Lineage,
  current: CheckedSigner,
  next: Certificate,
  flags: number,
): Promise<Lineage> {
  if (positionIn(lineage, current.certificate) !== lineage.length - 1) {
    throw usageError('The old signer is not the newest key of the lineage. Only that key can vouch for another.');
  }
  if (positionIn(lineage, next) >= 0) throw usageError('The new certificate is already in the lineage.');
  checkLimit('lineageLength', lineage.length + 1);
  const [algorithm] = algorithmsFor(current.key);
  const signedData = concat([prefixed(next.encoded), u32(algorithm.id)]);
  const signature = await current.sign(signedData, algorithm.signature);
  const parent = { ...(lineage.at(-1) as LineageNode), algorithmId: algorithm.id };
  return [...lineage.slice(0, -1), parent, { certificate: next, flags, algorithmId: 0, signedData, signature }];
}

/** -1 where the certificate is not in it. */
export function positionIn(lineage: Lineage, certificate: Certificate): number {
  return lineage.findIndex((node) => sameCertificate(node.certificate, certificate));
}

/** One history that holds both, or undefined where they diverge or do not meet. Where they overlap, `b`'s flags count. */
export function mergeLineages(a: Lineage, b: Lineage): Lineage | undefined {
  const startOf = (later: Lineage, earlier: Lineage): number =>
    positionIn(earlier, (later[0] as LineageNode).certificate);
  const [earlier, later] = startOf(b, a) >= 0 ? [a, b] : [b, a];
  const start = startOf(later, earlier);
  const overlap = earlier.slice(start, start + later.length);
  if (start < 0 || overlap.some((node, index) => positionIn(later, node.certificate) !== index)) return undefined;
  const merged =
    start + later.length > earlier.length
      ? [
          ...earlier.slice(0, -1),
          { ...(earlier.at(-1) as LineageNode), algorithmId: (later[overlap.length - 1] as LineageNode).algorithmId },
          ...later.slice(overlap.length),
        ]
      : earlier;
  return merged.map((node) => ({ ...node, flags: (b[positionIn(b, node.certificate)] ?? node).flags }));
}

/** The first API level that can check every link. */
export function lineageSince(lineage: Lineage): number {
  return Math.max(0, ...lineage.slice(0, -1).map((node) => algorithmById(node.algorithmId)?.since ?? 0));
}

/** The lineages of a v3.2 pair must be the same up to their last nodes. */
export function historyDifference(a: Lineage | undefined, b: Lineage | undefined): string | undefined {
  if (!a !== !b) return 'only one of the pair has a lineage';
  if (!a || !b) return undefined;
  if (a.length !== b.length) return 'the lineages of the pair differ in length';
  const past = a.slice(0, -1).map((node, index) => [node, b[index] ?? node] as const);
  if (past.some(([x, y]) => !sameCertificate(x.certificate, y.certificate)))
    return 'the lineages of the pair hold different past keys';
  return past.some(([x, y]) => x.flags !== y.flags)
    ? 'the lineages of the pair give a past key different capabilities'
    : undefined;
}
