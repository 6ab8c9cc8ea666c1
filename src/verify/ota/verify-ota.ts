import type { OpenedPackage } from '../../android/open-package.js';
import { hasWholeFileFooter } from '../../android/package-kind.js';
import { type Finding, fault, warning } from '../../base/finding.js';
import { tryParsing } from '../../base/parsed.js';
import { piecesOf } from '../../bytes/pieces.js';
import { sliceSource } from '../../bytes/source.js';
import type { Platform } from '../../crypto/platform.js';
import { readWholeFileSignature, wholeFileAlgorithm } from '../../schemes/ota/whole-file.js';
import { findJavaSigners } from '../../schemes/v1/java-names.js';
import { POLICY_WITH_SHA1 } from '../../schemes/v1/java-policy.js';
import { algorithmOf } from '../../schemes/v1/signature-block.js';
import type { Certificate } from '../../x509/certificate.js';
import { parseSignedData, signerCertificate } from '../../x509/cms/cms.js';
import { holdsForDigest } from '../../x509/digest-signature.js';
import type { Archive } from '../../zip/archive.js';
import { refuseHiddenEntries } from '../../zip/streaming/hidden-entries.js';
import { judgeJar } from '../jar/judge-jar.js';
import type { Question } from '../question.js';
import type { VerifyReport } from '../report/report.js';
import { wholeReport } from '../report/whole-report.js';

/** By recovery's rules, but for the one that only a device can apply: that the certificate is among those it trusts. */
export async function verifyOta(
  platform: Platform,
  { file, archive }: OpenedPackage,
  question: Question,
): Promise<VerifyReport> {
  const about = { file, kind: 'ota' } as const;
  const signer = await wholeFileSigner(platform, archive, question);
  if ('code' in signer) return wholeReport(platform, about, [], [signer]);
  await refuseHiddenEntries(platform, archive, { isSigned: () => true, signal: question.signal });
  // Older tools wrote a JAR signature too. Recovery does not read it, but one that is false must not pass.
  const jar =
    findJavaSigners(archive).signers.length > 0
      ? await judgeJar(platform, archive, question, POLICY_WITH_SHA1)
      : undefined;
  const weak = signer.isWeak ? [warning('weak-algorithm', 'The whole-file signature uses SHA-1, which is weak.')] : [];
  return wholeReport(platform, about, [signer.certificate], [...(jar?.faults ?? []), ...weak]);
}

async function wholeFileSigner(
  platform: Platform,
  archive: Archive,
  question: Question,
): Promise<{ certificate: Certificate; isWeak: boolean } | Finding> {
  if (!hasWholeFileFooter(archive)) {
    const cause = 'A tool that rewrites the archive removes it.';
    return fault('not-signed', 'It has no whole-file signature, which is the one that recovery checks.', {
      cure: 'sign',
      cause,
    });
  }
  const { signature, signedLength } = readWholeFileSignature(archive.end);
  const unusable = (why: string): Finding =>
    fault('whole-file-mismatch', `The whole-file signature does not hold: ${why}.`, { cure: 'sign-again' });
  const parsed = tryParsing(() => parseSignedData(signature));
  if (parsed.state === 'damaged') return unusable(parsed.damage.message);
  const signedData = parsed.value;
  const [info] = signedData.signerInfos;
  const certificate = info && signerCertificate(signedData, info);
  if (!info || !certificate) return unusable('it does not hold the certificate of its signer');
  if (info.signedAttributes) return unusable('it has signed attributes, which recovery does not read');
  const algorithm = wholeFileAlgorithm(certificate);
  if (typeof algorithm === 'string') return unusable(algorithm);
  const stated = algorithmOf(info);
  if (stated?.hash !== algorithm.hash || stated.key !== algorithm.key)
    return unusable(`its certificate calls for ${algorithm.hash} with ${algorithm.key}, and it uses another algorithm`);

  const hasher = platform.createHash(algorithm.hash);
  for await (const piece of piecesOf(sliceSource(archive.source, 0, signedLength), question)) {
    hasher.update(piece);
    await platform.breathe();
  }
  const holds = await holdsForDigest(certificate.publicKey, algorithm.hash, hasher.digest(), info.signature);
  return holds ? { certificate, isWeak: algorithm.hash === 'SHA-1' } : unusable('the file was changed after signing');
}
