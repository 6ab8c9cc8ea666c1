import { fingerprint } from '../../../api/keys/fingerprint.js';
import { detailsOf, listKeys } from '../../../api/keys/list.js';
import { ApksealError, badKeyFile, usageError } from '../../../base/errors.js';
import { isError } from '../../../base/finding.js';
import { printable } from '../../../base/printable.js';
import { fromBase64, toUtf8 } from '../../../bytes/encodings.js';
import { standingOf } from '../../../explain/fingerprint-report.js';
import type { KeyListEntry } from '../../../keys/list.js';
import { storedAlias } from '../../../keys/stores/keystore.js';
import type { CertificateDetails } from '../../../x509/details.js';
import { DEBUG_KEY } from '../../options/keys/debug-keystore.js';
import type { Arguments } from '../../options/parse.js';
import { askLine } from '../../options/secrets/prompt.js';
import { oneOf } from '../../options/unused.js';
import { findingLines } from '../../print/findings.js';
import { printError, printRaw } from '../../print/output.js';
import { tokenOfLine, withPin } from '../providers.js';
import { certificatesGiven, writeResult } from './files.js';
import { aliasOf, passwordsOf, storePath } from './store.js';
import { keytoolLines, pemLines, shortDate } from './text.js';

const ENTRY_TYPES = { key: 'PrivateKeyEntry', certificate: 'trustedCertEntry', secret: 'SecretKeyEntry' };
const RULE = '*'.repeat(43);

/** keytool indents with a tab, which `print` would escape. */
export function printLines(lines: readonly string[]): void {
  printRaw(
    lines.map((line) => `${line.startsWith('\t') ? `\t${printable(line.slice(1))}` : printable(line)}\n`).join(''),
  );
}

const rendererOf = (args: Arguments): typeof pemLines => (args.has('-rfc') ? pemLines : keytoolLines);

interface Listing {
  type: string;
  provider: string;
  entries: KeyListEntry[];
}

async function listStore(args: Arguments, alias: string | undefined): Promise<Listing> {
  const token = tokenOfLine(args);
  if (token) {
    const { entries } = await listKeys(withPin(args, token), { alias });
    // To Java, an entry of a token is a key with its certificate.
    const isWhole = ({ kind, certificates }: KeyListEntry): boolean => kind === 'key' && certificates.length > 0;
    return {
      type: 'PKCS11',
      provider: token.provider,
      entries: alias === undefined ? entries.filter(isWhole) : entries,
    };
  }
  const path = storePath(args);
  // Tutorials say to press Enter for debug.keystore, whose certificate PKCS#12 hides behind the SDK's password.
  const askPassword = async (): Promise<string> =>
    (await askLine('Enter keystore password:  ', { hidden: true })) || DEBUG_KEY.password;
  const listed = await listKeys(path, { ...passwordsOf(args), askPassword, alias });
  if (!listed.type) throw badKeyFile(`${printable(path)} is not a keystore. -printcert -file shows a certificate.`);
  if (!listed.integrityChecked) printError('Warning: no password has confirmed that the keystore is unaltered.');
  const { type } = listed;
  return {
    type,
    provider: type === 'JCEKS' ? 'SunJCE' : type === 'BKS' ? 'BC' : 'SUN',
    entries: listed.entries.map((entry) => ({ ...entry, alias: storedAlias(type, String(entry.alias)) })),
  };
}

export async function list(args: Arguments): Promise<void> {
  const isLong = oneOf(args, ['-v', '-rfc']) !== undefined;
  const { type, provider, entries } = await listStore(args, args.text('-alias'));
  const linesOf = (entry: KeyListEntry): string[] => (isLong ? longEntry(entry, rendererOf(args)) : shortEntry(entry));
  if (args.has('-alias'))
    return printLines(entries.flatMap((entry) => linesOf({ ...entry, alias: args.text('-alias') as string })));
  printLines([
    `Keystore type: ${type}`,
    `Keystore provider: ${provider}`,
    '',
    `Your keystore contains ${entries.length} ${entries.length === 1 ? 'entry' : 'entries'}`,
    '',
    ...entries
      .toSorted((a, b) => (String(a.alias) < String(b.alias) ? -1 : 1))
      .flatMap((entry) => [...linesOf(entry), ...(isLong ? ['', '', RULE, RULE, '', ''] : [])]),
  ]);
}

/** An entry of a token, which has an `id`, has no date. */
function shortEntry({ alias, id, created, kind, certificates: [own] }: KeyListEntry): string[] {
  return [
    `${alias}, ${id === undefined ? `${shortDate(created)}, ` : ''}${ENTRY_TYPES[kind]}, `,
    ...(own ? [`Certificate fingerprint (SHA-256): ${own.fingerprints.sha256}`] : []),
  ];
}

function longEntry({ alias, id, created, kind, certificates }: KeyListEntry, render: typeof pemLines): string[] {
  const head = [
    `Alias name: ${alias}`,
    ...(id === undefined ? [`Creation date: ${shortDate(created)}`] : []),
    `Entry type: ${ENTRY_TYPES[kind]}`,
  ];
  if (kind !== 'key') return [...head, ...certificates.flatMap((own) => ['', ...render(own)])];
  return [...head, `Certificate chain length: ${certificates.length}`, ...chainLines(certificates, render)];
}

function chainLines(chain: readonly CertificateDetails[], render: typeof pemLines): string[] {
  return chain.flatMap((details, index) => [`Certificate[${index + 1}]:`, ...render(details)]);
}

export async function exportCertificate(args: Arguments): Promise<void> {
  const own = (await listStore(args, aliasOf(args))).entries[0]?.certificates[0];
  if (!own) throw badKeyFile('That entry has no certificate.');
  const bytes = args.has('-rfc')
    ? toUtf8(`${pemLines(own).join('\n')}\n`)
    : (fromBase64(own.certificate) as Uint8Array);
  await writeResult(args, bytes, 'certificate');
  if (args.has('-file')) printError(`Certificate stored in file <${args.text('-file')}>`);
}

export async function printCertificate(args: Arguments): Promise<void> {
  const render = rendererOf(args);
  if (oneOf(args, ['-file', '-jarfile']) === '-jarfile') return printSigners(args.text('-jarfile') as string, render);
  const chain = certificatesGiven(args).map(detailsOf);
  printLines(chain.length > 1 && !args.has('-rfc') ? chainLines(chain, render) : chain.flatMap(render));
}

async function printSigners(path: string, render: typeof pemLines): Promise<void> {
  const report = await fingerprint(path, { allowSha1: true });
  if (report.verified === null)
    throw usageError(`${printable(path)} is not a JAR or an APK. Use -file for a certificate.`);
  const standing = standingOf(report);
  if (standing === 'unsigned') return printLines(['Not a signed jar file']);
  printError(...findingLines(report.findings.filter(isError)));
  const unproven = `${printable(path)} does not verify, so its certificates prove nothing. "apkseal inspect" shows them.`;
  if (standing === 'unproven') throw new ApksealError('malformed', unproven);
  printLines(
    report.certificates.flatMap(({ certificate }, index) => [
      `Signer #${index + 1}:`,
      '',
      'Certificate #1:',
      ...render(detailsOf(fromBase64(certificate) as Uint8Array)),
      '',
    ]),
  );
}
