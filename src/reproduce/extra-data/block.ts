import type { BlockScheme } from '../../android/rules/schemes.js';
import { damageOf } from '../../base/errors.js';
import { equalBytes, totalLength } from '../../bytes/bytes.js';
import { hexId } from '../../bytes/encodings.js';
import type { Platform } from '../../crypto/platform.js';
import { encodeLineage, type Lineage, readLineage } from '../../schemes/lineage/lineage.js';
import { algorithmById } from '../../schemes/signing-block/algorithms.js';
import { AttributeId } from '../../schemes/signing-block/attributes.js';
import { PAIR_NAMES, type Pair, PairId, type SigningBlock } from '../../schemes/signing-block/block.js';
import {
  BLOCK_SCHEMES,
  type BlockSigner,
  listSize,
  readBlockSigners,
  signedListsSize,
} from '../../schemes/signing-block/signer.js';
import { readStamp, StampAttributeId } from '../../schemes/stamp/stamp.js';
import type { VerifyReport } from '../../verify/report/report.js';
import { certificateId, parseCertificate } from '../../x509/certificate.js';
import { signatureHolds } from '../../x509/signature.js';
import { isZero } from '../rebuild/padding.js';

export interface InBlock {
  /** Each completes "The signing block holds". */
  found: string[];
  /** The certificates that Android accepts the app under, and those that their lineages go back to. */
  signers: Set<string>;
}

/** Verifying reads only the pairs that the levels asked about use, and skips whatever it does not know. */
export async function carriedInBlock(
  platform: Platform,
  block: SigningBlock | undefined,
  report: VerifyReport,
): Promise<InBlock> {
  const audit = new BlockAudit(platform, new Set(report.signers.map(({ sha256 }) => sha256)));
  const seen = new Set<number>();
  for (const { id, value } of block?.pairs ?? []) {
    const name = PAIR_NAMES.get(id) ?? 'unknown';
    const whole = `${value.length} bytes under the ID ${hexId(id)} (${name})`;
    const scheme = BLOCK_SCHEMES.find((known) => PairId[known] === id);
    try {
      if (id === PairId.padding) audit.listIf(!isZero(value), `${whole} that are not all zero`);
      else if (seen.has(id)) audit.found.push(`another ${whole}`);
      else if (scheme) await audit.scheme(scheme, value);
      else if (id === PairId.stamp && report.sourceStamp?.verified) await audit.stamp(value);
      else audit.found.push(whole);
    } catch (error) {
      audit.found.push(`${whole} that cannot be read: ${damageOf(error).message}`);
    }
    seen.add(id);
  }
  audit.listIf(block?.damage !== undefined, 'bytes after its last pair');
  return audit.finish();
}

const WORD = 4;
const LONGEST_DIGEST = 64;
/** The schemes that a stamp signs for: apksig numbers v3.1 as 31. */
const STAMPED_SCHEMES = [1, 2, 3, 31];

class BlockAudit {
  readonly found: string[] = [];
  private readonly named: { label: string; id: string }[] = [];

  constructor(
    private readonly platform: Platform,
    private readonly signers: Set<string>,
  ) {}

  listIf(condition: boolean, what: string): void {
    if (condition) this.found.push(what);
  }

  finish(): InBlock {
    for (const { label, id } of this.named)
      this.listIf(!this.signers.has(id), `${label} whose certificate, ${id}, is not one of the app's`);
    return { found: this.found, signers: this.signers };
  }

  async scheme(scheme: BlockScheme, value: Uint8Array): Promise<void> {
    const signers = readBlockSigners(scheme, value);
    let used = WORD;
    for (const signer of signers) {
      await this.signer(`a ${scheme} signer`, signer);
      const { signatures, publicKey, range, signedData } = signer;
      const signed = signedListsSize(signer);
      // apksigner ends a v2 signer's data with an empty field.
      const rest = range ? 4 * WORD : isZero(signedData.subarray(signed)) ? signedData.length - signed : 0;
      used += 3 * WORD + signed + rest + listSize(signatures, 3) + publicKey.length;
    }
    this.listIf(used < value.length, `${value.length - used} bytes in the ${scheme} signature that belong to no field`);
  }

  private async signer(label: string, signer: BlockSigner): Promise<void> {
    const [first = new Uint8Array(0), ...chain] = signer.certificates;
    const certificate = parseCertificate(first);
    const id = certificateId(this.platform, certificate);
    this.named.push({ label, id });
    this.listIf(chain.length > 0, `${totalLength(chain)} bytes of further certificates in ${label}`);
    const idsOf = (pairs: readonly Pair[]): string => pairs.map((pair) => pair.id).join();
    let holds =
      equalBytes(signer.publicKey, certificate.publicKey.spki) &&
      idsOf(signer.digests) === idsOf(signer.signatures) &&
      arePlain(signer.digests, LONGEST_DIGEST);
    for (const { id: algorithmId, value } of signer.signatures) {
      const algorithm = algorithmById(algorithmId)?.signature;
      holds &&=
        !!algorithm &&
        (await signatureHolds(this.platform, certificate.publicKey, algorithm, signer.signedData, value));
    }
    this.listIf(!holds, `${label} with a signature that does not hold, or whose algorithm is unknown`);
    const lineage = await this.attributes(label, signer.attributes, AttributeId, WORD);
    if (holds && this.signers.has(id))
      for (const node of lineage) this.signers.add(certificateId(this.platform, node.certificate));
  }

  /** Gives the lineage among them. Each other known attribute is one number. */
  private async attributes(
    label: string,
    attributes: readonly Pair[],
    known: { lineage: number },
    longest: number,
  ): Promise<Lineage> {
    const unseen = new Set<number>(Object.values(known));
    let lineage: Lineage = [];
    for (const { id, value } of attributes) {
      const isExpected = unseen.delete(id);
      if (isExpected && id === known.lineage) lineage = await readLineage(this.platform, value);
      const isPlain = isExpected && (id === known.lineage ? isBare(lineage, value) : value.length <= longest);
      this.listIf(!isPlain, `${value.length} bytes in the attribute ${hexId(id)} of ${label}`);
    }
    return lineage;
  }

  async stamp(value: Uint8Array): Promise<void> {
    const { certificate, signaturesByScheme, attributes } = readStamp(value);
    await this.attributes('the source stamp', attributes?.list ?? [], StampAttributeId, 2 * WORD);
    const lists = [...signaturesByScheme]
      .filter(([scheme]) => STAMPED_SCHEMES.includes(scheme))
      .map(([, list]) => list);
    // A stamp signs each thing once, and a signature is shorter than the certificate of its key.
    const sizeOf = (list: readonly Pair[]): number =>
      list.length <= 1 && arePlain(list, certificate.length) ? listSize(list, 3) : 0;
    const used =
      3 * WORD +
      certificate.length +
      lists.reduce((sum, list) => sum + 2 * WORD + sizeOf(list), 0) +
      (attributes ? WORD + listSize(attributes.list, 2) + sizeOf(attributes.signatures) : 0);
    this.listIf(used < value.length, `${value.length - used} bytes in the source stamp that Android does not read`);
  }
}

/** One value for each known algorithm, and none too long. */
function arePlain(pairs: readonly Pair[], longest: number): boolean {
  const isPlain = ({ id, value }: Pair): boolean => algorithmById(id) !== undefined && value.length <= longest;
  return pairs.every(isPlain) && new Set(pairs.map(({ id }) => id)).size === pairs.length;
}

/** Nothing checks the first node's signature, or what follows the fields of any node. */
function isBare(lineage: Lineage, encoded: Uint8Array): boolean {
  return (
    equalBytes(encodeLineage(lineage), encoded) &&
    lineage[0]?.signature.length === 0 &&
    lineage.every(({ signedData, certificate }) => signedData.length === 2 * WORD + certificate.encoded.length)
  );
}
