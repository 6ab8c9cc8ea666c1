// The judge reads no bytes: it is a pure function of the evidence and one API level. It picks the scheme that the level
// goes by and hands over to that scheme's file (v1.ts, v3.ts, hybrid.ts). v2 and later share signer.ts.

import {
  asApksignersRule,
  type BlockScheme,
  type Scheme,
  schemeReadAt,
  v2NeededFault,
  whyAndroidNeedsV2,
  whyApksignerNeedsV2,
  withSignerLimit,
} from '../../../android/rules/schemes.js';
import { Since } from '../../../android/rules/since.js';
import { type Finding, fault } from '../../../base/finding.js';
import { type Certificate, sameCertificate, sameSet } from '../../../x509/certificate.js';
import { damageFault } from '../../report/damage.js';
import type { BlockEvidence, SignerEvidence } from '../evidence/blocks.js';
import type { Evidence } from '../evidence/gather.js';
import { judgeHybrid } from './hybrid.js';
import { blockFaults, possibleSigners } from './signer.js';
import { judgeV1 } from './v1.js';
import { chosenSignerFault, judgeV3 } from './v3.js';
import { accepted, identityIn, rejected, type Verdict, withReasons } from './verdict.js';

/** What one API level makes of the evidence. Every verdict that apkseal gives on an APK comes from here. */
export function judge(evidence: Evidence, level: number): Verdict {
  const { manifest, obstacles, schemes } = evidence;
  const unopened = obstacles.filter(({ since }) => since <= level).map(({ finding }) => finding);
  if (unopened.length > 0) return rejected(schemeReadAt(schemes, level), unopened);
  const verdict = judgeSignature(evidence, level);
  const isByV1 = verdict.holdsFor && verdict.scheme === 'v1' && manifest.state === 'read';
  const need = isByV1 && whyAndroidNeedsV2(manifest.value, level);
  return need ? withReasons(verdict, [v2NeededFault(need)]) : verdict;
}

/** The part that a device asks its verifier. The installer opens the file before, and asks for a new enough scheme after. */
export function judgeSignature(evidence: Evidence, level: number): Verdict {
  const { manifest, archive, schemes } = evidence;
  const scheme = schemeReadAt(schemes, level);
  if (manifest.state === 'damaged') return rejected(scheme, [damageFault(manifest.damage, 'bad-android-manifest')]);
  if (archive.needsZip64) {
    const message = 'The archive depends on ZIP64 records, which APK signatures do not allow for.';
    const advice = 'Sign it again with apkseal, which leaves ZIP64 out wherever the sizes allow.';
    return rejected(scheme, [fault('zip64', message, { cure: 'repack', advice })]);
  }
  const verdict = judgeScheme(evidence, scheme, level);
  const identity = identityIn(verdict);
  if (!identity) return verdict;
  const need = scheme === 'v1' && whyApksignerNeedsV2(manifest.value, level);
  const reason = need ? asApksignersRule(v2NeededFault(need)) : identityFault(schemes, scheme, identity.signers);
  return reason ? withReasons(verdict, [reason]) : verdict;
}

function judgeScheme(evidence: Evidence, scheme: Scheme, level: number): Verdict {
  if (scheme === 'v1') return judgeV1(evidence, level);
  if (scheme === 'v2') return judgeV2(evidence, level);
  return scheme === 'v3.2' ? judgeHybrid(evidence, level) : judgeV3(evidence, scheme, level);
}

function judgeV2(evidence: Evidence, level: number): Verdict {
  const signers = evidence.schemes.v2?.signers ?? [];
  const faults = [
    ...blockFaults(evidence, 'v2', level).map((finding) => withSignerLimit(finding, level)),
    ...signers.flatMap((signer) => chosenSignerFault(signer, level) ?? []),
  ];
  if (faults.length === 0 && level >= Since.v3 && signers.some(({ attributes }) => attributes.claimsV3)) {
    faults.push(
      fault('signature-stripped', 'The v2 signature says that a v3 signature exists, but the file has none.', {
        cure: 'sign-again',
      }),
    );
  }
  return faults.length > 0
    ? rejected('v2', faults)
    : accepted(
        'v2',
        signers.map(({ certificate }) => certificate),
      );
}

const LATER_SCHEMES: Partial<Record<Scheme, readonly BlockScheme[]>> = {
  v1: ['v2', 'v3', 'v3.1'],
  v2: ['v3', 'v3.1'],
  v3: ['v3.1'],
};

export function descendsFrom({ certificate, lineage }: SignerEvidence, ancestor: Certificate): boolean {
  return (lineage ?? [{ certificate }]).some((node) => sameCertificate(node.certificate, ancestor));
}

/**
 * An older scheme must name the signers that the later ones do, or their oldest ancestor. A device would
 * install the file regardless, and then see another app once its Android is upgraded. apksigner refuses too, but for v3 beside v3.1.
 */
function identityFault(schemes: BlockEvidence, scheme: Scheme, signers: readonly Certificate[]): Finding | undefined {
  const differing = LATER_SCHEMES[scheme]?.find((block) => {
    const theirs = possibleSigners(schemes, block);
    if (theirs.length === 0) return false;
    // A v3 signer may itself be a rotated key, and so stand anywhere in the lineage.
    if (scheme === 'v3') return !theirs.every((signer) => descendsFrom(signer, signers[0] as Certificate));
    return !sameSet(signers, originalCertificates(theirs));
  });
  if (!differing) return undefined;
  const finding = fault(
    'signers-differ',
    `The ${scheme} signature and the ${differing} signature are by different signers.`,
    {
      cure: 'sign-again',
      cause: 'The app would change its identity with the Android version.',
      advice: 'Sign it again in one run, with its lineage for a rotated key.',
    },
  );
  return scheme === 'v3' ? finding : asApksignersRule(finding);
}

function originalCertificates(signers: readonly SignerEvidence[]): Certificate[] {
  const [longest] = signers.flatMap(({ lineage }) => (lineage ? [lineage] : [])).sort((a, b) => b.length - a.length);
  return (longest?.slice(0, 1) ?? signers).map(({ certificate }) => certificate);
}
