import * as der from '../../asn1/der.js';
import { type Asn1, parseAsn1 } from '../../asn1/reader.js';
import { contextTag, primitiveContextTag, Tag } from '../../asn1/tags.js';
import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import type { KeyPlatform } from '../../crypto/key-crypto.js';
import { CMS_OIDS } from '../../x509/cms/cms.js';
import { decryptPkcs8, encryptPkcs8 } from '../protection/encrypted-key.js';
import { decryptWith, readScheme, unsupportedProtection } from '../protection/pbe.js';
import { encryptWithPassword, type Protection } from '../protection/protection.js';
import type { Content, Entry, Format, Keystore, NewEntry } from './entry.js';
import {
  type Bag,
  BagType,
  certificateBag,
  encodeBags,
  keyIdOf,
  named,
  readBags,
  trusted,
  withKeyId,
} from './pkcs12-bags.js';
import { entriesOf } from './pkcs12-entries.js';
import { encodeMac, macHolds, readMac } from './pkcs12-mac.js';
import { keyProtectionOf, newProtection, protectionOf } from './pkcs12-protection.js';

const ENCRYPTED_DATA = '1.2.840.113549.1.7.6';

function readContentInfo(info: Asn1): { type: string; content: Asn1 } {
  const fields = info.fields();
  const type = fields.next().oid();
  if (type !== CMS_OIDS.data && type !== ENCRYPTED_DATA) throw unsupportedProtection(type);
  return { type, content: fields.next(contextTag(0)).inner() };
}

/** RFC 7292 4. */
async function read(
  platform: KeyPlatform,
  bytes: Uint8Array,
  password: string | undefined,
): Promise<Content | undefined> {
  const pfx = parseAsn1(bytes).fields();
  pfx.next();
  const safe = readContentInfo(pfx.next()).content.octets();
  const parts = parseAsn1(safe).expect(Tag.sequence).children().map(readContentInfo);
  const macData = pfx.optional();
  const mac = macData && readMac(macData);
  if (mac && !(await macHolds(platform, mac, safe, password ?? ''))) return undefined;
  let bags: Bag[] = [];
  const protections: Protection[] = [];
  let iterations = 0;
  for (const { type, content } of parts) {
    let found: Bag[] | undefined;
    if (type === CMS_OIDS.data) found = readBags(content.octets());
    else {
      const { algorithm, encrypted } = readEncryptedData(content);
      const scheme = readScheme(algorithm);
      iterations += scheme.iterations;
      checkLimit('kdfIterations', iterations);
      protections.push(algorithm.encoded);
      found = await decryptWith(platform, scheme, encrypted, password ?? '', readBags);
    }
    if (!found && mac) throw malformed('the password fits the file, but a part of it is encrypted with another one');
    if (!found) return undefined;
    bags = bags.concat(found);
    checkLimit('listItems', bags.length);
  }
  return { ...entriesOf(bags), isChecked: mac !== undefined, protection: mac && protectionOf(mac, protections, bags) };
}

/** RFC 5652 8. */
function readEncryptedData(content: Asn1): { algorithm: Asn1; encrypted: Uint8Array } {
  const outer = content.fields();
  outer.next(); // version
  const fields = outer.next().fields();
  fields.next(); // content type
  return { algorithm: fields.next(), encrypted: fields.next().octets(primitiveContextTag(0)) };
}

async function seal(
  platform: KeyPlatform,
  { key, ...entry }: NewEntry,
  store: Keystore,
  replaced?: Entry,
): Promise<Entry> {
  const chain = entry.certificates.map(certificateBag);
  if (!key) return { ...entry, kind: 'certificate', bags: chain.map(trusted) };
  const taken = new Set(allBags(store).map(keyIdOf));
  let time = Math.max(0, entry.created.getTime());
  while (taken.has(`Time ${time}`)) time++;
  const protection = keyProtectionOf(replaced?.bags?.[0]) ?? (store.protection ?? newProtection()).keys;
  const value = await encryptPkcs8(platform, key.pkcs8, key.password, protection);
  const bags = [{ type: BagType.shroudedKey, value, attributes: [] }, ...chain];
  return { ...entry, kind: 'key', bags: markOwnBags(bags, (bag) => withKeyId(bag, `Time ${time}`)) };
}

/** An entry's name and ID go on its own bag and on a key's certificate, but not on issuers, which keys may share. */
function markOwnBags([entryBag, leafBag, ...issuerBags]: readonly Bag[], mark: (bag: Bag) => Bag): Bag[] {
  const ownBags = [entryBag, leafBag].filter((bag) => bag !== undefined);
  return [...ownBags.map(mark), ...issuerBags];
}

/** An issuer that keys share is written once. */
function allBags({ entries, looseBags = [] }: Keystore): Bag[] {
  const bags = entries.flatMap(({ bags = [], alias }) => markOwnBags(bags, (bag) => named(bag, alias)));
  return [...new Set([...bags, ...looseBags])];
}

const dataPart = (bytes: Uint8Array): Uint8Array =>
  der.sequence(der.oid(CMS_OIDS.data), der.explicit(0, der.octetString(bytes)));

async function encryptedPart(
  platform: KeyPlatform,
  bytes: Uint8Array,
  password: string,
  protection: Protection,
): Promise<Uint8Array> {
  const { algorithm, encrypted } = await encryptWithPassword(platform, bytes, password, protection);
  const info = der.sequence(der.oid(CMS_OIDS.data), algorithm, der.value(primitiveContextTag(0), encrypted));
  return der.sequence(der.oid(ENCRYPTED_DATA), der.explicit(0, der.sequence(der.integer(0), info)));
}

async function write(platform: KeyPlatform, store: Keystore, password: string): Promise<Uint8Array> {
  const { mac, certificates } = store.protection ?? newProtection();
  const bags = allBags(store);
  // Any other bag may hold a key in the clear, so all others go with the certificates.
  const isShrouded = ({ type }: Bag): boolean => type === BagType.shroudedKey;
  const others = encodeBags(bags.filter((bag) => !isShrouded(bag)));
  const safe = der.sequence(
    dataPart(encodeBags(bags.filter(isShrouded))),
    certificates === 'none' ? dataPart(others) : await encryptedPart(platform, others, password, certificates),
  );
  return der.sequence(der.integer(3), dataPart(safe), await encodeMac(platform, mac, safe, password));
}

export const PKCS12: Format = {
  read,
  async openKey(platform, { bags }, password) {
    const { type, value } = (bags as [Bag])[0];
    return type === BagType.plainKey ? value : decryptPkcs8(platform, value, password);
  },
  seal,
  write,
};
