import { damageOf } from '../../base/errors.js';
import { type Finding, isError } from '../../base/finding.js';
import { checkLimit } from '../../base/limits.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import { fromBase64, toUtf8 } from '../../bytes/encodings.js';
import { type ByteSource, readRange } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { META_INF } from '../../schemes/v1/names.js';
import { damageFault } from '../../verify/report/damage.js';
import type { SignerReport, VerifyReport } from '../../verify/report/report.js';
import { readEntry } from '../../zip/content/content.js';
import { commentOf } from '../../zip/directory/end-record.js';
import { isDeflated } from '../../zip/entry.js';
import { ExtraId, extraFields } from '../../zip/format.js';
import { examineSigned, openBuild, type Request, type SignedBuild } from '../compare.js';
import { fieldsOf } from '../rebuild/fields.js';
import type { Item } from '../rebuild/items.js';
import { fillerAt } from '../rebuild/padding.js';
import { type Build, localExtra } from '../rebuild/rebuild.js';
import { rewriteSeenIn } from '../rebuild/rewrites.js';
import { deflateLevelOf } from '../rebuild/signature-entries.js';
import { Streams } from '../rebuild/streams.js';
import { encodePackings, LARGEST_FILLER, type Packings, unusualPacking } from './differences-file.js';
import { describeLayout } from './exact-layout.js';
import { checkParts, encodeLayout, type Part } from './layout-file.js';
import { FILES, type Folder, limitFor } from './names.js';
import { readPlainFolder } from './plain-folder.js';
import { ALIGNERS, layOutPlain } from './plain-layout.js';

export interface Extraction {
  /** Empty when a finding is an error. */
  folder: Folder;
  signers: SignerReport[];
  findings: Finding[];
}

export async function extractFolder(platform: Platform, source: ByteSource, request: Request): Promise<Extraction> {
  const refused = (findings: Finding[]): Extraction => ({ folder: new Map(), signers: [], findings });
  const opened = await openBuild(platform, source, 'signed file');
  if (opened.state === 'refused') return refused([opened.finding]);
  const streams = new Streams(platform, request.signal);
  try {
    const examined = await examineSigned(streams, opened.build, request);
    const { report, findings } = examined;
    if (!report.verified || findings.some(isError)) return refused(findings);
    return { folder: await folderOf(streams, examined), signers: report.signers, findings };
  } catch (error) {
    return refused([damageFault(damageOf(error))]);
  }
}

async function folderOf(streams: Streams, { build, signature, report }: SignedBuild): Promise<Folder> {
  const folder = new Map<string, Uint8Array>();
  const inFolder = new Map<number, Part>();
  const packings: Packings = { filler: await firstFiller(build), files: new Map() };
  const v1 = [...signature.items.values()].filter(({ entry }) => entry.key.startsWith(META_INF));
  const nameOf = ({ entry }: Item): string => entry.key.slice(META_INF.length);
  const areStorable = canBeFiles(v1.map(nameOf));
  for (const item of areStorable ? v1 : []) {
    const file = nameOf(item);
    folder.set(file, await readEntry(streams.platform, build.archive, item.entry, 'jarManifest'));
    const level = await deflateLevelOf(streams, build, item);
    if (level !== undefined || !isDeflated(item.entry)) inFolder.set(item.entry.index, { file, level });
    packings.files.set(item.entry.key, unusualPacking(fieldsOf(build, item), level));
  }
  if (build.block) {
    folder.set(FILES.block, await readRange(build.source, build.block.offset, build.block.size));
    folder.set(FILES.blockOffset, toUtf8(`${build.block.offset}\n`));
    // apksigcopier reads this file only beside a block.
    const differences = encodePackings(packings);
    if (differences) folder.set(FILES.differences, differences);
  }
  if (v1.length === 0) folder.set(FILES.certificate, certificateOf(report));
  if (!areStorable || v1.length < signature.items.size || !(await saysEnough(streams, build, folder, packings))) {
    const parts = await describeLayout(build, signature, inFolder);
    checkParts(parts);
    const layout = encodeLayout(parts);
    checkLimit('signatureLayout', layout.length);
    folder.set(FILES.layout, layout);
  }
  return folder;
}

/** The names come from a stranger. Two that differ only in case are one file on macOS and Windows. */
function canBeFiles(names: readonly string[]): boolean {
  const distinct = new NameSet(names.map((name) => name.toLowerCase()));
  return distinct.size === names.length && names.every((name) => limitFor(name) !== undefined);
}

async function firstFiller({ source, items: [first] }: Build): Promise<number | undefined> {
  const size = first && (await fillerAt(source, first.gap));
  return size !== undefined && size <= LARGEST_FILLER ? size : undefined;
}

/** That of the v3 signer, else the first. */
function certificateOf({ levels, signers }: VerifyReport): Uint8Array {
  const id = levels.find(({ scheme }) => scheme === 'v3')?.signers[0];
  const { certificate } = signers.find(({ sha256 }) => sha256 === id) ?? (signers[0] as SignerReport);
  return fromBase64(certificate) as Uint8Array;
}

/** The unsigned file is not at hand, so all that a signer may have added or changed counts against. */
async function saysEnough(streams: Streams, signed: Build, folder: Folder, { filler }: Packings): Promise<boolean> {
  const { archive, block, lastGap } = signed;
  const items = [...signed.items];
  const statedFiller = (block && filler) ?? 0;
  const hasGaps = items.some(({ gap }, index) => gap.end - gap.start !== (index === 0 ? statedFiller : 0));
  const hasPaddedEnd = (!block && lastGap.end > lastGap.start) || commentOf(archive.end).at(-1) === 0;
  const hasAlignmentField = items.some((item) =>
    extraFields(localExtra(item)).some(({ id }) => id === ExtraId.alignment),
  );
  if (hasGaps || hasPaddedEnd || hasAlignmentField || rewriteSeenIn(signed)) return false;
  const plain = await layOutPlain(signed, await readPlainFolder(streams.platform, folder), ALIGNERS[0]);
  return plain.state === 'fits' && streams.areEqual(plain.source, signed.archive.source);
}
