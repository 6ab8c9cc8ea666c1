import type { Asn1 } from '../../asn1/reader.js';
import { contextTag, Tag } from '../../asn1/tags.js';
import { unlessDamaged } from '../../base/parsed.js';
import { CMS_OIDS } from '../../x509/cms/cms.js';
import { asPkcs8 } from '../pair/private-key.js';
import { type FileKind, KINDS } from './kinds.js';

const PKCS7_ARC = '1.2.840.113549.1.7.';

/** RFC 9579. */
const PBMAC1 = '1.2.840.113549.1.5.14';
const PFX_VERSION = 3n;

/** A SEQUENCE of 128 bytes or more, or a short one that opens with a version, an OID, or a SEQUENCE and an OID. In hex. */
export const DER_START = /^30(8[0-4]|..0201|..0609|..30..06)/;

/** Tells the structures of keys apart by the tags of their first fields. */
export function identifyDer(value: Asn1): FileKind | undefined {
  if (asPkcs8(value.encoded)) return KINDS.privateKey;
  const [first, second, third] = value.children();
  if (first?.tag === Tag.oid) {
    if (first.oid() === CMS_OIDS.signedData) return KINDS.signedData;
    return first.oid().startsWith(PKCS7_ARC) ? KINDS.otherPkcs7 : undefined;
  }
  if (first?.tag === Tag.integer) {
    if (first.integer() === PFX_VERSION) return macAlgorithmOf(third) === PBMAC1 ? KINDS.PBMAC1 : KINDS.PKCS12;
    // RFC 8017 A.1.1: a modulus and an exponent.
    return second?.tag === Tag.integer && !third && first.content.length >= 64 ? KINDS.publicKey : undefined;
  }
  if (first?.tag !== Tag.sequence || !second) return undefined;
  if (second.tag === Tag.octetString) return KINDS.encryptedKey;
  if (second.tag === Tag.bitString) return KINDS.publicKey;
  const tags = first.children().map(({ tag }) => tag);
  if (third) return signedKind(tags);
  // Bouncy Castle's ObjectStore: an algorithm with what it encrypted, then a MAC or a signature.
  const hasCheck = second.tag === Tag.sequence || second.tag === contextTag(0);
  return hasCheck && tags[0] === Tag.sequence && tags[1] === Tag.octetString ? KINDS.BCFKS : undefined;
}

/** Certificates, requests (RFC 2986) and revocation lists (RFC 5280 5.1) differ only in the part that is signed. */
function signedKind(tags: readonly number[]): FileKind {
  if (tags.includes(Tag.utcTime) || tags.includes(Tag.generalizedTime)) return KINDS.revocationList;
  return tags[0] === Tag.integer && tags.length <= 4 ? KINDS.request : KINDS.certificate;
}

function macAlgorithmOf(macData: Asn1 | undefined): string | undefined {
  return unlessDamaged(() => macData?.fields().next().fields().next().fields().next().oid());
}
