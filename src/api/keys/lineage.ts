import { host } from '#host';
import { ApksealError, damageOf } from '../../base/errors.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { printable } from '../../base/printable.js';
import { originalOf, writeGuarded } from '../../keys/files/write.js';
import { type AnySigner, checkSigner, type SignatureHash, withOnlyHash } from '../../keys/signer.js';
import { type Capabilities, capabilitiesOf } from '../../schemes/lineage/capabilities.js';
import { rotated, withChanges } from '../../schemes/lineage/edit.js';
import { encodeLineageFile, type Lineage } from '../../schemes/lineage/lineage.js';
import { lineageIn } from '../../verify/apk/evidence/lineage.js';
import { type SignerReport, signerReport } from '../../verify/report/report.js';
import { type Input, nameOfInput, withInput } from '../files/input.js';
import type { OutputBytes, WithBytes } from '../files/outputs.js';

/** One key in the history of an app. */
export interface LineageEntry extends SignerReport {
  capabilities: Capabilities;
}

/** A lineage, as a file and as a list. */
export interface LineageResult {
  /** In apksigner's format. */
  bytes: Uint8Array;
  /** Oldest first. */
  signers: LineageEntry[];
}

/** Where a lineage goes. Without `output` it is only returned. */
export interface LineageOutput {
  output?: string | undefined;
  /** Lets `output` replace a file. */
  overwrite?: boolean | undefined;
}

/** Options of `rotateKey`. */
export interface RotateOptions extends LineageOutput {
  /** The newest key so far. It signs for the new one. */
  oldSigner: AnySigner;
  newSigner: AnySigner;
  /** The hash that the old key signs with, for a holder that allows only one. */
  signatureHash?: SignatureHash | undefined;
  /** The history to extend: a lineage file or a signed APK. */
  lineage?: Input | undefined;
  /** Changes from what the key has so far, or from the default: everything but rollback. */
  oldCapabilities?: Partial<Capabilities> | undefined;
  newCapabilities?: Partial<Capabilities> | undefined;
}

/** Options of `editLineage`. */
export interface EditLineageOptions extends LineageOutput {
  /** By the lower-case SHA-256 of a certificate in the lineage. */
  capabilities: Readonly<Record<string, Partial<Capabilities>>>;
}

const ROTATE_OPTIONS: OptionNames<RotateOptions> = {
  output: true,
  overwrite: true,
  oldSigner: true,
  newSigner: true,
  signatureHash: true,
  lineage: true,
  oldCapabilities: true,
  newCapabilities: true,
};
const EDIT_OPTIONS: OptionNames<EditLineageOptions> = { output: true, overwrite: true, capabilities: true };

/**
 * Lists the keys of a lineage file, or of the lineage in a signed APK, oldest first, after checking each link.
 *
 * @example
 * const { signers } = await readLineage('app.lineage');
 * @throws {ApksealError} `bad-key-file` if it is no lineage, or a link does not hold; `io`.
 */
export async function readLineage(input: Input): Promise<WithBytes<LineageResult>> {
  return resultOf(await loadLineage(input), {});
}

/**
 * Has the old key vouch for a new one, which `sign` can then use to update the app. Keep the lineage, and the old key
 * too: Android before 13 still sees that one by default.
 *
 * @example
 * const { bytes: lineage } = await rotateKey({ oldSigner, newSigner });
 * await sign('app.apk', { signers: [oldSigner, newSigner], lineage, output: 'app-signed.apk' });
 * @throws {ApksealError} `bad-key-file` for `lineage`; `key-mismatch` or `signer-failed` for a signer; `exists` if
 * `output` is taken; `io`; `usage`.
 */
export async function rotateKey(options: RotateOptions): Promise<WithBytes<LineageResult>> {
  refuseNearMisses(options, ROTATE_OPTIONS);
  const current = withOnlyHash(checkSigner(host, options.oldSigner), options.signatureHash);
  const next = checkSigner(host, options.newSigner);
  const original = await originalOf(host, options.lineage, options.output, 'lineage');
  const past = await optionalLineage(options.lineage);
  return resultOf(await rotated(past, current, next.certificate, options), options, original);
}

/**
 * Changes what past keys are still trusted for. That needs no key: the next signature of the app covers it.
 *
 * @example
 * await editLineage('app.lineage', { capabilities: { [oldSha256]: { permission: false } }, output: 'new.lineage' });
 * @throws {ApksealError} `usage` for a certificate that is not in the lineage; `bad-key-file`; `exists` if `output` is
 * taken; `io`.
 */
export async function editLineage(input: Input, options: EditLineageOptions): Promise<WithBytes<LineageResult>> {
  refuseNearMisses(options, EDIT_OPTIONS);
  const original = await originalOf(host, input, options.output, 'lineage');
  return resultOf(withChanges(host, await loadLineage(input), options.capabilities), options, original);
}

async function resultOf(
  lineage: Lineage,
  { output, overwrite = false }: LineageOutput,
  original?: Uint8Array,
): Promise<WithBytes<LineageResult>> {
  const bytes = encodeLineageFile(lineage) as OutputBytes;
  if (output !== undefined) await writeGuarded(host, output, bytes, { mayBe: 'lineage', overwrite, original });
  const signers = lineage.map(({ certificate, flags }) => ({
    ...signerReport(host, certificate),
    capabilities: capabilitiesOf(flags),
  }));
  return { bytes, signers };
}

export async function optionalLineage(input: Input | undefined): Promise<Lineage | undefined> {
  return input === undefined ? undefined : loadLineage(input);
}

function loadLineage(input: Input): Promise<Lineage> {
  return withInput(input, (source) => lineageIn(host, source)).catch((error) => {
    const message = `Cannot read a lineage from ${printable(nameOfInput(input) ?? 'the bytes given')}: ${damageOf(error).message}.`;
    throw new ApksealError('bad-key-file', message, { cause: error });
  });
}
