import { throwIfAborted, unsignable, usageError } from '../../base/errors.js';
import { warning } from '../../base/finding.js';
import type { RunOptions } from '../../base/run-options.js';
import { NO_BYTES } from '../../bytes/bytes.js';
import { toUtf8 } from '../../bytes/encodings.js';
import { readRange } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import type { CheckedSigner } from '../../keys/signer.js';
import {
  encodeWholeFileSignature,
  OTA_CERTIFICATE,
  SIGNED_OF_END_RECORD,
  wholeFileAlgorithm,
} from '../../schemes/ota/whole-file.js';
import { isJavaSignatureFile } from '../../schemes/v1/java-names.js';
import { writeSignatureBlock } from '../../schemes/v1/signature-block.js';
import { toPem } from '../../x509/pem.js';
import type { Archive } from '../../zip/archive.js';
import { deflate } from '../../zip/content/deflate.js';
import { END_RECORD } from '../../zip/format.js';
import { refuseHiddenEntries } from '../../zip/streaming/hidden-entries.js';
import { ArchiveWriter } from '../../zip/write/writer.js';
import { subjectOf } from '../apk/plan/succession.js';
import { newestTime } from '../jar/layout.js';
import type { OpenOutput, Signed } from '../signed.js';
import { endArchive } from '../stream.js';

/** A signer takes its message whole, and this is the most that Node signs at once. */
const LARGEST = 2 ** 31 - 1;

/** Entries keep their order and headers: the metadata of an A/B package states offsets into it. */
export async function signOta(
  platform: Platform,
  archive: Archive,
  [signer, second]: readonly CheckedSigner[],
  options: RunOptions,
  open: OpenOutput,
): Promise<Signed> {
  if (!signer || second) throw usageError('A whole-file signature has exactly one signer.');
  const algorithm = wholeFileAlgorithm(signer.certificate);
  if (typeof algorithm === 'string') throw unsignable(`${subjectOf(signer)} cannot sign an OTA package: ${algorithm}.`);
  await refuseHiddenEntries(platform, archive, { signal: options.signal });
  const writer = await ArchiveWriter.without(archive, ({ key }) => key === OTA_CERTIFICATE || isJavaSignatureFile(key));
  writer.copyUpTo(archive.end.directory.offset);
  writer.add(
    OTA_CERTIFICATE,
    await deflate(platform, toUtf8(toPem('CERTIFICATE', signer.certificate.encoded))),
    newestTime(archive),
  );
  const layout = endArchive(writer, NO_BYTES);
  const signedLength = layout.size - END_RECORD.size + SIGNED_OF_END_RECORD;
  if (signedLength > LARGEST)
    throw unsignable('It has 2 GiB or more, and apkseal signs an OTA package in memory. Use signapk.');

  const sink = await open();
  const signed = await readRange(layout.source(), 0, signedLength);
  // Recovery takes the first certificate to be the signer's.
  const signature = await writeSignatureBlock(
    { ...signer, chain: [signer.certificate] },
    { ...algorithm, style: algorithm.key === 'EC' ? 'combined' : 'key' },
    signed,
  );
  throwIfAborted(options.signal);
  sink.write(signed, 0);
  sink.write(encodeWholeFileSignature(signature), signed.length);
  options.onProgress?.({ done: archive.source.size, total: archive.source.size });
  const weak = warning(
    'weak-algorithm',
    'The whole-file signature uses SHA-1, since recovery goes by the hash in the certificate.',
  );
  return {
    kind: 'ota',
    schemes: ['whole-file'],
    signers: [signer],
    findings: algorithm.hash === 'SHA-1' ? [weak] : [],
  };
}
