// A pin says whom the user trusts. This file holds what pins come to, and the one rule that signing and verifying both
// apply; text.ts reads those that are text, and content.ts those in a file.

import { ApksealError } from '../../base/errors.js';
import { type Finding, fault } from '../../base/finding.js';
import { listed, printable } from '../../base/printable.js';
import { toColonHex, toHex } from '../../bytes/encodings.js';
import type { Platform } from '../../crypto/platform.js';

interface Lifetime {
  /** Above it they were rotated away. */
  lastLevel: number | null;
  /** The earlier set had APKs under them alone, for older devices. A later one may hold such APKs too. */
  signsVariants?: boolean;
}

/** Certificates that may sign, as lower-case hex: each a SHA-256, or a SHA-1. */
export type Trust =
  /** Any of them, alone or beside other trusted ones. */
  | ({ form: 'each'; fingerprints: string[] } & Lifetime)
  /** All of them and no other. To Android, a part of an app's signers is somebody else. */
  | ({ form: 'together'; fingerprints: string[] } & Lifetime)
  /** AppVerifier's text: any line for one signer, and all the lines for several. */
  | { form: 'app'; fingerprints: string[]; packageName: string };

/** Plain data, so that a thread can be given it. */
export interface Pins {
  trusts: Trust[];
  /** The files that they were read from. */
  paths: string[];
}

/** Who signs a package, as one API level sees it. */
interface Claim {
  certificates: readonly Uint8Array[];
  packageName: string | null;
  /** Null for a package that has one verdict for all levels. Only the newest key of a rotation counts for it. */
  level: number | null;
  /** Other signers stand beside these, which are not known here. */
  isPartial?: boolean | undefined;
  /** An APK that a set holds for other devices than those of `level`. */
  isForOthers?: boolean | undefined;
}

/** The levels at which the pins begin to say something else. */
export function pinBoundaries(pins: Pins | undefined): number[] {
  return pins?.trusts.flatMap((trust) => (trust.form !== 'app' && trust.lastLevel ? trust.lastLevel + 1 : [])) ?? [];
}

/** For a package that is judged. Empty only where the pins accept the claim. */
export function pinFaults(platform: Platform, pins: Pins, claim: Claim): Finding[] {
  const objection = pinObjection(platform, pins, claim);
  const advice = 'Distrust the file. If the app has several signers or a rotated key, expect each of its certificates.';
  return objection ? [fault('unexpected-signer', `It ${objection}.`, { cure: 'distrust', advice })] : [];
}

/** For a package that is yet to be signed. */
export function refuseUnexpectedKey(platform: Platform, pins: Pins | undefined, claim: Claim): void {
  const objection = pins && pinObjection(platform, pins, claim);
  if (objection === undefined) return;
  const lines = [
    `Nothing was written, since the result would not be as expected: it ${objection}.`,
    ...claim.certificates.map((each) => `The key given has the SHA-1 ${toColonHex(platform.hash('SHA-1', each))}.`),
  ];
  throw new ApksealError('key-mismatch', lines.join('\n'));
}

/** Why the pins refuse the claim, as a clause that follows "it". Undefined only where they accept it. */
function pinObjection(platform: Platform, { trusts }: Pins, claim: Claim): string | undefined {
  const { packageName, level } = claim;
  const names = [...new Set(trusts.flatMap((trust) => (trust.form === 'app' ? [trust.packageName] : [])))];
  if (names.length > 0 && (packageName === null || !names.includes(packageName))) {
    const actual = packageName === null ? 'has no package name to check' : `is the package ${printable(packageName)}`;
    return `${actual}, and the pin is for ${listed(names)}`;
  }
  const signers = claim.certificates.map((certificate) => ({
    sha256: toHex(platform.hash('SHA-256', certificate)),
    sha1: toHex(platform.hash('SHA-1', certificate)),
  }));
  if (signers.length === 0) return 'has no signer';
  const isIn = ({ fingerprints }: Trust, { sha256, sha1 }: (typeof signers)[number]): boolean =>
    fingerprints.includes(sha256) || fingerprints.includes(sha1);
  const inForce = trusts.filter((trust) =>
    trust.form === 'app'
      ? trust.packageName === packageName
      : trust.lastLevel === null ||
        (level !== null && level <= trust.lastLevel) ||
        (trust.signsVariants && claim.isForOthers),
  );

  const isTrustedAlone = (signer: (typeof signers)[number]): boolean =>
    inForce.some((trust) => trust.form === 'each' && isIn(trust, signer));
  if (signers.every(isTrustedAlone)) return undefined;
  const isWhole = (trust: Trust): boolean =>
    claim.isPartial === true ||
    trust.fingerprints.length === signers.length ||
    (trust.form === 'app' && signers.length === 1);
  const holdingAll = inForce.filter((trust) => signers.every((signer) => isIn(trust, signer)));
  if (holdingAll.some(isWhole)) return undefined;

  const named = (some: typeof signers): string => listed(some.map(({ sha256 }) => sha256));
  const strangers = signers.filter((signer) => !inForce.some((trust) => isIn(trust, signer)));
  const expected = [...new Set(inForce.flatMap(({ fingerprints }) => fingerprints))];
  const wanted = expected.length > 0 ? `. Expected: ${listed(expected, 8)}` : '';
  if (strangers.length === 0)
    return `is signed by ${named(signers)}, which is not the expected set of signers${wanted}`;
  const isRetired = strangers.every((signer) => trusts.some((trust) => trust.form !== 'app' && isIn(trust, signer)));
  const why = isRetired ? 'the earlier package has replaced by a newer key' : 'is not the expected certificate';
  return `is signed by ${named(strangers)}, which ${why}${wanted}`;
}
