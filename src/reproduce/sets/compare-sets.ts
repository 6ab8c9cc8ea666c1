// The signed side is verified as a set. pairing.ts then finds each APK's partner in the rebuild, and each pair is
// compared as any two APKs are. The rebuild may have more: a device holds only a few of an app's splits.

import { type LevelRange, rangeAsked } from '../../android/api-levels.js';
import { findingOf } from '../../android/split-set/in-step.js';
import { abridged, type Finding, isError, note } from '../../base/finding.js';
import { listed, printable } from '../../base/printable.js';
import type { Platform } from '../../crypto/platform.js';
import { signersNamedBy, type VerifyReport } from '../../verify/report/report.js';
import type { SetVerification } from '../../verify/split-set/verify-set.js';
import { acceptedLevels, asStrictly, compareOpened, isSaidAgain, type Request } from '../compare.js';
import { carriedInContainer } from '../extra-data/container.js';
import { readBuild } from '../rebuild/rebuild.js';
import { Streams } from '../rebuild/streams.js';
import type { ComparedApk, CompareReport, Difference } from '../report.js';
import { partnersIn } from './pairing.js';
import type { Apk, Side } from './side.js';

/** `verdict` is that of `signed` as a set, under the pins. Throws for damage that verifying does not report. */
export async function compareSets(
  platform: Platform,
  signed: Side,
  { report: verdict, members }: SetVerification,
  rebuilt: Side,
  request: Request,
): Promise<CompareReport> {
  const { verified, signers } = verdict;
  const partners = partnersIn(signed.set, rebuilt.set);
  const [splits, differences, ofApks]: [ComparedApk[], Difference[][], Finding[]] = [[], [], []];
  for (const [index, apk] of signed.set.members.entries()) {
    const asked = requestFor(apk, signed, request);
    const known = members[index] && yesWithin(members[index], rangeAsked(asked));
    for (const partner of partners.get(apk) ?? [undefined]) {
      const report = partner && (await comparePair(platform, apk, partner, asked, known));
      const reproducible = report?.reproducible ?? false;
      splits.push({ signed: apk.file, rebuilt: partner?.file ?? null, split: apk.app?.split ?? null, reproducible });
      differences.push(report?.differences.map((one) => inApk(apk, one)) ?? unmatched(apk));
      // All else, the verdict on the set has said.
      const isNew = (finding: Finding): boolean => isError(finding) || finding.code === 'carried-over';
      if (verified) ofApks.push(...(report?.findings ?? []).filter(isNew).map((one) => findingOf(apk, one)));
    }
  }
  const findings = verified
    ? [
        ...abridged(ofApks.filter(({ code }) => code !== 'carried-over')),
        ...abridged([
          ...ofApks.filter(({ code }) => code === 'carried-over'),
          ...asStrictly(await carriedAround(platform, signed, rebuilt, request), request),
        ]),
        ...verdict.findings.filter((finding) => !isSaidAgain(finding) && !isOfContainer(finding)),
        ...unusedNotes(rebuilt, [...partners.values()]),
      ]
    : [...verdict.findings, ...acceptedLevels(verdict)];
  const reproducible = verified && splits.every((split) => split.reproducible) && !findings.some(isError);
  return {
    signed: null,
    rebuilt: null,
    reproducible,
    verified,
    signers,
    splits,
    differences: differences.flat(),
    findings,
  };
}

/** The note that only the APKs were checked. */
const isOfContainer = ({ code, severity }: Finding): boolean => code === 'unprotected-entry' && severity === 'info';

/** A split need not state a minimum, and a variant may be for levels past those asked about. The set has met the pins. */
function requestFor({ app }: Apk, { set }: Side, request: Request): Request {
  const minSdkVersion = Math.max(request.minSdkVersion ?? set.minimum, app?.minSdkVersion ?? 1);
  const maxSdkVersion = request.maxSdkVersion && Math.max(request.maxSdkVersion, minSdkVersion);
  return { ...request, minSdkVersion, maxSdkVersion, pins: undefined };
}

/** The yes that verifying the set has already given an APK for all of `range`. Anything else is asked anew. */
function yesWithin(report: VerifyReport, range: LevelRange): VerifyReport | undefined {
  const lastOf = ({ max }: LevelRange): number => max ?? Infinity;
  const levels = report.levels.filter((level) => level.min <= lastOf(range) && lastOf(level) >= range.min);
  const isCovered =
    levels.some(({ min }) => min <= range.min) && levels.some((level) => lastOf(level) >= lastOf(range));
  // A stamp is reported as holding only where every level says yes.
  if (!isCovered || levels.some(({ verified }) => !verified) || (report.sourceStamp && !report.verified))
    return undefined;
  const named = signersNamedBy(levels);
  return {
    ...report,
    verified: true,
    levels,
    signers: report.signers.filter(({ sha256 }) => named.has(sha256)),
    findings: [],
  };
}

function comparePair(
  platform: Platform,
  signed: Apk,
  rebuilt: Apk,
  request: Request,
  known: VerifyReport | undefined,
): Promise<CompareReport> {
  return signed.open((ours) =>
    rebuilt.open(async (theirs) =>
      compareOpened(platform, await readBuild(ours), await readBuild(theirs), request, known),
    ),
  );
}

function inApk({ file }: Apk, difference: Difference): Difference {
  return { ...difference, apk: file, message: `${printable(file)}: ${difference.message}` };
}

/** Of one that cannot be read, the verdict says so. */
function unmatched({ file, app }: Apk): Difference[] {
  if (!app) return [];
  const what = app.split === null ? 'a base APK' : `the split ${app.split}`;
  const message = printable(`${file} is ${what}, which the rebuild lacks for that variant.`);
  const cause = 'The rebuild is of another version, or was made for another device or in another mode.';
  return [{ entry: null, apk: file, kind: 'missing', message, cause }];
}

async function carriedAround(platform: Platform, signed: Side, rebuilt: Side, { signal }: Request): Promise<Finding[]> {
  const { container } = signed;
  if (!container) return [];
  const other = rebuilt.container && (await readBuild(rebuilt.container));
  return carriedInContainer(new Streams(platform, signal), await readBuild(container), container.entries, other);
}

function unusedNotes({ set }: Side, partners: readonly Set<Apk | undefined>[]): Finding[] {
  const used = new Set(partners.flatMap((some) => [...some]));
  const files = set.members.filter((apk) => !used.has(apk)).map(({ file }) => file);
  if (files.length === 0) return [];
  return [
    note('not-compared', `The signed app has nothing for these APKs of the rebuild: ${printable(listed(files, 10))}.`),
  ];
}
