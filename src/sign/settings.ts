import type { AppManifest } from '../android/manifest.js';
import type { RunOptions } from '../base/run-options.js';
import type { Pins } from '../keys/pins/pins.js';
import type { CheckedSigner, SignatureHash } from '../keys/signer.js';
import type { Lineage } from '../schemes/lineage/lineage.js';
import type { Timestamper } from '../schemes/v1/signature-block.js';

/** The choices of `sign` that name no file and no key. The defaults are apksigner's, but for `v4`. */
export interface SignSettings extends RunOptions {
  /** The oldest API level that must accept the signatures. By default the manifest's. */
  minSdkVersion?: number | undefined;
  /** The newest API level to warn about. */
  maxSdkVersion?: number | undefined;
  /** JAR signing. By default on. */
  v1?: boolean | undefined;
  /** By default on. */
  v2?: boolean | undefined;
  /** By default on, unless several signers sign side by side, which v3 cannot express. */
  v3?: boolean | undefined;
  /** Also makes an `.idsig` file. By default off. */
  v4?: boolean | undefined;
  /** Leaves the tree of page digests out of the `.idsig` file. */
  v4NoMerkleTree?: boolean | undefined;
  /** Adds verity digests to v2 and v3. */
  verity?: boolean | undefined;
  /** RSA keys sign v2 and v3 with PSS, not PKCS#1 v1.5. */
  rsaPss?: boolean | undefined;
  /** Every signature uses this hash, for a holder that allows only one. By default the key's size and the API level decide. */
  signatureHash?: SignatureHash | undefined;
  /** The first API level to see the newest key of `lineage`. By default 33. */
  rotationMinSdkVersion?: number | undefined;
  /** The rotation is for the preview that follows that level. */
  rotationTargetsDevRelease?: boolean | undefined;
  /** The API levels of the v3.2 signature. By default 37 and all later ones. */
  hybridMinSdkVersion?: number | undefined;
  hybridMaxSdkVersion?: number | undefined;
  /** Keeps each entry as aligned, or as misaligned, as it was. */
  alignmentPreserved?: boolean | undefined;
  /** The boundary for stored `.so` files, in bytes. By default 16384. */
  libPageAlignment?: number | undefined;
  /** Pads the ZIP comment until the file's size is a multiple of 4096. */
  alignFileSize?: boolean | undefined;
  /** Keeps the signatures that the file has. */
  appendSignature?: boolean | undefined;
  /** False refuses an app that is debuggable. */
  debuggableApkPermitted?: boolean | undefined;
}

/** The options that only an APK has, and that ask for nothing when they are off. */
export const APK_OPTIONS = {
  v2: true,
  v3: true,
  v4: true,
  v4NoMerkleTree: true,
  verity: true,
  rotationTargetsDevRelease: true,
  alignmentPreserved: true,
  alignFileSize: true,
  minSdkVersion: true,
  maxSdkVersion: true,
  rotationMinSdkVersion: true,
  hybridMinSdkVersion: true,
  hybridMaxSdkVersion: true,
  libPageAlignment: true,
  lineage: true,
  stamp: true,
} as const;

export interface RequestedSigner {
  signer: CheckedSigner;
  v1Name: string | undefined;
  minSdkVersion: number | undefined;
  lineage: Lineage | undefined;
  hybridRole: 'classical' | 'pqc' | undefined;
}

/** A call of `sign`, with its keys and lineages loaded. */
export interface SignRequest extends SignSettings {
  signers: readonly RequestedSigner[];
  lineage?: Lineage | undefined;
  stamp?: { signer: CheckedSigner; lineage: Lineage | undefined; timestamp: boolean; overwrite: boolean } | undefined;
  /** For a split that is signed with its set: the manifests of the set's base APKs. */
  bases?: readonly AppManifest[] | undefined;
  /** Any other key is refused before anything is signed. */
  pins?: Pins | undefined;
  timestamper?: Timestamper | undefined;
  /** The `Created-By` of each .SF file. */
  createdBy?: string | undefined;
}
