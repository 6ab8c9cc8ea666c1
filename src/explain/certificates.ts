import { isDebugCertificate } from '../android/rules/keys/keys.js';
import { ifRead } from '../base/parsed.js';
import { fromBase64 } from '../bytes/encodings.js';
import type { Platform } from '../crypto/platform.js';
import type { Verification } from '../verify/apk/verify-apk.js';
import type { SignerReport } from '../verify/report/report.js';
import { type Certificate, certificateId, parseCertificate } from '../x509/certificate.js';
import { type SignedData, signerCertificate } from '../x509/cms/cms.js';
import { type CertificateDetails, certificateDetails } from '../x509/details.js';
import { isWeakKey } from '../x509/public-key.js';
import { nameOf } from '../zip/entry.js';

/** A certificate, and where the file has it. */
export interface FoundCertificate extends SignerReport, CertificateDetails {
  /** Such as `signer in META-INF/CERT.RSA`, `v3 signer #1` or `source stamp`. */
  roles: string[];
  weakKey: boolean;
  debugKey: boolean;
}

type Sighting = readonly [certificate: Certificate, role: string];

export function certificatesIn(
  platform: Platform,
  { evidence: { v1, schemes }, stamp }: Verification,
): FoundCertificate[] {
  const v1Signers = ifRead(v1)?.signers ?? [];
  const blockSigners = Object.values(schemes).flatMap(({ signers }) => signers);
  return gather(platform, [
    ...v1Signers.flatMap(({ block, entries }) =>
      block.state === 'read' ? sightingsIn(block.value.signedData, nameOf(entries.block)) : [],
    ),
    ...blockSigners.flatMap(({ label, chain }) =>
      chain.map((certificate, index): Sighting => [certificate, index === 0 ? label : `chain of ${label}`]),
    ),
    ...blockSigners.flatMap(({ lineage }) =>
      (lineage ?? []).map(({ certificate }): Sighting => [certificate, 'lineage']),
    ),
    ...(stamp?.certificate ? [[stamp.certificate, 'source stamp'] as const] : []),
    ...(stamp?.lineage ?? []).map(({ certificate }): Sighting => [certificate, 'lineage of the source stamp']),
  ]);
}

/** For a split set or an OTA package, whose report is all that is kept. */
export function reportedCertificates(platform: Platform, signers: readonly SignerReport[]): FoundCertificate[] {
  return gather(
    platform,
    signers.map(({ certificate }) => [parseCertificate(fromBase64(certificate) as Uint8Array), 'signer']),
  );
}

/** For a CERT.RSA by itself. */
export function certificatesInBlock(platform: Platform, signedData: SignedData): FoundCertificate[] {
  return gather(platform, sightingsIn(signedData, 'the PKCS#7 file'));
}

/** The certificates that SignerInfos name come first, wherever they stand in the bag. */
function sightingsIn(signedData: SignedData, name: string): Sighting[] {
  const signers = signedData.signerInfos.flatMap((info) => signerCertificate(signedData, info) ?? []);
  const others = signedData.certificates.filter((certificate) => !signers.includes(certificate));
  return [
    ...signers.map((c): Sighting => [c, `signer in ${name}`]),
    ...others.map((c): Sighting => [c, `also in ${name}`]),
  ];
}

function gather(platform: Platform, sightings: readonly Sighting[]): FoundCertificate[] {
  const found = new Map<string, FoundCertificate>();
  for (const [certificate, role] of sightings) {
    const id = certificateId(platform, certificate);
    const known = found.get(id) ?? {
      ...certificateDetails(platform, certificate),
      sha256: id,
      roles: [] as string[],
      weakKey: isWeakKey(certificate.publicKey),
      debugKey: isDebugCertificate(certificate),
    };
    if (!known.roles.includes(role)) known.roles.push(role);
    found.set(id, known);
  }
  return [...found.values()];
}
