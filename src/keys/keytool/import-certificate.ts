import { ApksealError, badKeyFile, usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { equalBytes } from '../../bytes/bytes.js';
import type { Platform } from '../../crypto/platform.js';
import { type Certificate, distinctCertificates, isAmong, sameCertificate } from '../../x509/certificate.js';
import { isSignedBy } from '../../x509/signature.js';
import type { Editor } from '../edit/editor.js';
import type { Passwords } from '../protection/passwords.js';
import { findEntry } from '../stores/keystore.js';
import { ownCertificate } from './certify.js';

/** Why the user is asked: the keystore has it already, nothing there vouches for it, or the same for the top of a reply. */
export type Doubt = 'held' | 'stranger' | 'top';

/** A `new-signer` is a reply that was installed, and is another certificate than the key had. */
export type Imported = 'added' | 'not-added' | 'installed' | 'new-signer' | 'not-installed';

interface ImportSettings {
  alias: string;
  given: readonly Certificate[];
  /** Trusted besides the keystore's own. */
  roots: readonly Certificate[];
  passwords(): Passwords;
  /** Without it nobody is asked, and what is given is trusted. */
  trusts: ((doubt: Doubt, certificate: Certificate) => Promise<boolean>) | undefined;
}

/** Under the alias of a key, `given` is the authority's reply. Under a new one, it is a certificate to trust. */
export async function importCertificate(
  platform: Platform,
  editor: Editor,
  settings: ImportSettings,
): Promise<Imported> {
  const { alias, given, roots } = settings;
  const held = editor.store.entries.filter(({ certificates }) => certificates.length > 0).map(ownCertificate);
  const trusted = [...held, ...roots];
  if (!editor.has(alias)) {
    if (!(await mayTrust(platform, trusted, settings))) return 'not-added';
    await editor.addEntry({ alias, created: new Date(), certificates: [(given[0] as Certificate).encoded] }, false);
    return 'added';
  }

  const entry = findEntry(editor.store, alias);
  if (entry.kind !== 'key') throw usageError(`Certificate not imported, alias <${printable(alias)}> already exists`);
  const old = ownCertificate(entry);
  const chain = (await chainOfReply(platform, old, trusted, settings))?.map(({ encoded }) => encoded);
  if (!chain) return 'not-installed';
  await editor.replaceChain(entry.alias, chain, settings.passwords());
  return equalBytes(chain[0] as Uint8Array, old.encoded) ? 'installed' : 'new-signer';
}

async function mayTrust(
  platform: Platform,
  trusted: readonly Certificate[],
  settings: ImportSettings,
): Promise<boolean> {
  const [certificate, { trusts }] = [settings.given[0] as Certificate, settings];
  if (!trusts) return true;
  if (isAmong(trusted, certificate)) return trusts('held', certificate);
  const { chain, endsInRoot } = await issuersOf(platform, certificate, trusted);
  return (endsInRoot && chain.length > 1) || trusts('stranger', certificate);
}

/** Undefined where the user does not trust it. */
async function chainOfReply(
  platform: Platform,
  old: Certificate,
  trusted: readonly Certificate[],
  { given, trusts }: ImportSettings,
): Promise<Certificate[] | undefined> {
  const reply = distinctCertificates(given);
  const own = reply.find(({ publicKey }) => equalBytes(publicKey.spki, old.publicKey.spki));
  if (!own) throw new ApksealError('key-mismatch', "Public keys in reply and keystore don't match");
  if (given.length === 1) {
    if (sameCertificate(own, old)) throw usageError('Certificate reply and certificate in keystore are identical');
    const { chain, endsInRoot } = await issuersOf(platform, own, trusted);
    if (endsInRoot) return chain;
    throw badKeyFile("Failed to establish chain from reply. Import its issuers' certificates first.");
  }
  const { chain } = await issuersOf(platform, own, reply);
  if (chain.length < reply.length) throw badKeyFile('Incomplete certificate chain in reply');
  if (!trusts) return chain;
  const top = chain.at(-1) as Certificate;
  if (isAmong(trusted, top)) return chain;
  const [, issuer] = (await issuersOf(platform, top, trusted)).chain;
  if (issuer) return [...chain, issuer];
  return (await trusts('top', top)) ? chain : undefined;
}

/** A certificate, then its issuers among `candidates` as far as their signatures hold. */
async function issuersOf(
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
