import { equalBytes } from '../../bytes/bytes.js';
import {
  type Certificate,
  ExtensionOid,
  extensionOf,
  parseCertificate,
  sameCertificate,
} from '../../x509/certificate.js';
import { sameName } from '../../x509/name.js';
import type { Content, Entry } from './entry.js';
import { type Bag, BagType, certificateBag, certificateIn, isTrusted, keyIdOf, nameOf } from './pkcs12-bags.js';

const LONGEST_CHAIN = 16;

interface Held {
  bag: Bag;
  certificate: Certificate;
  /** Read once, since each key is held against each certificate. The name is in lower case. */
  id: string | undefined;
  name: string | undefined;
}

/** PKCS#12 is a flat list of bags. This groups them into entries as Java does, and loses none. */
export function entriesOf(bags: readonly Bag[]): Omit<Content, 'isChecked'> {
  const held = bags.flatMap((bag) => {
    const encoded = certificateIn(bag);
    return encoded
      ? [{ bag, certificate: parseCertificate(encoded), id: keyIdOf(bag), name: nameOf(bag)?.toLowerCase() }]
      : [];
  });
  const isKey = ({ type }: Bag): boolean => type === BagType.shroudedKey || type === BagType.plainKey;
  const keys = bags.filter(isKey);
  const leaves = new Map(keys.map((key) => [key, leafOf(key, held, keys.length === 1)]));
  const owned = new Set([...leaves.values(), ...held.filter(({ bag }) => isTrusted(bag))]);
  let unnamed = 0;
  const entries = bags.flatMap((bag): Entry[] => {
    const head = (): Pick<Entry, 'alias' | 'created'> => ({
      alias: nameOf(bag) ?? String(++unnamed),
      created: dateOf(bag),
    });
    if (bag.type === BagType.secret) return [{ ...head(), kind: 'secret', certificates: [], bags: [bag] }];
    const encoded = isTrusted(bag) && certificateIn(bag);
    if (encoded) return [{ ...head(), kind: 'certificate', certificates: [encoded], bags: [bag] }];
    if (!isKey(bag)) return [];
    const chain = chainFrom(leaves.get(bag), held);
    // An issuer that another entry owns is copied, so that it outlives that entry.
    const [leaf] = chain;
    const chainBags = chain.map((link) =>
      link !== leaf && owned.has(link) ? certificateBag(link.certificate.encoded) : link.bag,
    );
    return [
      {
        ...head(),
        kind: 'key',
        certificates: chain.map((link) => link.certificate.encoded),
        bags: [bag, ...chainBags],
      },
    ];
  });
  const used = new Set(entries.flatMap((entry) => entry.bags ?? []));
  return { entries, looseBags: bags.filter((bag) => !used.has(bag)) };
}

function leafOf(key: Bag, held: readonly Held[], isOnlyKey: boolean): Held | undefined {
  const [id, name] = [keyIdOf(key), nameOf(key)?.toLowerCase()];
  const byId = held.filter((one) => id !== undefined && one.id === id);
  const hasName = (one: Held): boolean => name !== undefined && one.name === name;
  return (
    byId.find(hasName) ??
    byId[0] ??
    held.find(hasName) ??
    (isOnlyKey ? held.find(({ bag }) => !isTrusted(bag)) : undefined)
  );
}

function chainFrom(leaf: Held | undefined, held: readonly Held[]): Held[] {
  const chain: Held[] = [];
  for (let link = leaf; link && chain.length < LONGEST_CHAIN; ) {
    chain.push(link);
    const { issuer, subject } = link.certificate;
    if (sameName(issuer, subject)) break;
    const child = link.certificate;
    const issuers = held.filter(
      ({ certificate }) =>
        sameName(certificate.subject, issuer) &&
        !chain.some((known) => sameCertificate(known.certificate, certificate)),
    );
    link = issuers.find(({ certificate }) => namesKeyOf(child, certificate)) ?? issuers[0];
  }
  return chain;
}

/** Tells issuers of one name apart: the authority key identifier begins with the issuer's own identifier. */
function namesKeyOf(child: Certificate, issuer: Certificate): boolean {
  const own = extensionOf(issuer, ExtensionOid.keyIdentifier)?.value.subarray(2);
  const stated = extensionOf(child, ExtensionOid.authorityKey)?.value;
  if (!own || !stated) return false;
  const start = 4 + ((stated[1] ?? 0) > 0x80 ? (stated[1] as number) - 0x80 : 0);
  return equalBytes(stated.subarray(start, start + own.length), own);
}

/** Java keeps an entry's date in its key identifier. */
function dateOf(bag: Bag): Date | undefined {
  const time = /^Time (\d{1,14})$/.exec(keyIdOf(bag) ?? '')?.[1];
  return time === undefined ? undefined : new Date(Number(time));
}
