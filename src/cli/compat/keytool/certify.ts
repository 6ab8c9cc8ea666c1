import { certificateRequest, issuersOf, takeEntry } from '../../../api/keys/commands.js';
import { detailsOf } from '../../../api/keys/list.js';
import { ApksealError, badKeyFile, usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';
import { equalBytes } from '../../../bytes/bytes.js';
import { toUtf8 } from '../../../bytes/encodings.js';
import type { Entry } from '../../../keys/stores/entry.js';
import { findEntry, findKey } from '../../../keys/stores/keystore.js';
import { type Certificate, parseCertificate, sameCertificate } from '../../../x509/certificate.js';
import { parseExtensionText } from '../../../x509/extensions/text.js';
import { encodeName } from '../../../x509/name-text.js';
import { toPem } from '../../../x509/pem.js';
import type { Arguments } from '../../options/parse.js';
import { printError } from '../../print/output.js';
import { bundledRoots } from '../java-roots.js';
import { confirm } from './dialog.js';
import { certificatesGiven, writeResult } from './files.js';
import { hashOf } from './generate.js';
import { printLines } from './show.js';
import { DEFAULT_ALIAS, openOrCreateStore, openStore, passwordsOf, saveStore } from './store.js';
import { keytoolLines } from './text.js';

function ownCertificate({ certificates: [own] }: Entry): Certificate {
  if (own) return parseCertificate(own);
  throw badKeyFile('That entry has no certificate.');
}

export async function requestCertificate(args: Arguments): Promise<void> {
  const extensions = args.all('-ext').map(parseExtensionText);
  const subject = args.has('-dname') ? encodeName(args.text('-dname') as string) : undefined;
  const editor = await openStore(args);
  const entry = findKey(editor.store, args.text('-alias') ?? DEFAULT_ALIAS);
  const { publicKey } = ownCertificate(entry);
  if (publicKey.type === 'other') throw new ApksealError('unsupported', 'apkseal cannot sign with that type of key.');
  const size = publicKey.type === 'ML-DSA' ? Number(publicKey.set.name.slice(-2)) : publicKey.bits;
  const hash = hashOf(args, publicKey.type, size);
  const { key, certificates } = await takeEntry(editor.store, entry.alias, passwordsOf(args));
  const pair = { privateKey: key?.pkcs8 as Uint8Array, certificates };
  const request = await certificateRequest(pair, { hash, subject, extensions });
  await writeResult(args, toUtf8(toPem('NEW CERTIFICATE REQUEST', request)), 'request');
  if (args.has('-v') && args.has('-file')) printError(`Certification request stored in file <${args.text('-file')}>`);
}

/** Under the alias of a key, the file is the authority's reply. Under a new one, it is a certificate to trust. */
export async function importCertificate(args: Arguments): Promise<void> {
  const alias = args.text('-alias') ?? DEFAULT_ALIAS;
  const editor = await openOrCreateStore(args);
  const given = certificatesGiven(args).map(parseCertificate);
  const held = editor.store.entries.filter(({ certificates }) => certificates.length > 0).map(ownCertificate);
  const trusted = [...held, ...(args.has('-trustcacerts') ? await bundledRoots() : [])];
  const entry = editor.has(alias) ? findEntry(editor.store, alias) : undefined;
  if (entry && entry.kind !== 'key')
    throw usageError(`Certificate not imported, alias <${printable(alias)}> already exists`);

  if (!entry) {
    const certificate = given[0] as Certificate;
    if (!(await mayTrust(args, certificate, trusted))) return printError('Certificate was not added to keystore');
    await editor.addEntry({ alias, created: new Date(), certificates: [certificate.encoded] }, false);
    await saveStore(args, editor);
    return printError('Certificate was added to keystore');
  }
  const chain = await chainOfReply(args, ownCertificate(entry), given, trusted);
  if (!chain) return printError('Certificate reply was not installed in keystore');
  const encoded = chain.map((link) => link.encoded);
  await editor.replaceChain(entry.alias, encoded, passwordsOf(args));
  await saveStore(args, editor);
  printError('Certificate reply was installed in keystore');
  if (!sameCertificate(chain[0] as Certificate, ownCertificate(entry)))
    printError(
      'Warning: Android knows a signer by its certificate, so the new one cannot update an app signed with the old.',
    );
}

async function mayTrust(args: Arguments, certificate: Certificate, trusted: readonly Certificate[]): Promise<boolean> {
  if (args.has('-noprompt')) return true;
  if (trusted.some((known) => sameCertificate(known, certificate))) {
    printError('Certificate already exists in keystore');
    return confirm('Do you still want to add it?');
  }
  const { chain, endsInRoot } = await issuersOf(certificate, trusted);
  if (endsInRoot && chain.length > 1) return true;
  printLines(keytoolLines(detailsOf(certificate.encoded)));
  return confirm('Trust this certificate?');
}

/** Undefined where the user does not trust it. */
async function chainOfReply(
  args: Arguments,
  old: Certificate,
  given: readonly Certificate[],
  trusted: readonly Certificate[],
): Promise<Certificate[] | undefined> {
  const reply = given.filter((one, index) => given.findIndex((other) => sameCertificate(one, other)) === index);
  const own = reply.find(({ publicKey }) => equalBytes(publicKey.spki, old.publicKey.spki));
  if (!own) throw new ApksealError('key-mismatch', "Public keys in reply and keystore don't match");
  if (given.length === 1) {
    if (sameCertificate(own, old)) throw usageError('Certificate reply and certificate in keystore are identical');
    const { chain, endsInRoot } = await issuersOf(own, trusted);
    if (endsInRoot) return chain;
    throw badKeyFile("Failed to establish chain from reply. Import its issuers' certificates first.");
  }
  const { chain } = await issuersOf(own, reply);
  if (chain.length < reply.length) throw badKeyFile('Incomplete certificate chain in reply');
  if (args.has('-noprompt')) return chain;
  const top = chain.at(-1) as Certificate;
  if (trusted.some((known) => sameCertificate(known, top))) return chain;
  const [, issuer] = (await issuersOf(top, trusted)).chain;
  if (issuer) return [...chain, issuer];
  printLines(['Top-level certificate in reply:', '', ...keytoolLines(detailsOf(top.encoded))]);
  return (await confirm('... is not trusted. Install reply anyway?')) ? chain : undefined;
}
