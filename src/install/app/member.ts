// Reads one APK, once, and keeps only what the rules ask about, so that a set of many takes little memory.

import { rangeAsked } from '../../android/api-levels.js';
import { ANDROID_MANIFEST, RESOURCE_TABLE } from '../../android/entries.js';
import { libraryWarnings } from '../../android/libraries.js';
import { type AppInfo, type AppManifest, readAppManifest } from '../../android/manifest.js';
import type { OpenedPackage } from '../../android/open-package.js';
import { KIND_NAMES, type PackageKind } from '../../android/package-kind.js';
import { isLibrary, LIBRARY_ALIGNMENT } from '../../android/rules/alignment.js';
import type { Obstacle } from '../../android/rules/archive.js';
import type { PlacedEntry } from '../../android/rules/install/rule.js';
import { Since } from '../../android/rules/since.js';
import type { ApksealError } from '../../base/errors.js';
import { type Finding, fault, withRemedy } from '../../base/finding.js';
import { type Parsed, tryReading } from '../../base/parsed.js';
import { viewOf } from '../../bytes/bytes.js';
import { readRange } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { type Evidence, gatherEvidence, gatherOutline } from '../../verify/apk/evidence/gather.js';
import { runsFor, type Verification } from '../../verify/apk/verify-apk.js';
import type { Question } from '../../verify/question.js';
import { damageFault } from '../../verify/report/damage.js';
import { type Entry, hasUnknownMethod, isDeflated, nameOf } from '../../zip/entry.js';
import { LOCAL_HEADER, Method } from '../../zip/format.js';
import type { Contradiction } from '../../zip/headers/entry-checker.js';
import { headerLength } from '../../zip/headers/local-header.js';
import type { DevicesAsked } from '../question.js';
import { type Declared, readDeclarations } from './read-declarations.js';
import { type Signature, signatureAt } from './signature.js';

export interface ReadMember {
  state: 'read';
  file: string;
  app: AppInfo;
  /** By API level from 1, up to the last that is known. A resource may give levels different values. */
  declarations: Declared[];
  entries: PlacedEntry[];
  obstacles: Obstacle[];
  /** What the manifest's data is, where its compression method is unknown. Each level takes it for one of the two. */
  manifestData: 'stored' | 'deflated' | undefined;
  /** For each run of the levels that may be asked about. */
  signatures: Signature[];
}

export type Member = ReadMember | { state: 'unopened' | 'no-manifest'; file: string; finding: Finding };

/** `gathered` saves the pass over the file, for a caller that has made one for these levels. */
export async function readMember(
  platform: Platform,
  apk: OpenedPackage,
  file: string,
  question: Question & Partial<DevicesAsked>,
  gathered?: Evidence,
): Promise<Member> {
  const { manifest, manifestData } = await manifestOf(platform, apk);
  const outline = { ...(gathered ?? (await gatherOutline(platform, apk))), manifest };
  const noManifest = (damage: ApksealError): Member =>
    unreadMember('no-manifest', file, damageFault(damage, 'bad-android-manifest'));
  if (manifest.state === 'damaged') return noManifest(manifest.damage);
  const { app } = manifest.value;
  const declarations = await tryReading(readDeclarations(manifest.value));
  if (declarations.state === 'damaged') return noManifest(declarations.damage);

  // A split is judged from its base's minimum, which may not be known yet.
  const runs = runsFor(outline, rangeAsked(question, app.split === null ? app.minSdkVersion : Since.splits));
  const levels = runs.map(({ min }) => min);
  const evidence = gathered ?? (await gatherEvidence(platform, outline, levels, question));
  const mayBeMapped =
    app.split !== null || declarations.value.some((one) => !one.extractsLibraries || one.usesEmbeddedDex);
  return {
    state: 'read',
    file,
    app,
    declarations: declarations.value,
    entries: await placeEntries(platform, evidence, mayBeMapped, question.pageSize === LIBRARY_ALIGNMENT),
    obstacles: outline.obstacles,
    manifestData,
    signatures: runs.map((run) => signatureAt(evidence, run)),
  };
}

export function unreadMember(state: 'unopened' | 'no-manifest', file: string, finding: Finding): Member {
  return { state, file, finding: finding.cure ? finding : withRemedy(finding, { cure: 'get-again' }) };
}

export function notAnApp(file: string, kind: PackageKind): Member {
  const advice = 'Give an APK or a split set. bundletool makes one of an app bundle.';
  const message = `It is ${KIND_NAMES[kind]}, which Android does not install.`;
  return unreadMember('no-manifest', file, fault('not-a-package', message, { cure: 'give-other-files', advice }));
}

/** Where its method is unknown and it cannot be read as stored, it is read as the levels do that take it as deflated. */
async function manifestOf(
  platform: Platform,
  apk: OpenedPackage,
): Promise<{ manifest: Parsed<AppManifest>; manifestData: ReadMember['manifestData'] }> {
  const { archive } = apk;
  const manifest = await tryReading(apk.manifest());
  const entry = archive.byKey.get(ANDROID_MANIFEST);
  if (!entry || !hasUnknownMethod(entry)) return { manifest, manifestData: undefined };
  if (manifest.state === 'read') return { manifest, manifestData: 'stored' };
  const inflated = await tryReading(readAppManifest(platform, archive, { ...entry, method: Method.deflated }));
  return { manifest: inflated.state === 'read' ? inflated : manifest, manifestData: 'deflated' };
}

/** Reading a v1 signature changes which headers a pass checks, so both questions must agree on reading it. */
export function servesForInstalling({ report, evidence, verdicts }: Verification): boolean {
  const isBase = report.kind === 'apk' && report.app?.split === null;
  return isBase && (evidence.v1.state === 'absent' || verdicts.some(({ scheme }) => scheme === 'v1'));
}

async function placeEntries(
  platform: Platform,
  { archive, contradictions }: Evidence,
  mayBeMapped: boolean,
  hasLargePages: boolean,
): Promise<PlacedEntry[]> {
  const clausesOn = (wanted: Contradiction['part']): Map<Entry, string> =>
    new Map(contradictions.filter(({ part }) => part === wanted).map(({ entry, clause }) => [entry, clause]));
  const [headers, descriptors] = [clausesOn('header'), clausesOn('descriptor')];
  const placed: PlacedEntry[] = [];
  const isOfInterest = ({ key }: Entry): boolean =>
    key === RESOURCE_TABLE || key.endsWith('.dex') || key.startsWith('lib/') || (hasLargePages && key.endsWith('.so'));
  for (const entry of archive.table.select(isOfInterest)) {
    const { key, headerOffset } = entry;
    const [isStored, contradiction] = [!isDeflated(entry), headers.get(entry)];
    const matters = isStored && !contradiction && (mayBeMapped || key === RESOURCE_TABLE);
    const header = matters ? viewOf(await readRange(archive.source, headerOffset, LOCAL_HEADER.size)) : undefined;
    const dataOffset = header && headerOffset + headerLength(header, 0);
    const onLargePages =
      hasLargePages && isLibrary(entry) ? await libraryWarnings(platform, archive, entry) : undefined;
    placed.push({
      name: nameOf(entry),
      isStored,
      dataOffset,
      contradiction,
      wrongDescriptor: descriptors.get(entry),
      onLargePages,
    });
  }
  return placed;
}

export function readMembersOf(members: readonly Member[]): ReadMember[] {
  return members.filter((member) => member.state === 'read');
}
