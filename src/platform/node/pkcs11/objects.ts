import { ApksealError, badKeyFile } from '../../../base/errors.js';
import { unlessDamaged } from '../../../base/parsed.js';
import { listed, printable } from '../../../base/printable.js';
import { equalBytes } from '../../../bytes/bytes.js';
import { toHex } from '../../../bytes/encodings.js';
import type { TokenEntry, TokenKey } from '../../../keys/holders.js';
import { parseCertificate } from '../../../x509/certificate.js';
import { sameName } from '../../../x509/name.js';
import { asBuffer } from '../platform.js';
import { Login } from './login.js';
import { attributeOf, calling, findObjects, openToken, type SlottedToken, type Token } from './token.js';

interface TokenObject {
  handle: Buffer;
  label: string;
  /** CKA_ID in hex, which ties a key to its public half and its certificates. */
  id: string;
}

interface StoredCertificate extends TokenObject {
  encoded: Uint8Array;
}

interface StoredKey extends TokenObject {
  certificates: StoredCertificate[];
}

function objectsOf(token: Token, kind: number): TokenObject[] {
  const { ck } = token;
  return findObjects(token, [{ type: ck.CKA_CLASS, value: kind }]).map((handle) => ({
    handle,
    label: attributeOf(token, handle, ck.CKA_LABEL).toString(),
    id: toHex(attributeOf(token, handle, ck.CKA_ID)),
  }));
}

function certificatesOf(token: Token): StoredCertificate[] {
  const { ck } = token;
  return objectsOf(token, ck.CKO_CERTIFICATE).map((object) => ({
    ...object,
    encoded: attributeOf(token, object.handle, ck.CKA_VALUE),
  }));
}

/** The one key that fits all that was given. Java's alias for a key is the label of its certificate. */
export function findKey(token: Token, { alias, id, certificates: [wanted] = [] }: TokenKey): StoredKey {
  const certificates = certificatesOf(token);
  const keys = objectsOf(token, token.ck.CKO_PRIVATE_KEY).map((key) => ({
    ...key,
    certificates: certificates.filter((certificate) => certificate.id === key.id),
  }));
  if (keys.length === 0) throw new ApksealError('unknown-alias', `The ${token.name} has no key.`);
  let found = keys;
  if (id) found = found.filter((key) => key.id === toHex(id));
  if (alias !== undefined)
    found = found.filter((key) => [key, ...key.certificates].some(({ label }) => label === alias));
  const names = (some: readonly StoredKey[]): string => listed(some.map(describe), 20);
  if (found.length === 0)
    throw new ApksealError(
      'unknown-alias',
      `The ${token.name} has no key with that label or ID. It has ${names(keys)}.`,
    );
  const fitting = wanted && found.length > 1 ? found.filter((key) => belongsTo(token, key, wanted)) : found;
  if (fitting.length === 1) return fitting[0] as StoredKey;
  const unfit = fitting.length === 0 ? ', and none is known to fit the certificate' : '';
  throw new ApksealError(
    'alias-needed',
    `The ${token.name} has several keys${unfit}: ${names(found)}. Choose one with --ks-key-alias, --pkcs11-id or --cert.`,
  );
}

function describe({ label, id, certificates }: StoredKey): string {
  const labels = new Set([label, ...certificates.map((certificate) => certificate.label)]);
  return `${[...labels].map((each) => `"${printable(each)}"`).join(' or ')} (ID ${id || 'none'})`;
}

/** Enough of the end of a public number to tell keys apart, however the token wraps its start. */
const TELLING_BYTES = 24;

/** By the key's public numbers where the token shows them, and otherwise by the certificates that it keeps for it. */
function belongsTo(token: Token, key: StoredKey, certificate: Uint8Array): boolean {
  const { ck } = token;
  const { spki } = parseCertificate(certificate).publicKey;
  const holds = (number: Buffer): boolean =>
    number.length >= TELLING_BYTES && asBuffer(spki).includes(number.subarray(-TELLING_BYTES));
  const modulus = attributeOf(token, key.handle, ck.CKA_MODULUS);
  if (modulus.length > 0) return holds(modulus);
  const halves = objectsOf(token, ck.CKO_PUBLIC_KEY).filter(({ id }) => id === key.id);
  return (
    halves.some(({ handle }) =>
      [ck.CKA_EC_POINT, ck.CKA_VALUE].some((type) => holds(attributeOf(token, handle, type))),
    ) || key.certificates.some(({ encoded }) => equalBytes(encoded, certificate))
  );
}

/** A renewed key has several certificates. The alias may name one of them. */
export function certificateFor(
  token: Token,
  { certificates }: StoredKey,
  alias: string | undefined,
): StoredCertificate {
  const named = certificates.filter(({ label }) => label === alias);
  const [certificate, another] = named.length > 0 ? named : certificates;
  if (certificate && !another) return certificate;
  throw badKeyFile(
    `The ${token.name} has ${another ? 'several certificates' : 'no certificate'} for the key. Pass one with --cert.`,
  );
}

/** A certificate and those of its issuers that the token holds, which is the chain that Java signs with. */
export function chainInToken(token: Token, own: Uint8Array): Uint8Array[] {
  const held = certificatesOf(token).flatMap(({ encoded }) => unlessDamaged(() => parseCertificate(encoded)) ?? []);
  const chain = [parseCertificate(own)];
  for (const { issuer } of chain) {
    const isKnown = chain.some(({ subject }) => sameName(subject, issuer));
    const next = held.find(({ subject }) => sameName(subject, issuer));
    if (next && !isKnown) chain.push(next);
  }
  return chain.map(({ encoded }) => encoded);
}

/** Certificates are public on most tokens, so no PIN is risked unless one is given or none can be seen without. */
export async function tokenEntries(source: SlottedToken): Promise<TokenEntry[]> {
  const token = await openToken(source);
  const { ck } = token;
  return calling(`read the ${token.name}`, async () => {
    if (source.pin !== undefined || source.wantsLogin || certificatesOf(token).length === 0)
      await new Login(token, source).asUser();
    const privateKeys = objectsOf(token, ck.CKO_PRIVATE_KEY);
    // Before a login, a public half is the only sign of a key.
    const keys = privateKeys.length > 0 ? privateKeys : objectsOf(token, ck.CKO_PUBLIC_KEY);
    const certificates = certificatesOf(token);
    const hasId = (objects: readonly TokenObject[], id: string): boolean => objects.some((object) => object.id === id);
    const entries: TokenEntry[] = [];
    for (const { label, id, encoded } of certificates)
      entries.push({ alias: label, id, kind: hasId(keys, id) ? 'key' : 'certificate', certificates: [encoded] });
    for (const { label, id } of keys)
      if (!hasId(certificates, id)) entries.push({ alias: label, id, kind: 'key', certificates: [] });
    return entries.sort((a, b) => a.id.localeCompare(b.id));
  });
}
