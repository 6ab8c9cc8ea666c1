// This folder holds what keytool decides, for its drop-in, which asks the questions and prints the answers. This file
// makes certificates and requests, and the other two take certificates and entries into a keystore.

import * as der from '../../asn1/der.js';
import { parseAsn1 } from '../../asn1/reader.js';
import { contextTag } from '../../asn1/tags.js';
import { ApksealError, badKeyFile } from '../../base/errors.js';
import { classical, type HashName, type KeyType, ML_DSA } from '../../crypto/algorithms.js';
import type { KeyPlatform } from '../../crypto/key-crypto.js';
import { type Certificate, type Extension, parseCertificate } from '../../x509/certificate.js';
import { encodeExtensions } from '../../x509/extensions/text.js';
import { algorithmIdentifier, keyIdentifier } from '../../x509/self-sign.js';
import type { KeyHost } from '../files/source.js';
import { type GenerateKeyOptions, generatePair } from '../pair/generate.js';
import { type KeyPair, signerOf } from '../pair/key-pair.js';
import type { Passwords } from '../protection/passwords.js';
import { type CheckedSigner, checkSigner } from '../signer.js';
import type { Entry, Keystore } from '../stores/entry.js';
import { findKey, unlockKey } from '../stores/keystore.js';

const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';

async function signed({ key, sign }: CheckedSigner, hash: HashName | undefined, body: Uint8Array): Promise<Uint8Array> {
  const algorithm = key.type === 'ML-DSA' ? ML_DSA : classical(key.type, hash ?? 'SHA-256');
  return der.sequence(body, algorithmIdentifier(key, algorithm), der.bitString(await sign(body, algorithm)));
}

/** Java matches the hash to the key's strength (NIST SP 800-57). */
export function hashForStrength(type: KeyType, size: number): HashName {
  const [mostFor256, mostFor384] = type === 'EC' ? [256, 384] : [3072, 7680];
  return size <= mostFor256 ? 'SHA-256' : size <= mostFor384 ? 'SHA-384' : 'SHA-512';
}

/** A new key, whose certificate is signed again where there are extensions to add. */
export async function generateWithExtensions(
  platform: KeyPlatform,
  options: GenerateKeyOptions,
  added: readonly Extension[],
): Promise<KeyPair> {
  const pair = await generatePair(platform, options);
  if (added.length === 0) return pair;
  const signer = checkSigner(platform, signerOf(platform, pair));
  const { body, extensions } = signer.certificate;
  const others = parseAsn1(body)
    .children()
    .filter(({ tag }) => tag !== contextTag(3));
  const all = der.explicit(3, encodeExtensions([...extensions, ...added]));
  const certificate = await signed(signer, options.hash, der.sequence(...others.map(({ encoded }) => encoded), all));
  return { ...pair, certificates: [certificate] };
}

export function ownCertificate({ certificates: [own] }: Entry): Certificate {
  if (own) return parseCertificate(own);
  throw badKeyFile('That entry has no certificate.');
}

interface RequestSettings {
  alias: string;
  passwords: Passwords;
  subject: Uint8Array | undefined;
  extensions: readonly Extension[];
  hashFor(type: KeyType, size: number): HashName | undefined;
}

/** RFC 2986. Like keytool's, it asks for the key's identifier too. */
export async function certificateRequest(
  host: KeyHost,
  store: Keystore,
  settings: RequestSettings,
): Promise<Uint8Array> {
  const entry = findKey(store, settings.alias);
  const { publicKey, storedKey, subject } = ownCertificate(entry);
  if (publicKey.type === 'other') throw new ApksealError('unsupported', 'apkseal cannot sign with that type of key.');
  const size = publicKey.type === 'ML-DSA' ? Number(publicKey.set.name.slice(-2)) : publicKey.bits;
  const hash = settings.hashFor(publicKey.type, size);
  const { pkcs8 } = await unlockKey(host, store, entry, settings.passwords);
  const signer = checkSigner(host, signerOf(host, { privateKey: pkcs8, certificates: entry.certificates }));
  const extensions = encodeExtensions([keyIdentifier(host, storedKey), ...settings.extensions]);
  const attributes = der.setOf([der.sequence(der.oid(EXTENSION_REQUEST), der.setOf([extensions]))], contextTag(0));
  return signed(signer, hash, der.sequence(der.integer(0), settings.subject ?? subject.encoded, storedKey, attributes));
}
