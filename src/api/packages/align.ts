import { host } from '#host';
import { openPackage } from '../../android/open-package.js';
import { strictFindings } from '../../android/strict.js';
import { damageOf } from '../../base/errors.js';
import { type Finding, isError } from '../../base/finding.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { RUN_OPTIONS } from '../../base/run-options.js';
import { type AlignmentOptions, alignArchive } from '../../sign/align/align.js';
import { alignmentFindings } from '../../sign/align/check.js';
import { damageFault } from '../../verify/report/damage.js';
import { checkLevels, type Input, nameOfInput, withPackage } from '../files/input.js';
import { Outputs, type WithBytes } from '../files/outputs.js';

/** Options of `align`. */
export interface AlignOptions extends AlignmentOptions {
  /** The path to write, which may be the input's. Without it the result has `bytes`. */
  output?: string | undefined;
  /** Aligns a file that has a v2 or later signature, and so removes that signature. */
  force?: boolean | undefined;
}

const ALIGN_OPTIONS: OptionNames<AlignOptions> = { ...RUN_OPTIONS, libPageAlignment: true, output: true, force: true };

/** Options of `checkAlignment`. */
export interface CheckAlignmentOptions extends AlignmentOptions {
  /** Makes an error of each warning, such as that of a library which cannot run on 16 KB pages. */
  strict?: boolean | undefined;
}

/** What `align` made. */
export interface AlignResult {
  /** The aligned package, unless it went to `output`. */
  bytes?: Uint8Array;
  findings: Finding[];
}

/** The answer of `checkAlignment`. */
export interface AlignmentReport {
  file: string | null;
  aligned: boolean;
  findings: Finding[];
}

/**
 * Puts stored entries on 4-byte boundaries and stored libraries on pages. `sign` does this too, so it is needed only
 * before signing with another tool.
 *
 * @example
 * await align('app.apk', { output: 'app-aligned.apk' });
 * @throws {ApksealError} `unsignable` if that would break a signature and `force` is not set; `malformed` or `limit`
 * for a damaged file; `exists` if `output` is a key; `io`; `usage`; `aborted`.
 */
export function align(input: Input, options?: AlignOptions & { output?: undefined }): Promise<WithBytes<AlignResult>>;
/** With `output`, the package is written to that path, and the result has no `bytes`. */
export function align(input: Input, options?: AlignOptions): Promise<AlignResult>;
export async function align(input: Input, options: AlignOptions = {}): Promise<AlignResult> {
  refuseNearMisses(options, ALIGN_OPTIONS);
  checkLevels(options);
  const outputs = new Outputs({ signal: options.signal });
  const findings = await outputs.from(input, 'align', async (source) => {
    const opened = await openPackage(host, source, nameOfInput(input));
    const { aligned, findings } = await alignArchive(host, opened, options);
    await outputs.copy(aligned, options.output, options);
    return findings;
  });
  return { ...(outputs.bytes && { bytes: outputs.bytes }), findings };
}

/**
 * Says whether `align` would have anything to mend, and what, and which libraries cannot run on 16 KB pages. It takes an
 * APK, a split set, an app bundle or an .aar. A damaged file is a finding.
 *
 * @example
 * const { aligned, findings } = await checkAlignment('app.apk');
 * @throws {ApksealError} `io` if the file cannot be read; `usage` for a mistyped option.
 */
export async function checkAlignment(input: Input, options: CheckAlignmentOptions = {}): Promise<AlignmentReport> {
  refuseNearMisses(options, { ...ALIGN_OPTIONS, strict: true });
  const check = withPackage(input, (opened) => alignmentFindings(host, opened, options));
  const found = await check.catch((error) => [damageFault(damageOf(error))]);
  const findings = options.strict ? strictFindings(found) : found;
  return { file: nameOfInput(input), aligned: !findings.some(isError), findings };
}
