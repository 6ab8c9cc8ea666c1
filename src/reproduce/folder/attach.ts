import { damageOf } from '../../base/errors.js';
import { type Finding, fault, warning, withRemedy } from '../../base/finding.js';
import { equalBytes } from '../../bytes/bytes.js';
import { toBase64 } from '../../bytes/encodings.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { compareBuilds, openBuild, type Request } from '../compare.js';
import type { Build } from '../rebuild/rebuild.js';
import { Streams } from '../rebuild/streams.js';
import { type CompareReport, unanswered } from '../report.js';
import { layOutExact } from './exact-layout.js';
import { readLayout } from './layout-file.js';
import { FILES, type Folder } from './names.js';
import { readPlainFolder } from './plain-folder.js';
import { ALIGNERS, layOutPlain } from './plain-layout.js';

export interface Attachment {
  report: CompareReport;
  /** Only where the report says yes. */
  signed?: ByteSource;
}

type Candidate = { state: 'fits'; source: ByteSource } | { state: 'misfit'; report: CompareReport };

export function folderFault(error: unknown): Finding {
  const { code, message } = damageOf(error);
  return fault(
    code === 'limit' ? 'limit-exceeded' : 'bad-signature-folder',
    `The signature cannot be attached: ${message}.`,
  );
}

/** Tries each file that the folder could stand for. When none holds, it reports on the likeliest. */
export async function attachFolder(
  platform: Platform,
  folder: Folder,
  source: ByteSource,
  request: Request,
): Promise<Attachment> {
  const opened = await openBuild(platform, source, 'unsigned file');
  if (opened.state === 'refused') return { report: unanswered([opened.finding]) };
  const streams = new Streams(platform, request.signal);
  const candidatesOf = folder.has(FILES.layout) ? exactCandidates : plainCandidates;
  const reports: CompareReport[] = [];
  try {
    for await (const candidate of candidatesOf(streams, folder, opened.build)) {
      if (candidate.state === 'misfit') {
        reports.push(candidate.report);
        continue;
      }
      const report = await compareBuilds(platform, candidate.source, opened.build, request);
      if (report.reproducible) return { report: withCertificateChecked(report, folder), signed: candidate.source };
      if (report.verified) return { report };
      reports.push({ ...report, findings: report.findings.map(withAttachAdvice) });
    }
  } catch (error) {
    return { report: unanswered([folderFault(error)]) };
  }
  return { report: reports[0] as CompareReport };
}

/** Verifying advises to sign again, which is of no use to someone who holds no key. */
function withAttachAdvice(finding: Finding): Finding {
  return finding.severity === 'error' && finding.code.endsWith('-mismatch')
    ? withRemedy(finding, { cure: 'compare' })
    : finding;
}

async function* exactCandidates(streams: Streams, folder: Folder, unsigned: Build): AsyncGenerator<Candidate> {
  const parts = readLayout(folder.get(FILES.layout) as Uint8Array);
  // A file can bear the marks of a signer that deflates anew, and yet have kept its data.
  for (const deflatesAnew of parts.some((part) => 'entry' in part && part.level) ? [true, false] : [false]) {
    const layout = await layOutExact(streams, unsigned, { parts, folder, deflatesAnew });
    yield layout.state === 'fits' ? layout : { state: 'misfit', report: unanswered([], layout.differences) };
  }
}

async function* plainCandidates(streams: Streams, folder: Folder, unsigned: Build): AsyncGenerator<Candidate> {
  const signature = await readPlainFolder(streams.platform, folder);
  const tried: Uint8Array[] = [];
  for (const aligner of ALIGNERS) {
    const layout = await layOutPlain(unsigned, signature, aligner);
    if (layout.state === 'misfit') {
      const message = `The signing block belongs at offset ${signature.block?.offset}, but the entries end at ${layout.entriesEnd}.`;
      yield { state: 'misfit', report: unanswered([fault('content-mismatch', message, { cure: 'compare' })]) };
    } else if (!tried.some((headers) => equalBytes(headers, layout.headers))) {
      tried.push(layout.headers);
      yield layout;
    }
  }
}

/** F-Droid takes this file's word for who signed. */
function withCertificateChecked(report: CompareReport, folder: Folder): CompareReport {
  const stated = folder.get(FILES.certificate);
  if (!stated || report.signers.some(({ certificate }) => certificate === toBase64(stated))) return report;
  const finding = warning(
    'bad-signature-folder',
    `${FILES.certificate} is not a certificate that the app verifies under.`,
  );
  return { ...report, findings: [...report.findings, finding] };
}
