// Certificates and CMS (cms/) are read as slices of their stored bytes. Parsing is lenient, so that any can be shown;
// well-formed.ts says which of them Java would load.

import { type Asn1, parseAsn1 } from '../asn1/reader.js';
import { contextTag, primitiveContextTag, Tag } from '../asn1/tags.js';
import { malformed } from '../base/errors.js';
import { checkLimit } from '../base/limits.js';
import { byOwnRules } from '../base/stricter.js';
import { copyOf, equalBytes } from '../bytes/bytes.js';
import { toHex } from '../bytes/encodings.js';
import { ML_DSA_SETS, RSA_PSS_OID, SIGNATURE_OIDS } from '../crypto/algorithms.js';
import type { Platform } from '../crypto/platform.js';
import { type Name, parseName } from './name.js';
import { type PublicKey, parsePublicKey } from './public-key.js';

export interface Extension {
  oid: string;
  critical: boolean;
  value: Uint8Array;
}

/** RFC 5280 4.1. */
export interface Certificate {
  /** The bytes as stored, which are an app's identity even where they are not DER. */
  encoded: Uint8Array;
  /** The same, to be taken apart. It ends before any stray bytes. */
  stored: Asn1;
  /** The part that the issuer signed. */
  body: Uint8Array;
  version: number;
  serial: bigint;
  issuer: Name;
  subject: Name;
  notBefore: Date;
  notAfter: Date;
  publicKey: PublicKey;
  /** The SubjectPublicKeyInfo as stored. */
  storedKey: Uint8Array;
  extensions: Extension[];
  signatureOid: string;
  signature: Uint8Array;
}

/** An APK holds its certificate once for each scheme, and so does each split of an app. */
let lastParsed: Certificate | undefined;

export function parseCertificate(encoded: Uint8Array): Certificate {
  // A copy, so that neither a caller's buffer is kept alive nor a change to it is seen.
  if (!lastParsed || !equalBytes(lastParsed.encoded, encoded))
    lastParsed = byOwnRules(() => parseAnew(copyOf(encoded)));
  return lastParsed;
}

function parseAnew(encoded: Uint8Array): Certificate {
  const stored = parseAsn1(encoded);
  const outer = stored.fields();
  const body = outer.next();
  const signatureOid = outer.next().fields().next().oid();
  const signature = outer.next().bits();
  outer.end();

  const fields = body.fields();
  const version = (fields.optional(contextTag(0))?.inner().number() ?? 0) + 1;
  if (version > 3) throw malformed(`a certificate has the unknown version ${version}`);
  const serial = fields.next().integer();
  if (fields.next().fields().next().oid() !== signatureOid) {
    throw malformed('a certificate names two different signature algorithms');
  }
  const issuer = parseName(fields.next());
  const validity = fields.next().fields();
  const [notBefore, notAfter] = [validity.next().time(), validity.next().time()];
  validity.end();
  const subject = parseName(fields.next());
  const storedKey = fields.next().encoded;
  const publicKey = parsePublicKey(storedKey);
  fields.optional(primitiveContextTag(1));
  fields.optional(primitiveContextTag(2));
  const listed = fields.optional(contextTag(3))?.inner().expect(Tag.sequence).children() ?? [];
  checkLimit('certificateParts', listed.length);
  const extensions = listed.map(parseExtension);
  fields.end();
  const details = { version, serial, issuer, subject, notBefore, notAfter, publicKey, storedKey, extensions };
  return { encoded, stored, body: body.encoded, ...details, signatureOid, signature };
}

function parseExtension(extension: Asn1): Extension {
  const fields = extension.fields();
  const oid = fields.next().oid();
  const critical = fields.optional(Tag.boolean)?.boolean() ?? false;
  const value = fields.next(Tag.octetString).content;
  fields.end();
  return { oid, critical, value };
}

/** The fields of the signed part that are sequences, as stored. */
export function storedParts({ stored }: Certificate): Record<'algorithm' | 'validity' | 'key', Asn1> {
  const fields = stored.inner().children();
  const [algorithm, , validity, , key] = fields.filter(({ tag }) => tag === Tag.sequence);
  return { algorithm, validity, key } as ReturnType<typeof storedParts>;
}

export function sameCertificate(a: Certificate, b: Certificate): boolean {
  return equalBytes(a.encoded, b.encoded);
}

/** Lower-case hex SHA-256 of the stored bytes: how reports name a signer. */
export function certificateId(platform: Platform, certificate: Certificate): string {
  return toHex(platform.hash('SHA-256', certificate.encoded));
}

/** Java's name for the algorithm that the issuer signed with, or its OID. */
export function signatureAlgorithmName({ signatureOid }: Certificate): string {
  if (signatureOid === RSA_PSS_OID) return 'RSASSA-PSS';
  return [...SIGNATURE_OIDS, ...ML_DSA_SETS].find((known) => known.oid === signatureOid)?.name ?? signatureOid;
}

/** As Android compares signers: in any order, but one that is listed twice counts twice. `Signature.areExactMatch` */
export function sameSigners(a: readonly Certificate[], b: readonly Certificate[]): boolean {
  return a.length === b.length && sameSet(a, b);
}

export function isAmong(list: readonly Certificate[], certificate: Certificate): boolean {
  return list.some((known) => sameCertificate(known, certificate));
}

export function distinctCertificates(list: readonly Certificate[]): Certificate[] {
  return list.filter((one, index) => !isAmong(list.slice(0, index), one));
}

export function sameSet(a: readonly Certificate[], b: readonly Certificate[]): boolean {
  return a.every((one) => isAmong(b, one)) && b.every((one) => isAmong(a, one));
}

/** RFC 5280 4.2: the extensions that more than one reader asks for. */
export const ExtensionOid = {
  keyIdentifier: '2.5.29.14',
  keyUsage: '2.5.29.15',
  alternativeName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  distributionPoints: '2.5.29.31',
  authorityKey: '2.5.29.35',
  extendedKeyUsage: '2.5.29.37',
} as const;

export function extensionOf({ extensions }: Certificate, oid: string): Extension | undefined {
  return extensions.find((extension) => extension.oid === oid);
}
