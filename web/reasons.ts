// One cause often gives many findings: one for each scheme, entry or run of levels. This gathers them into reasons,
// each under a title for people who have never heard of a scheme.

import { joinRanges, type LevelRange } from '../src/android/api-levels.js';
import { withoutErrorName } from '../src/android/rules/install/rule.js';
import { type Finding, isError } from '../src/base/finding.js';
import { groupedBy, NameSet } from '../src/base/name-maps/name-map.js';
import { adviceOn, isMendedBySigning } from './advice.js';

export interface Reason {
  title: string;
  /** Empty where it holds for no level in particular. */
  levels: LevelRange[];
  facts: string[];
  cures: string[];
  /** Android's names for it, to search for. */
  androidErrors: string[];
  signingMends: boolean;
  /** The bytes may not be those that their author made. */
  isDamage: boolean;
}

interface Cause {
  title: string;
  codes: RegExp;
  /** In place of the findings' advice. */
  cure?: string;
  signingMends?: true;
  isDamage?: true;
}

/** The first that fits counts. */
const CAUSES: readonly Cause[] = [
  {
    title: 'It is not signed',
    codes: /^not-signed$/,
    cure: 'Android installs only signed apps. Any key will do for a first install, even a new one.',
    signingMends: true,
  },
  {
    title: 'It was changed after it was signed',
    codes: /^(content|whole-file|block-signature|v1-(entry|manifest|signature))-mismatch$|^v1-entry-|-stripped$/,
    cure: 'If you did not change it, it is damaged or was tampered with: download it again. If you did, sign it again.',
    isDamage: true,
    signingMends: true,
  },
  { title: 'It lacks the kind of signature that is needed', codes: /^v[12]-needed$/, signingMends: true },
  {
    title: 'Its signature cannot be used',
    codes: /^(v1|block|hybrid)-|^(bad-lineage|signer-ranges|signers-differ|too-many-signers|disabled-algorithm)$/,
    signingMends: true,
  },
  {
    title: 'It is not packed as Android needs',
    codes: /^(resource-table|misaligned-entry|compressed-entry)$/,
    signingMends: true,
  },
  {
    title: 'The file is damaged',
    codes: /^(damaged-archive|unreadable-(file|entry)|android-cannot-open)$/,
    isDamage: true,
  },
  { title: 'It is in a ZIP format that Android cannot verify', codes: /^zip64$/, signingMends: true },
  { title: 'It is not an app that Android installs', codes: /^not-a-package$/ },
  { title: 'It is beyond what apkseal checks', codes: /^limit-exceeded$/ },
  { title: 'Android refuses its manifest', codes: /^(bad-android-manifest|manifest-refused|bad-name)$/ },
  { title: 'It needs a newer Android', codes: /needs-newer-android$/ },
  { title: 'It was built for too old an Android', codes: /target-too-old$/ },
  { title: 'It is a test build', codes: /^test-only$/ },
  { title: 'A part of the app is missing', codes: /^missing-(split|code)$/ },
  { title: 'These are not the files of one whole app', codes: /^(bad-split-set|split-out-of-step)$/ },
  {
    title: 'Its native code does not fit the device',
    codes: /^(no-matching-abi|library-needs-relink|damaged-library)$/,
  },
  { title: 'The two are signed with different keys', codes: /^update-signer-mismatch$/ },
  { title: 'It is older than the installed version', codes: /^update-downgrade$/ },
  { title: 'The two are different apps', codes: /^update-other-package$/ },
  { title: 'Its shared user ID does not carry over', codes: /^update-shared-user$/ },
  { title: 'The update does not install even by itself', codes: /^update-not-verified$/ },
  { title: 'The first app cannot have been installed', codes: /^installed-not-verified$/ },
  { title: 'It breaks a rule', codes: /^/ },
];

export const unique = <T extends string>(items: readonly T[]): T[] => [...new NameSet(items)];

export function reasonsOf(findings: readonly Finding[]): Reason[] {
  const groups = groupedBy(findings.filter(isError), ({ code }) => CAUSES.findIndex(({ codes }) => codes.test(code)));
  return [...groups].map(([index, group]) => reasonOf(CAUSES[index] as Cause, group));
}

function reasonOf({ title, cure, signingMends, isDamage }: Cause, group: readonly Finding[]): Reason {
  return {
    title,
    levels: unionOf(group.flatMap(({ levels }) => levels ?? [])),
    facts: factsOf(group),
    cures: cure ? [cure] : unique(group.map(adviceOn)).filter(Boolean),
    androidErrors: unique(group.flatMap(({ androidError }) => androidError ?? [])),
    isDamage: isDamage ?? false,
    signingMends: signingMends ?? group.every(isMendedBySigning),
  };
}

/** The title says all of a missing signature. v2 and v3 digest the same bytes, so a change to those is one fact. */
function factsOf(findings: readonly Finding[]): string[] {
  const firstChange = findings.find(({ code }) => code === 'content-mismatch');
  const addsToIt = (finding: Finding): boolean =>
    finding.cure !== 'sign' && (finding.code !== 'content-mismatch' || finding === firstChange);
  return unique(findings.filter(addsToIt).map(withoutErrorName));
}

function unionOf(ranges: readonly LevelRange[]): LevelRange[] {
  const union: LevelRange[] = [];
  for (const { min, max } of ranges.toSorted((a, b) => a.min - b.min)) {
    const last = union.at(-1);
    if (!last || (last.max !== null && last.max < min)) union.push({ min, max });
    else if (last.max !== null) last.max = max === null ? null : Math.max(max, last.max);
  }
  return joinRanges(union);
}
