// What the page asks of its worker. Arguments and results cross between threads, so they are plain data and Files.
// A File in a request is a stand-in (relay.ts), and cannot be given back.
import example from '../../examples/hello.apk';
import { readWhole } from '../../src/api/files/input.js';
import { createKeystore, generateKey } from '../../src/api/keys/create.js';
import { fingerprintsOfCertificate } from '../../src/api/keys/fingerprint.js';
import { loadSigner } from '../../src/api/keys/signers.js';
import { explain, explainForgery } from '../../src/api/packages/explain.js';
import { canInstall, canUpdate, type InstallOptions } from '../../src/api/packages/install.js';
import { type KeyFileOverview, keyFileOverview } from '../../src/api/page/key-file.js';
import { type AppOverview, appOverview, type Role, roleOf } from '../../src/api/page/overview.js';
import { signAppToBlobs } from '../../src/api/page/sign-app.js';
import { compare } from '../../src/api/reproduce/compare.js';
import type { RunOptions } from '../../src/base/run-options.js';
import type { Forgery } from '../../src/explain/forge.js';
import type { CompareReport, Explanation, Finding, InstallReport, UpdateReport } from '../../src/index.js';
import type { Fingerprints } from '../../src/keys/fingerprints.js';

/** One package, or a base APK and its splits. */
export type AppFiles = readonly [File, ...File[]];

export interface Overview extends AppOverview {
  /** One for each of `certificates`. */
  fingerprints: Fingerprints[];
}

export interface KeyAccess {
  keystore: File;
  password: string;
  alias?: string | undefined;
  keyPassword?: string | undefined;
}

export interface SignedApp {
  files: AppFiles;
  findings: Finding[];
}

export interface KeyRequest {
  subject: string;
  type: 'RSA' | 'EC';
  alias: string;
  password: string;
}

export type Device = Pick<InstallOptions, 'abi' | 'pageSize'>;

export interface Pair {
  installed: AppFiles;
  update: AppFiles;
}

export interface Comparison {
  /** Null for a bundle, which no phone installs. */
  update: UpdateReport | null;
  build: CompareReport;
  /** Which of the two `build` takes as the signed one. */
  signed: keyof Pair;
}

async function overview({ files }: { files: AppFiles }, options: RunOptions): Promise<Overview> {
  const found = await appOverview(files, options);
  const fingerprints = found.certificates.map(({ certificate }) =>
    fingerprintsOfCertificate(certificate, found.app?.packageName ?? null),
  );
  return { ...found, fingerprints };
}

/** The example ships unsigned, so that the page holds no key. */
async function signedExample(_: object, options: RunOptions): Promise<File> {
  const { privateKey, certificates } = await generateKey({ subject: 'CN=Example key' });
  const signer = await loadSigner({ key: privateKey, certificate: certificates[0] });
  const signed = await signAppToBlobs([example], { ...options, signers: [signer] });
  return new File(
    signed.map(({ blob }) => blob),
    'hello.apk',
  );
}

async function newKeystore({ password, alias, ...key }: KeyRequest): Promise<File> {
  return new File([await createKeystore(await generateKey(key), { password, alias })], 'release.p12');
}

async function sign(request: KeyAccess & { files: AppFiles }, options: RunOptions): Promise<SignedApp> {
  const { files, keystore, ...access } = request;
  const bytes = await readWhole(keystore, 'keyFile');
  const signer = await loadSigner({ ...access, keystore: { name: keystore.name, bytes } });
  const results = await signAppToBlobs(files, { ...options, signers: [signer] });
  const nameOf = ({ name }: File): string => name.replace(/(-unsigned|-signed)?(\.[^.]*)?$/, '-signed$2');
  const signed = results.map(({ blob }, index) => new File([blob], nameOf(files[index] as File)));
  return { files: signed as [File], findings: results.flatMap(({ findings }) => findings) };
}

async function comparePair({ installed, update }: Pair, options: RunOptions): Promise<Comparison> {
  const roles = await rolesOf({ files: [...installed, ...update] });
  const report = roles.some(({ is }) => is === 'aab') ? null : await canUpdate(installed, update, options);
  // One of the two must verify, and it may be either.
  const forwards = await compare(installed, update, options);
  const backwards = forwards.verified ? undefined : await compare(update, installed, options);
  if (backwards?.verified) return { update: report, build: backwards, signed: 'update' };
  return { update: report, build: forwards, signed: 'installed' };
}

async function rolesOf({ files }: { files: readonly File[] }): Promise<Role[]> {
  const roles: Role[] = [];
  for (const file of files) roles.push(await roleOf(file));
  return roles;
}

/** Null unless each file is a keystore, a key or a certificate. */
async function keyFiles({
  files,
  password,
}: {
  files: AppFiles;
  password?: string;
}): Promise<KeyFileOverview[] | null> {
  const found: KeyFileOverview[] = [];
  for (const file of files) {
    const one = await keyFileOverview(file, password);
    if (!one) return null;
    found.push(one);
  }
  return found;
}

export const JOBS = {
  overview,
  signedExample,
  newKeystore,
  sign,
  comparePair,
  rolesOf,
  keyFiles,
  canInstall: ({ files, ...device }: Device & { files: AppFiles }, options: RunOptions): Promise<InstallReport> =>
    canInstall(files, { ...options, ...device }),
  explain: ({ file, entry }: { file: File; entry: string }, options: RunOptions): Promise<Explanation> =>
    explain(file, { ...options, entry }),
  forge: (request: { file: File; entry: string; forgery: Forgery }, options: RunOptions): Promise<Explanation> =>
    explainForgery(request.file, request.forgery, { ...options, entry: request.entry }),
};

export type Jobs = typeof JOBS;

export type Reply = { progress: number } | { result: unknown } | { error: string };
