import { type Asn1, parseAsn1 } from '../../asn1/reader.js';
import { Tag } from '../../asn1/tags.js';
import { unlessDamaged } from '../../base/parsed.js';
import { SIGNATURE_OIDS } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import { isDisabledHash, isDisabledKey } from '../../schemes/v1/java-policy.js';
import { type Certificate, ExtensionOid, extensionOf, isAmong } from '../../x509/certificate.js';
import { PURPOSES } from '../../x509/extensions/text.js';
import { sameName } from '../../x509/name.js';
import { isSignedBy } from '../../x509/signature.js';

const KEY_CERT_SIGN = 0x04;
const LONGEST_CHAIN = 8;

export function isSelfSigned({ subject, issuer }: Certificate): boolean {
  return sameName(subject, issuer);
}

export function isValidAt({ notBefore, notAfter }: Certificate, time: Date): boolean {
  return notBefore <= time && time <= notAfter;
}

/** Undefined for a certificate that states no purposes. */
function namesPurpose(certificate: Certificate, purposes: readonly string[]): boolean | undefined {
  const usage = extensionOf(certificate, ExtensionOid.extendedKeyUsage);
  const isWanted = (one: Asn1): boolean => purposes.includes(one.oid());
  return usage && (unlessDamaged(() => parseAsn1(usage.value).children().some(isWanted)) ?? false);
}

export function allowsPurpose(certificate: Certificate, purpose: string): boolean {
  return namesPurpose(certificate, [purpose, PURPOSES.anyExtendedKeyUsage]) ?? true;
}

/** RFC 3161 2.3: an authority's certificate must name its purpose. */
export function isForTimestamping(certificate: Certificate): boolean {
  return namesPurpose(certificate, [PURPOSES.timeStamping]) ?? false;
}

/** `below` counts the authorities under this one. Name constraints are not judged, so an issuer with some is not followed. */
function mayIssue(certificate: Certificate, below: number): boolean {
  const constraints = extensionOf(certificate, ExtensionOid.basicConstraints)?.value;
  const usage = extensionOf(certificate, ExtensionOid.keyUsage)?.value;
  if (!constraints || extensionOf(certificate, ExtensionOid.nameConstraints)) return false;
  const allowed = unlessDamaged(() => {
    const fields = parseAsn1(constraints).fields();
    const isAuthority = fields.optional(Tag.boolean)?.boolean() ?? false;
    const maySign = !usage || Boolean((parseAsn1(usage).bits()[0] ?? 0) & KEY_CERT_SIGN);
    return isAuthority && maySign && below <= (fields.optional()?.number() ?? below);
  });
  return allowed ?? false;
}

async function isIssuedBy(
  platform: Platform,
  certificate: Certificate,
  issuer: Certificate,
  time: Date,
): Promise<boolean> {
  const hash = SIGNATURE_OIDS.find(({ oid }) => oid === certificate.signatureOid)?.hash;
  if (!hash || isDisabledHash(hash, { time }) || isDisabledKey(issuer.publicKey)) return false;
  return isSignedBy(platform, certificate, issuer);
}

/** The chain from a certificate up through `bag`, as far as it holds at `time`, and whether it reaches one of `anchors`. */
export async function chainOf(
  platform: Platform,
  { certificate, bag }: { certificate: Certificate; bag: readonly Certificate[] },
  anchors: readonly Certificate[],
  time: Date,
): Promise<{ chain: Certificate[]; isTrusted: boolean }> {
  const chain = [certificate];
  for (let last = certificate; chain.length <= LONGEST_CHAIN; ) {
    if (isAmong(anchors, last)) return { chain, isTrusted: true };
    if (!isValidAt(last, time) || isSelfSigned(last)) break;
    const candidates = [...anchors, ...bag.filter((one) => mayIssue(one, chain.length - 1))];
    const fits = await Promise.all(candidates.map((issuer) => isIssuedBy(platform, last, issuer, time)));
    const issuer = candidates[fits.indexOf(true)];
    if (!issuer) break;
    chain.push(issuer);
    last = issuer;
  }
  return { chain, isTrusted: false };
}
