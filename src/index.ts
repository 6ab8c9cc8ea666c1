// The public surface, in Node and in browsers. What is exported here can never be withdrawn.
//
// Its functions are in api/, which binds the folders below it to the host: api/packages signs and verifies, api/keys
// opens, makes and changes keys, and api/files opens their inputs and puts their outputs in place without harm.

export type { LevelRange } from './android/api-levels.js';
export type { ModuleDelivery } from './android/bundle/module-manifest.js';
export type { AppInfo } from './android/manifest.js';
export type { PackageKind } from './android/package-kind.js';
export type { BlockScheme, Scheme } from './android/rules/schemes.js';
export type { Input } from './api/files/input.js';
export type { OutputBytes, WithBytes } from './api/files/outputs.js';
export { convertKey, saveKey } from './api/keys/convert.js';
export { type CreateKeystoreOptions, createKeystore, editKeystore, generateKey } from './api/keys/create.js';
export {
  type FingerprintOptions,
  fingerprint,
} from './api/keys/fingerprint.js';
export { programSigner, type SelfSignResult, selfSignCertificate, tokenSigner } from './api/keys/holders.js';
export {
  type EditLineageOptions,
  editLineage,
  type LineageEntry,
  type LineageOutput,
  type LineageResult,
  type RotateOptions,
  readLineage,
  rotateKey,
} from './api/keys/lineage.js';
export { listKeys } from './api/keys/list.js';
export { loadKey, loadSigner } from './api/keys/signers.js';
export {
  type AlignmentReport,
  type AlignOptions,
  type AlignResult,
  align,
  type CheckAlignmentOptions,
  checkAlignment,
} from './api/packages/align.js';
export { type ExplainOptions, explain, inspect } from './api/packages/explain.js';
export { type CanInstallOptions, canInstall, canUpdate, type InstallOptions } from './api/packages/install.js';
export { type ProveOwnershipOptions, proveOwnership } from './api/packages/ownership.js';
export type { PinOptions } from './api/packages/pins.js';
export { canPublish, type PublishOptions } from './api/packages/publish.js';
export type { LevelOptions } from './api/packages/question.js';
export { type SignResult, sign } from './api/packages/sign.js';
export type { SignerRole, SignOptions } from './api/packages/sign-options.js';
export { type VerifyOptions, verify } from './api/packages/verify.js';
export { type CompareOptions, compare } from './api/reproduce/compare.js';
export {
  attachSignature,
  copySignature,
  type ExtractResult,
  extractSignature,
  type SignatureOptions,
  type SignatureResult,
} from './api/reproduce/signature.js';
export type { SignatureFolder } from './api/reproduce/signature-folder.js';
export type { Cure } from './base/cures.js';
export { ApksealError, type ErrorCode } from './base/errors.js';
export type { Finding } from './base/finding.js';
export type { Authority, FindingCode } from './base/finding-codes.js';
export type { RunOptions } from './base/run-options.js';
export type { HashName, KeyType, SignatureAlgorithm } from './crypto/algorithms.js';
export type { FoundCertificate } from './explain/certificates.js';
export type { ChainLink, SignatureChain } from './explain/chain.js';
export type { Explanation } from './explain/explanation.js';
export type { FingerprintEntry, FingerprintReport } from './explain/fingerprint-report.js';
export type { Inspection, ModuleReport, PackageContents, SchemeStatus } from './explain/inspection.js';
export type { FileRegion } from './explain/regions.js';
export type { V1Cost } from './explain/v1-cost.js';
export type { AbiAnswer, InstallLevel, InstallReport } from './install/install.js';
export type { SignerContinuity } from './install/rules/update-signers.js';
export type { UpdateLevel, UpdateReport } from './install/update.js';
export type { ConvertKeyOptions } from './keys/convert/convert.js';
export type { KeyDestination, KeyFormat, SavedKeys } from './keys/convert/destination.js';
export type { AddKeyOptions, KeystoreEditor } from './keys/edit/editor.js';
export type { KeystoreType } from './keys/files/key-file.js';
export type { KeySource } from './keys/files/source.js';
export type { AssetLink, Fingerprints } from './keys/fingerprints.js';
export type { ProgramSignerOptions, TokenSignerOptions, TokenSource } from './keys/holders.js';
export type { KeyList, KeyListEntry, ListKeysOptions } from './keys/list.js';
export type { LoadSignerOptions } from './keys/load.js';
export type { GenerateKeyOptions } from './keys/pair/generate.js';
export type { KeyPair } from './keys/pair/key-pair.js';
export type { SelfSignOptions } from './keys/pair/self-sign.js';
export type { Passwords } from './keys/protection/passwords.js';
export type { AnySigner, SignatureHash, Signer } from './keys/signer.js';
export type { PublishReport } from './publish/publish.js';
export type { ComparedApk, CompareReport, Difference } from './reproduce/report.js';
export type { Capabilities } from './schemes/lineage/capabilities.js';
export type { AlignmentOptions } from './sign/align/align.js';
export type { SignSettings } from './sign/settings.js';
export type { LevelReport, SignerReport, SplitReport, StampReport, VerifyReport } from './verify/report/report.js';
export type { CertificateDetails } from './x509/details.js';
export type { ExtensionDetails } from './x509/extensions/details.js';
