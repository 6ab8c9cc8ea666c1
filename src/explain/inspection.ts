import { EVERY_LEVEL, joinRanges, type LevelRange } from '../android/api-levels.js';
import type { Bundle } from '../android/bundle/bundle.js';
import type { ModuleDelivery } from '../android/bundle/module-manifest.js';
import type { Scheme } from '../android/rules/schemes.js';
import { damageOf } from '../base/errors.js';
import { type Finding, fault, isError } from '../base/finding.js';
import { LIMITS } from '../base/limits.js';
import { ifRead, unlessDamaged } from '../base/parsed.js';
import { hexId } from '../bytes/encodings.js';
import { type ByteSource, readRange } from '../bytes/source.js';
import type { Platform } from '../crypto/platform.js';
import { type Capabilities, capabilitiesOf } from '../schemes/lineage/capabilities.js';
import { PAIR_NAMES } from '../schemes/signing-block/block.js';
import { BLOCK_SCHEMES } from '../schemes/signing-block/signer.js';
import { isCheckedByAndroid, isListedWhenSigning } from '../schemes/v1/names.js';
import { alignmentFindings } from '../sign/align/check.js';
import type { Evidence } from '../verify/apk/evidence/gather.js';
import { judge } from '../verify/apk/judge/judge.js';
import { type Identity, identityIn, type Verdict } from '../verify/apk/judge/verdict.js';
import { runsFor, type Verification } from '../verify/apk/verify-apk.js';
import { damageFault } from '../verify/report/damage.js';
import type { VerifyReport } from '../verify/report/report.js';
import type { Examined } from '../verify/verify-package.js';
import { certificateId } from '../x509/certificate.js';
import { parseSignedData } from '../x509/cms/cms.js';
import { isDeflated, nameOf } from '../zip/entry.js';
import { certificatesIn, certificatesInBlock, type FoundCertificate, reportedCertificates } from './certificates.js';
import { LAST_V1_LEVEL } from './explanation.js';
import { odditiesOf } from './oddities.js';
import { type FileRegion, regionsOf } from './regions.js';
import { type V1Cost, v1CostOf } from './v1-cost.js';

/** Three separate facts about one scheme. */
export interface SchemeStatus {
  scheme: Scheme;
  present: boolean;
  /** An Android that reads it would accept it, whether or not the app runs there. */
  valid: boolean;
  /** One of the API levels asked about goes by it. */
  used: boolean;
  usedBy: LevelRange[];
}

/** What a package holds about its signing, beyond the verdict. */
export interface PackageContents {
  schemes: SchemeStatus[];
  /** Every certificate in the file, whether or not what it signed holds. */
  certificates: FoundCertificate[];
  /** The longest key history, oldest first. */
  lineage: { sha256: string; capabilities: Capabilities }[];
  signingBlock: { offset: number; size: number; pairs: { id: string; name: string | null; size: number }[] } | null;
  regions: FileRegion[];
  /** `protectedByV1` is false for all under `META-INF`, which Android does not check. */
  entries: { name: string; size: number; compressed: boolean; protectedByV1: boolean }[];
  /** Entries that can be changed unnoticed on an API level that goes by v1. */
  unprotectedEntries: string[];
  /** What `checkAlignment` says. */
  alignment: { aligned: boolean; findings: Finding[] } | null;
  v1Cost: V1Cost | null;
  /** Only for an app bundle. The base comes first. */
  modules?: ModuleReport[];
}

/** The answer of `inspect`. */
export interface Inspection extends VerifyReport, PackageContents {}

const NO_CONTENTS: Readonly<PackageContents> = {
  schemes: [],
  certificates: [],
  lineage: [],
  signingBlock: null,
  regions: [],
  entries: [],
  unprotectedEntries: [],
  alignment: null,
  v1Cost: null,
};

/** `examined` must have been thorough. */
export async function inspectionOf(platform: Platform, examined: Examined, source: ByteSource): Promise<Inspection> {
  if ('evidence' in examined) return inspectEvidence(platform, examined);
  return { ...inspectReport(platform, examined.report), ...(await asSignatureBlock(platform, source)) };
}

/** For a package of which there is only a report, such as a split set. */
export function inspectReport(platform: Platform, report: VerifyReport): Inspection {
  return { ...report, ...structuredClone(NO_CONTENTS), certificates: reportedCertificates(platform, report.signers) };
}

async function asSignatureBlock(platform: Platform, source: ByteSource): Promise<Partial<Inspection>> {
  const bytes = await readRange(source, 0, Math.min(source.size, LIMITS.signatureFile.most));
  const signedData = unlessDamaged(() => parseSignedData(bytes));
  if (!signedData) return {};
  const message = 'This is a PKCS#7 signature by itself. Without the files that it signs, nothing can be verified.';
  const findings = [fault('not-a-package', message, { authority: 'apkseal' })];
  return { certificates: certificatesInBlock(platform, signedData), findings };
}

async function inspectEvidence(platform: Platform, verification: Verification): Promise<Inspection> {
  const { report, evidence } = verification;
  const { archive, v1 } = evidence;
  const verdicts = runsFor(evidence, EVERY_LEVEL).map(({ min }) => judge(evidence, min));
  const schemes = schemeStatuses(evidence, report, verdicts);
  const block = ifRead(evidence.block);
  const sections = ifRead(ifRead(v1)?.manifest)?.sections;
  const isProtected = (key: string): boolean =>
    Boolean(sections?.has(key)) && (report.kind !== 'apk' || isCheckedByAndroid(key));
  const exposed = schemes[0]?.used
    ? archive.entries.filter(({ key }) => isListedWhenSigning(key) && !isProtected(key))
    : [];
  const misalignment =
    report.kind === 'apk'
      ? await alignmentFindings(platform, verification.opened, {}).catch((error) => [damageFault(damageOf(error))])
      : undefined;
  const bundle = await verification.opened.bundle();
  return {
    ...report,
    findings: [...report.findings, ...odditiesOf(archive)],
    schemes,
    certificates: certificatesIn(platform, verification),
    lineage: longestHistory(evidence, verdicts).map(({ certificate, flags }) => ({
      sha256: certificateId(platform, certificate),
      capabilities: capabilitiesOf(flags),
    })),
    signingBlock: block
      ? {
          offset: block.offset,
          size: block.size,
          pairs: block.pairs.map(({ id, value }) => ({
            id: hexId(id),
            name: PAIR_NAMES.get(id) ?? null,
            size: value.length,
          })),
        }
      : null,
    regions: regionsOf(evidence),
    entries: archive.entries.map((entry) => ({
      name: nameOf(entry),
      size: entry.size,
      compressed: isDeflated(entry),
      protectedByV1: isProtected(entry.key),
    })),
    unprotectedEntries: exposed.map(nameOf),
    alignment: misalignment ? { aligned: !misalignment.some(isError), findings: misalignment } : null,
    v1Cost: await v1CostOf(platform, evidence),
    ...(bundle && { modules: moduleReports(bundle) }),
  };
}

function schemeStatuses(evidence: Evidence, report: VerifyReport, verdicts: readonly Verdict[]): SchemeStatus[] {
  const isV1Valid = report.kind === 'apk' ? identityIn(judge(evidence, LAST_V1_LEVEL)) !== undefined : report.verified;
  return (['v1', ...BLOCK_SCHEMES] as const).map((scheme) => {
    const present = scheme === 'v1' ? evidence.v1Signers.length > 0 : evidence.schemes[scheme] !== undefined;
    const valid =
      scheme === 'v1' ? isV1Valid : verdicts.some((verdict) => verdict.scheme === scheme && identityIn(verdict));
    const usedBy = joinRanges(
      report.levels.filter((level) => present && level.scheme === scheme).map(({ min, max }) => ({ min, max })),
    );
    return { scheme, present, valid, used: usedBy.length > 0, usedBy };
  });
}

function longestHistory(evidence: Evidence, verdicts: readonly Verdict[]): Identity['history'] {
  const accepted = verdicts.map((verdict) => identityIn(verdict)?.history ?? []);
  const stated = Object.values(evidence.schemes).flatMap(({ signers }) => signers.map(({ lineage }) => lineage ?? []));
  return [...accepted.reverse(), ...stated].sort((a, b) => b.length - a.length)[0] ?? [];
}

/** One module of an app bundle. Its `type` and `delivery` are null where its manifest cannot be read. */
export interface ModuleReport {
  name: string;
  /** `base`, `feature`, or what the manifest says, such as `asset-pack`. */
  type: string | null;
  delivery: ModuleDelivery | null;
}

function moduleReports({ modules }: Bundle): ModuleReport[] {
  return modules.map(({ name, manifest }) => {
    const { type = null, delivery = null } = ifRead(manifest) ?? {};
    return { name, type, delivery };
  });
}
