import type { OptionNames } from '../../base/near-miss.js';
import { RUN_OPTIONS } from '../../base/run-options.js';
import type { AnySigner } from '../../keys/signer.js';
import { APK_OPTIONS, type SignSettings } from '../../sign/settings.js';
import type { Input } from '../files/input.js';
import { PIN_OPTIONS, type PinOptions } from './pins.js';

/** A signer with settings of its own: the name of its v1 files, or its place in a key rotation or a hybrid pair. */
export interface SignerRole {
  signer: AnySigner;
  /** Names the v1 files, in place of the signer's own name. */
  v1Name?: string | undefined;
  /** This signer takes over from this API level on, 28 or later. */
  minSdkVersion?: number | undefined;
  /** The history that ends in this signer: a lineage file or a signed APK. It goes with `minSdkVersion` or `hybridRole`. */
  lineage?: Input | undefined;
  /** Makes it one half of the v3.2 pair. Experimental. */
  hybridRole?: 'classical' | 'pqc' | undefined;
}

/** Options of `sign`. */
export interface SignOptions extends SignSettings, PinOptions {
  signers: readonly (AnySigner | SignerRole)[];
  /** The path to write, which may be the input's. Without it the result has `bytes`. */
  output?: string | undefined;
  /** The history of a rotated key: a lineage file or a signed APK. `signers` then has its oldest and newest key. */
  lineage?: Input | undefined;

  /** The URL of an RFC 3161 authority that timestamps a JAR or bundle. If it fails, nothing is written. */
  tsa?: string | undefined;
  /** Adds a source stamp. */
  stamp?:
    | {
        signer: AnySigner;
        lineage?: Input | undefined;
        /** False leaves out the time, so that signing is repeatable. */
        timestamp?: boolean | undefined;
        /** Replaces a stamp by another key. */
        overwrite?: boolean | undefined;
      }
    | undefined;
}

export const SIGN_OPTIONS: OptionNames<SignOptions> = {
  ...RUN_OPTIONS,
  signers: true,
  output: true,
  tsa: true,
  ...APK_OPTIONS,
  v1: true,
  rsaPss: true,
  signatureHash: true,
  ...PIN_OPTIONS,
  appendSignature: true,
  debuggableApkPermitted: true,
};

export const ROLE_OPTIONS: OptionNames<SignerRole> = {
  signer: true,
  v1Name: true,
  minSdkVersion: true,
  lineage: true,
  hybridRole: true,
};

export const STAMP_OPTIONS: OptionNames<NonNullable<SignOptions['stamp']>> = {
  signer: true,
  lineage: true,
  timestamp: true,
  overwrite: true,
};
