import type { OpenedPackage } from '../android/open-package.js';
import type { PackageKind } from '../android/package-kind.js';
import type { Scheme } from '../android/rules/schemes.js';
import type { Finding } from '../base/finding.js';
import type { ByteSink } from '../bytes/sink.js';
import type { ByteSource } from '../bytes/source.js';
import type { Platform } from '../crypto/platform.js';
import type { CheckedSigner } from '../keys/signer.js';
import type { SignRequest } from './settings.js';

/** Called once, when the refusals that need no output have been raised. */
export type OpenOutput = () => Promise<ByteSink>;

/** What signing a package of any kind gives. */
export interface Signed {
  kind: PackageKind;
  schemes: (Scheme | 'v4' | 'whole-file')[];
  signers: CheckedSigner[];
  idsig?: Uint8Array | undefined;
  findings: Finding[];
}

export interface Unopened {
  source: ByteSource;
  /** The path or name given, if there was one. */
  file: string | null;
}

/** Opens and signs a package. The drop-ins have ways of their own, since each tool has its own idea of a file's kind. */
export type Signing = (platform: Platform, input: Unopened, request: SignRequest, open: OpenOutput) => Promise<Signed>;

/** Fits a request to the package, once that is open. */
export type Fitting = (request: SignRequest, opened: OpenedPackage) => Promise<SignRequest>;
