import * as der from '../../asn1/der.js';
import { parseAsn1 } from '../../asn1/reader.js';
import { contextTag } from '../../asn1/tags.js';
import { classical, type HashName, ML_DSA } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import type { Certificate, Extension } from '../../x509/certificate.js';
import { encodeExtensions } from '../../x509/extensions/text.js';
import { algorithmIdentifier } from '../../x509/self-sign.js';
import { isSignedBy } from '../../x509/signature.js';
import { type CheckedSigner, checkSigner } from '../signer.js';
import { type KeyPair, signerOf } from './key-pair.js';

const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';
const KEY_IDENTIFIER = '2.5.29.14';

async function signed({ key, sign }: CheckedSigner, hash: HashName | undefined, body: Uint8Array): Promise<Uint8Array> {
  const algorithm = key.type === 'ML-DSA' ? ML_DSA : classical(key.type, hash ?? 'SHA-256');
  return der.sequence(body, algorithmIdentifier(key, algorithm), der.bitString(await sign(body, algorithm)));
}

/** Signs a new key's certificate again, with more extensions. `hash` must be the one that it names. */
export function withExtensions(
  platform: Platform,
  pair: KeyPair,
  hash: HashName | undefined,
  added: readonly Extension[],
): Promise<Uint8Array> {
  const signer = checkSigner(platform, signerOf(platform, pair));
  const { body, extensions } = signer.certificate;
  const others = parseAsn1(body)
    .children()
    .filter(({ tag }) => tag !== contextTag(3));
  const all = der.explicit(3, encodeExtensions([...extensions, ...added]));
  return signed(signer, hash, der.sequence(...others.map(({ encoded }) => encoded), all));
}

/** RFC 2986. Like keytool's, it asks for the key's identifier too. */
export function certificateRequest(
  platform: Platform,
  pair: KeyPair,
  {
    hash,
    subject,
    extensions,
  }: { hash: HashName | undefined; subject: Uint8Array | undefined; extensions: readonly Extension[] },
): Promise<Uint8Array> {
  const signer = checkSigner(platform, signerOf(platform, pair));
  const { storedKey } = signer.certificate;
  const fields = parseAsn1(storedKey).fields();
  fields.next();
  const keyId = {
    oid: KEY_IDENTIFIER,
    critical: false,
    value: der.octetString(platform.hash('SHA-1', fields.next().bits())),
  };
  const attribute = der.sequence(der.oid(EXTENSION_REQUEST), der.setOf([encodeExtensions([keyId, ...extensions])]));
  const name = subject ?? signer.certificate.subject.encoded;
  return signed(signer, hash, der.sequence(der.integer(0), name, storedKey, der.setOf([attribute], contextTag(0))));
}

/** A certificate, then its issuers among `candidates` as far as their signatures hold. */
export async function issuersOf(
  platform: Platform,
  certificate: Certificate,
  candidates: readonly Certificate[],
): Promise<{ chain: Certificate[]; endsInRoot: boolean }> {
  const chain = [certificate];
  for (const link of chain) {
    if (await isSignedBy(platform, link, link)) return { chain, endsInRoot: true };
    const left = candidates.filter((candidate) => !chain.includes(candidate));
    const fits = await Promise.all(left.map((issuer) => isSignedBy(platform, link, issuer)));
    const issuer = left[fits.indexOf(true)];
    if (issuer) chain.push(issuer);
  }
  return { chain, endsInRoot: false };
}
