import { compare } from '../../api/reproduce/compare.js';
import { usageError } from '../../base/errors.js';
import { listed } from '../../base/printable.js';
import { COMPARE_OPTIONS, compareOptionsOf } from '../options/compare.js';
import { comparisonLines, reservation } from '../print/comparison.js';
import { withProgress } from '../print/progress.js';
import { answer } from '../process/answer.js';
import { type Program, program } from '../process/command.js';

export const run: Program = program({
  usage: ['compare [options] SIGNED... REBUILT'],
  about:
    'Says whether SIGNED verifies and is REBUILT plus a signature. If not, it says what differs, entry by entry, and exits with 1. A signature that REBUILT has is set aside. Each is an APK, an app bundle or a split set. SIGNED may also be the APKs that one device has, and REBUILT the whole set.',
  examples: ['compare published.apk rebuilt.apk'],
  common: ['--expect-signer', '--strict', '--json'],
  options: COMPARE_OPTIONS,
  async run(args) {
    const [files, rebuilt] = [args.operands.slice(0, -1), args.operands.at(-1)];
    if (files.length === 0 || rebuilt === undefined)
      throw usageError('compare takes the signed file, or its splits, and then the rebuild.');
    const signed = listed(files);
    const options = compareOptionsOf(args);
    const report = await withProgress('comparing', (onProgress) =>
      compare(files.length > 1 ? files : (files[0] as string), rebuilt, { ...options, onProgress }),
    );
    const headline = report.reproducible
      ? `${rebuilt} reproduces ${signed}${reservation(report.findings)}`
      : `${rebuilt} does not reproduce ${signed}`;
    return answer(args, report.reproducible, report, () => [headline, ...comparisonLines(report)]);
  },
});
