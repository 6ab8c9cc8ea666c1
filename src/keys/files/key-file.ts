import { type Asn1, parseAsn1, UnexpectedAsn1 } from '../../asn1/reader.js';
import { Tag } from '../../asn1/tags.js';
import { ApksealError, badKeyFile, CutShort, damageOf, malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { toHex } from '../../bytes/encodings.js';
import { decodeText } from '../../bytes/text.js';
import { parseCertificate } from '../../x509/certificate.js';
import { parseSignedData, signerCertificate } from '../../x509/cms/cms.js';
import { fromLooseBase64, type PemBlock, readPem } from '../../x509/pem.js';
import { DER_START, identifyDer } from '../identify/der.js';
import { identifyOutermost, MOST_WRAPPINGS } from '../identify/identify.js';
import { type FileKind, itIs, KINDS } from '../identify/kinds.js';
import { asPkcs8 } from '../pair/private-key.js';

/** A keystore format, by Java's name for it. */
export type KeystoreType = 'PKCS12' | 'JKS' | 'JCEKS' | 'BKS';

export type LooseKey =
  | { form: 'plain'; pkcs8: Uint8Array }
  | { form: 'pkcs8'; encrypted: Uint8Array }
  | { form: 'traditional'; encrypted: Uint8Array; encryption: string };

/** What a file holds, told from its bytes and without a password. */
export interface KeyFile {
  /** For messages; already printable. */
  name: string;
  store?: { type: KeystoreType; bytes: Uint8Array };
  keys: LooseKey[];
  certificates: Uint8Array[];
  /** Set for a PKCS#7 signature: the certificates that its SignerInfos name. */
  signers?: Uint8Array[];
  isPkcs7?: boolean;
  isText?: boolean;
}

export function readKeyFile(bytes: Uint8Array, name: string): KeyFile {
  const file: KeyFile = { name, keys: [], certificates: [] };
  try {
    checkLimit('keyFile', bytes.length);
    collect(file, bytes, 0);
    if (!file.store && file.keys.length + file.certificates.length === 0)
      throw malformed('it holds no key and no certificate');
    return file;
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** Damage in a key file is key trouble, not a verdict on a package. */
export function unreadable({ name, isText }: Pick<KeyFile, 'name' | 'isText'>, error: unknown): ApksealError {
  const { message } = damageOf(error);
  const cure = isText
    ? 'Copy the whole text again: some CI systems limit the size of a secret.'
    : 'Copy the whole file again.';
  // Which tag was out of place helps nobody who holds a key.
  const reason =
    error instanceof UnexpectedAsn1 ? 'its content is damaged, or of a form that apkseal does not know' : message;
  const advice = error instanceof CutShort ? `\n${cure}` : '';
  return badKeyFile(`Cannot read ${name}: ${reason}.${advice}`, error);
}

function collect(file: KeyFile, bytes: Uint8Array, depth: number): void {
  const kind = identifyOutermost(bytes);
  const type = (['JKS', 'JCEKS', 'BKS'] as const).find((name) => KINDS[name] === kind);
  if (kind && kind.family !== 'key') throw wrongKind(file, kind);
  if (type) file.store = { type, bytes };
  else if (DER_START.test(toHex(bytes.subarray(0, 16)))) collectDer(file, bytes);
  else collectText(file, decodeText(bytes), depth);
}

function wrongKind({ name }: KeyFile, kind: FileKind): ApksealError {
  if (kind !== KINDS.PBMAC1) return malformed(itIs(kind));
  return new ApksealError('unsupported', `Cannot read ${name}: ${itIs(kind)}.`);
}

function collectText(file: KeyFile, text: string, depth: number): void {
  const unknown = malformed(
    `it is ${depth > 0 ? 'base64, but what that encodes is ' : ''}not a keystore, a key or a certificate`,
  );
  if (depth >= MOST_WRAPPINGS || text.includes('PK\x05\x06')) throw unknown;
  file.isText = true;
  const blocks = readPem(text);
  for (const block of blocks) collectBlock(file, block, depth);
  if (blocks.length > 0) return;
  const digits = text.trim().replace(/^data:[\w/.+-]{0,80};base64,/, '');
  // A cut may fall where no base64 can end. The format inside then says that it is cut short.
  const decoded = fromLooseBase64(digits) ?? fromLooseBase64(digits.slice(0, -1));
  if (!decoded?.length) throw unknown;
  collect(file, decoded, depth + 1);
}

/** Labels are not trusted: Windows' certutil calls whatever it encodes a CERTIFICATE. */
function collectBlock(file: KeyFile, { label, encryption, bytes }: PemBlock, depth: number): void {
  if (encryption) file.keys.push({ form: 'traditional', encrypted: bytes, encryption });
  else if (!label.endsWith(' PARAMETERS')) collect(file, bytes, depth + 1);
}

function collectDer(file: KeyFile, bytes: Uint8Array): void {
  let rest = bytes;
  while (rest[0] === Tag.sequence && !file.store) {
    checkLimit('listItems', file.keys.length + file.certificates.length);
    const value = parseAsn1(rest);
    collectValue(file, value);
    rest = rest.subarray(value.encoded.length);
  }
  // Padding or a line end is harmless. Anything else may be a package that poses as a certificate.
  if (!file.store && rest.some((byte) => byte > 0x20)) throw malformed('other data follows the key or certificate');
}

function collectValue(file: KeyFile, value: Asn1): void {
  const { encoded } = value;
  const kind = identifyDer(value);
  if (!kind) throw malformed('it is ASN.1, but not a keystore, a key or a certificate');
  if (kind === KINDS.privateKey) file.keys.push({ form: 'plain', pkcs8: asPkcs8(encoded) as Uint8Array });
  else if (kind === KINDS.encryptedKey) file.keys.push({ form: 'pkcs8', encrypted: encoded });
  else if (kind === KINDS.PKCS12) file.store = { type: 'PKCS12', bytes: encoded };
  else if (kind === KINDS.signedData) collectSignedData(file, encoded);
  else if (kind === KINDS.certificate) file.certificates.push(parseCertificate(encoded).encoded);
  else throw wrongKind(file, kind);
}

function collectSignedData(file: KeyFile, encoded: Uint8Array): void {
  const signedData = parseSignedData(encoded);
  if (signedData.certificates.length === 0) throw malformed('it is a PKCS#7 file with no certificate in it');
  file.isPkcs7 = true;
  const signers = signedData.signerInfos.map((info) => {
    const certificate = signerCertificate(signedData, info);
    if (!certificate) throw malformed("the PKCS#7 signature lacks its signer's certificate");
    return certificate;
  });
  if (signers.length > 0) file.signers = signers.map((signer) => signer.encoded);
  file.certificates.push(...[...new Set([...signers, ...signedData.certificates])].map((each) => each.encoded));
}

/** "a JKS keystore", "a certificate": for saying that a file is not what was asked for. */
export function describeContent({ store, keys, isPkcs7 }: KeyFile): string {
  if (store) return `a ${store.type} keystore`;
  if (keys.length > 0) return 'a private key';
  return `${isPkcs7 ? 'a PKCS#7 file' : 'a certificate'}, which holds no private key`;
}
