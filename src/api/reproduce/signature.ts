import { host } from '#host';
import { usageError } from '../../base/errors.js';
import type { Finding } from '../../base/finding.js';
import { printable } from '../../base/printable.js';
import { compareSources } from '../../reproduce/compare.js';
import { attachFolder, folderFault } from '../../reproduce/folder/attach.js';
import { extractFolder } from '../../reproduce/folder/extract.js';
import type { Folder } from '../../reproduce/folder/names.js';
import { type CompareReport, unanswered } from '../../reproduce/report.js';
import type { SignerReport } from '../../verify/report/report.js';
import { type Input, nameOfInput, withInput } from '../files/input.js';
import { type OutputBytes, Outputs } from '../files/outputs.js';
import { type CompareOptions, requestOf } from './compare.js';
import { type FolderFile, filesOf, readFolder, type SignatureFolder, writeFolder } from './signature-folder.js';

/** Options of `copySignature`, `extractSignature` and `attachSignature`. */
export interface SignatureOptions extends CompareOptions {
  /** The path to write, which must not be an input: a folder for `extractSignature`. Without it the result has the bytes. */
  output?: string | undefined;
}

/** What `copySignature` and `attachSignature` made. Nothing is written unless `reproducible` is true. */
export interface SignatureResult extends CompareReport {
  /** The signed APK, unless it went to `output`. */
  bytes?: Uint8Array;
}

/** What `extractSignature` made. */
export interface ExtractResult {
  /** The path or name given, if there was one. */
  signed: string | null;
  /** False when a finding is an error. Nothing is written then. */
  extracted: boolean;
  signers: SignerReport[];
  /** The content of each file, by name, also when they went to `output`. */
  files: Record<string, Uint8Array>;
  findings: Finding[];
}

/**
 * Puts the signature of a signed APK onto a rebuild of it, which gives the signed APK's exact bytes.
 *
 * @example
 * const { reproducible } = await copySignature('release.apk', 'rebuilt.apk', { output: 'rebuilt-signed.apk' });
 *
 * @throws {ApksealError} `exists` if `output` is a key, `usage` if it is an input, and what `compare` throws.
 */
export async function copySignature(
  signed: Input,
  unsigned: Input,
  options: SignatureOptions = {},
): Promise<SignatureResult & { bytes?: OutputBytes }> {
  const request = await requestOf(options, { output: true });
  refuseToReplaceInput([signed, unsigned, ...(request.pins?.paths ?? [])], options);
  const outputs = new Outputs({ signal: options.signal });
  const report = await outputs.from(signed, 'copy the signature of', (first) =>
    withInput(unsigned, async (second) => {
      const compared = await compareSources(host, first, second, request);
      // The comparison has shown that the rebuild with this signature is this file, byte for byte.
      if (compared.reproducible) await outputs.copy(first, options.output, options);
      return compared;
    }),
  );
  return resultOf(report, nameOfInput(signed), unsigned, outputs);
}

/**
 * Saves the signature of an APK that verifies, in apksigcopier's folder format.
 * Where that format cannot say enough, the file `apkseal-layout.json` stands beside the others.
 *
 * @example
 * const { extracted, files } = await extractSignature('release.apk', { output: 'signature' });
 *
 * @throws {ApksealError} `exists` if `output` already holds a signature, and what `compare` throws.
 */
export async function extractSignature(signed: Input, options: SignatureOptions = {}): Promise<ExtractResult> {
  const request = await requestOf(options, { output: true });
  const outputs = new Outputs({ signal: options.signal, overwrite: false });
  const { folder, signers, findings } = await outputs.from(signed, 'extract the signature of', async (source) => {
    const extraction = await extractFolder(host, source, request);
    if (extraction.folder.size > 0 && options.output !== undefined)
      await writeFolder(outputs, options.output, extraction.folder);
    return extraction;
  });
  return {
    signed: nameOfInput(signed),
    extracted: folder.size > 0,
    signers,
    files: Object.fromEntries(folder),
    findings,
  };
}

/**
 * Puts a signature that `extractSignature` or apksigcopier saved onto a rebuild. The result must pass `compare`
 * against that rebuild, so the folder may come from a stranger.
 *
 * @example
 * const { files } = await extractSignature(release);
 * const { reproducible, bytes } = await attachSignature(files, rebuilt);
 *
 * @throws {ApksealError} `exists` if `output` is a key, `usage` if it is an input, and what `compare` throws.
 */
export async function attachSignature(
  signature: SignatureFolder,
  unsigned: Input,
  options: SignatureOptions = {},
): Promise<SignatureResult & { bytes?: OutputBytes }> {
  const request = await requestOf(options, { output: true });
  const name = typeof signature === 'string' ? signature : null;
  const outputs = new Outputs({ signal: options.signal });
  let files: FolderFile[];
  let folder: Folder;
  try {
    files = filesOf(signature);
    folder = await readFolder(files);
  } catch (error) {
    return resultOf(unanswered([folderFault(error)]), name, unsigned, outputs);
  }
  refuseToReplaceInput([unsigned, ...files.map(({ input }) => input), ...(request.pins?.paths ?? [])], options);
  const report = await outputs.from(unsigned, 'attach the signature to', async (source) => {
    const attachment = await attachFolder(host, folder, source, request);
    if (attachment.signed) await outputs.copy(attachment.signed, options.output, options);
    return attachment.report;
  });
  return resultOf(report, name, unsigned, outputs);
}

function refuseToReplaceInput(inputs: readonly Input[], { output }: SignatureOptions): void {
  const input = inputs.find((one) => typeof one === 'string' && output !== undefined && host.sameFile(one, output));
  if (input) throw usageError(`The result would replace the input ${printable(String(input))}. Give it another name.`);
}

function resultOf(
  report: CompareReport,
  signed: string | null,
  unsigned: Input,
  { bytes }: Outputs,
): SignatureResult & { bytes?: OutputBytes } {
  return { ...report, signed, rebuilt: nameOfInput(unsigned), ...(bytes && { bytes }) };
}
