import { certificateRequest, importCertificate } from '../../../api/keys/commands.js';
import { detailsOf } from '../../../api/keys/list.js';
import { toUtf8 } from '../../../bytes/encodings.js';
import type { Doubt, Imported } from '../../../keys/keytool/import-certificate.js';
import { type Certificate, parseCertificate } from '../../../x509/certificate.js';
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
import { aliasOf, openOrCreateStore, openStore, passwordsOf, saveStore } from './store.js';
import { keytoolLines } from './text.js';

export async function requestCertificate(args: Arguments): Promise<void> {
  const extensions = args.all('-ext').map(parseExtensionText);
  const subject = args.has('-dname') ? encodeName(args.text('-dname') as string) : undefined;
  const { store } = await openStore(args);
  const request = await certificateRequest(store, {
    alias: aliasOf(args),
    passwords: passwordsOf(args),
    subject,
    extensions,
    hashFor: (type, size) => hashOf(args, type, size),
  });
  await writeResult(args, toUtf8(toPem('NEW CERTIFICATE REQUEST', request)), 'request');
  if (args.has('-v') && args.has('-file')) printError(`Certification request stored in file <${args.text('-file')}>`);
}

const OUTCOMES: Readonly<Record<Imported, string>> = {
  added: 'Certificate was added to keystore',
  'not-added': 'Certificate was not added to keystore',
  installed: 'Certificate reply was installed in keystore',
  'new-signer': 'Certificate reply was installed in keystore',
  'not-installed': 'Certificate reply was not installed in keystore',
};

export async function addCertificate(args: Arguments): Promise<void> {
  const editor = await openOrCreateStore(args);
  const outcome = await importCertificate(editor, {
    alias: aliasOf(args),
    given: certificatesGiven(args).map(parseCertificate),
    roots: args.has('-trustcacerts') ? bundledRoots() : [],
    passwords: () => passwordsOf(args),
    trusts: args.has('-noprompt') ? undefined : askToTrust,
  });
  if (outcome !== 'not-added' && outcome !== 'not-installed') await saveStore(args, editor);
  printError(OUTCOMES[outcome]);
  if (outcome === 'new-signer')
    printError(
      'Warning: Android knows a signer by its certificate, so the new one cannot update an app signed with the old.',
    );
}

function askToTrust(doubt: Doubt, { encoded }: Certificate): Promise<boolean> {
  if (doubt === 'held') {
    printError('Certificate already exists in keystore');
    return confirm('Do you still want to add it?');
  }
  const heading = doubt === 'top' ? ['Top-level certificate in reply:', ''] : [];
  printLines([...heading, ...keytoolLines(detailsOf(encoded))]);
  return confirm(doubt === 'top' ? '... is not trusted. Install reply anyway?' : 'Trust this certificate?');
}
