import { host } from '#host';
import { joinRanges } from '../../android/api-levels.js';
import { publishedKeyWarnings } from '../../android/rules/keys/published-keys.js';
import { badKeyFile, usageError } from '../../base/errors.js';
import { type Finding, warning } from '../../base/finding.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { printable } from '../../base/printable.js';
import { RUN_OPTIONS, type RunOptions } from '../../base/run-options.js';
import { asBytes } from '../../bytes/bytes.js';
import { fromBase64, toHex } from '../../bytes/encodings.js';
import type { KeyFile } from '../../keys/files/key-file.js';
import { type KeySource, readKeySource } from '../../keys/files/source.js';
import {
  type AssetLink,
  appVerifierText,
  assetLinks,
  type Fingerprints,
  fingerprintsOf,
} from '../../keys/fingerprints.js';
import type { TokenSource } from '../../keys/holders.js';
import { listOfFile } from '../../keys/list.js';
import type { SignerReport } from '../../verify/report/report.js';
import { type Input, isArchive, readWhole } from '../files/input.js';
import { verify } from '../packages/verify.js';
import { isToken } from './holders.js';
import { type KeyList, LIST_OPTIONS, type ListKeysOptions, listToken } from './list.js';

/** Options of `fingerprint`. */
export interface FingerprintOptions extends ListKeysOptions, RunOptions {
  /** For the SMS Retriever hash, assetlinks.json and AppVerifier's text. By default that of an APK or a bundle. */
  packageName?: string | undefined;
  /** Accepts a JAR that is signed with SHA-1, which Java no longer does. */
  allowSha1?: boolean | undefined;
}

const FINGERPRINT_OPTIONS: OptionNames<FingerprintOptions> = {
  ...LIST_OPTIONS,
  ...RUN_OPTIONS,
  packageName: true,
  allowSha1: true,
};

/** One signing certificate. */
export interface FingerprintEntry extends Fingerprints {
  subject: string;
  /** Such as `RSA-2048`. */
  key: string;
  /** The stored bytes, in base64. */
  certificate: string;
  /** Null unless it is from a keystore. */
  alias: string | null;
  /** The API levels that see this signer. Null unless it is from a package. */
  levels: { min: number; max: number | null }[] | null;
}

/** The answer of `fingerprint`. */
export interface FingerprintReport {
  /** Whether the package verifies. Null for other sources. */
  verified: boolean | null;
  packageName: string | null;
  /** From a package, only signers that some API level accepts. */
  certificates: FingerprintEntry[];
  /** The content of assetlinks.json. Null without a package name, and for a package that does not verify or has unrelated signers. */
  assetlinks: AssetLink[] | null;
  /** AppVerifier's text: the package name, then one SHA-256 a line. Null where `assetlinks` is. */
  appVerifier: string | null;
  findings: Finding[];
}

interface Found extends Pick<FingerprintReport, 'verified' | 'packageName' | 'findings'> {
  signers: (Omit<SignerReport, 'sha256'> & Pick<FingerprintEntry, 'alias' | 'levels'>)[];
}

/**
 * The fingerprints of the signing certificates in a keystore, a certificate file, a CERT.RSA, a PKCS#11 token or a
 * signed package, in the form that each service asks for. For a package, check `verified` before you rely on them.
 *
 * @example
 * const { certificates, assetlinks } = await fingerprint('release.p12', { password, packageName: 'com.example.app' });
 * @throws {ApksealError} `wrong-store-password` or `password-needed`; `unknown-alias`; `bad-key-file`; `io`; `usage`;
 * `aborted`.
 */
export async function fingerprint(
  source: Input | KeySource | TokenSource,
  options: FingerprintOptions = {},
): Promise<FingerprintReport> {
  refuseNearMisses(options, FINGERPRINT_OPTIONS);
  if (options.packageName !== undefined && !/^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/.test(options.packageName)) {
    throw usageError(`"${printable(String(options.packageName))}" is not a package name, such as com.example.app.`);
  }
  const { signers, verified, findings, ...found } = await find(source, options);
  const packageName = options.packageName ?? found.packageName;
  const certificates = signers.map(({ subject, key, certificate, alias, levels }) => ({
    subject,
    key,
    alias,
    levels,
    ...fingerprintsOfCertificate(certificate, packageName),
    certificate,
  }));
  const hasStranger = findings.some(({ code }) => code === 'signers-differ');
  const canPublish = packageName !== null && verified !== false && !hasStranger;
  const assetlinks = canPublish ? assetLinks(packageName, certificates) : null;
  const appVerifier = canPublish ? appVerifierText(packageName, certificates) : null;
  return { verified, packageName, certificates, assetlinks, appVerifier, findings };
}

async function find(source: Input | KeySource | TokenSource, options: FingerprintOptions): Promise<Found> {
  if (isToken(source)) return inList(await listToken(source, options), 'The token');
  const input = asBytes((source as { bytes?: unknown })?.bytes) ?? (source as Input);
  // The key file is read first, since it may be a pipe. But an archive is a package whatever precedes it.
  const read = async (): Promise<KeyFile> =>
    readKeySource(host, source instanceof Blob ? await readWhole(source, 'keyFile') : source, 'file');
  const file = read();
  await file.catch(() => {});
  if (await isArchive(input)) return inPackage(input, options);
  return inList(await listOfFile(host, await file, options), (await file).name);
}

async function inPackage(
  input: Input,
  { alias, allowSha1, signal, onProgress, threads }: FingerprintOptions,
): Promise<Found> {
  if (alias !== undefined) throw usageError('A package has no aliases.');
  const { verified, app, signers, levels, findings } = await verify(input, { allowSha1, signal, onProgress, threads });
  const levelsOf = (id: string): FingerprintEntry['levels'] =>
    joinRanges(
      levels
        .filter((level) => level.verified && (level.signers.includes(id) || level.classicalSigner === id))
        .map(({ min, max }) => ({ min, max })),
    );
  return {
    verified,
    packageName: app?.packageName ?? null,
    signers: signers
      .map((signer) => ({ ...signer, alias: null, levels: levelsOf(signer.sha256) }))
      .filter((signer) => signer.levels?.length),
    findings: findings.filter(
      ({ severity, code }) => severity === 'error' || ['debug-key', 'published-key', 'signers-differ'].includes(code),
    ),
  };
}

function inList({ entries }: KeyList, name: string): Found {
  // Trusted certificates beside a key are other people's, and must not get into assetlinks.json.
  const keys = entries.filter(({ kind }) => kind === 'key');
  const signers = (keys.length > 0 ? keys : entries).flatMap(({ alias, certificates: [own] }) =>
    own ? [{ ...own, alias, levels: null }] : [],
  );
  if (signers.length === 0) throw badKeyFile(`${name} holds no certificate.`);
  const isDebug = signers.some(({ subject }) => subject.includes('CN=Android Debug'));
  const findings = isDebug ? [warning('debug-key', 'This is a debug key. A released app has other fingerprints.')] : [];
  const ids = signers.map(({ certificate }) => ({
    sha256: toHex(host.hash('SHA-256', fromBase64(certificate) as Uint8Array)),
  }));
  return { verified: null, packageName: null, signers, findings: [...findings, ...publishedKeyWarnings(ids)] };
}

/** `certificate` is base64, as reports hold it. */
export function fingerprintsOfCertificate(certificate: string, packageName: string | null): Fingerprints {
  return fingerprintsOf(host, fromBase64(certificate) as Uint8Array, packageName);
}
