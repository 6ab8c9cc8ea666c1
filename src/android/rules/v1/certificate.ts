import { parseAsn1 } from '../../../asn1/reader.js';
import { unlessDamaged } from '../../../base/parsed.js';
import { type Certificate, type Extension, ExtensionOid, extensionOf } from '../../../x509/certificate.js';
import { certificateRefusal, paddedKeyRefusal } from '../readers/boringssl.js';
import { sunCertificateRefusal } from '../readers/sun-pkcs.js';
import { Since } from '../since.js';

const DIGITAL_SIGNATURE = 0x80;
/** digitalSignature and nonRepudiation. */
const SIGNING_USES = 0xc0;

/** RFC 5280 4.2: a certificate with any other critical extension must be refused. */
const UNDERSTOOD = new Set([15, 17, 19, 30, 31, 32, 33, 36, 37, 54].map((arc) => `2.5.29.${arc}`));

/**
 * Why a v1 signature by this certificate does not count, on Android as in Java. Neither who issued it nor whether it
 * has expired matters. `sun.security.pkcs.SignerInfo`
 */
export function certificateObjection(certificate: Certificate): string | undefined {
  const unknown = certificate.extensions.find(({ oid, critical }) => critical && !UNDERSTOOD.has(oid));
  if (unknown) return `has the unknown critical extension ${unknown.oid}`;
  const usage = extensionOf(certificate, ExtensionOid.keyUsage);
  if (!usage) return undefined;
  return usesIn(usage) & SIGNING_USES ? undefined : 'has a key usage that does not allow signing';
}

/** What one level holds against a v1 signer's certificate besides. */
export function signerRefusal(certificate: Certificate, level: number): string | undefined {
  const critical = (wanted: string): Extension | undefined =>
    certificate.extensions.find((extension) => extension.critical && extension.oid === wanted);
  const usage = critical(ExtensionOid.keyUsage);
  // Harmony hands over the certificate and not just its key. `Signature.initVerify`
  if (level < Since.sunPkcs7 && usage && !(usesIn(usage) & DIGITAL_SIGNATURE))
    return 'has a critical key usage without digitalSignature';
  // `X509_supported_extension`
  if (level >= Since.strictCertificates && critical(ExtensionOid.distributionPoints))
    return 'marks its CRL distribution points as critical';
  return (
    paddedKeyRefusal(certificate) ??
    certificateRefusal(certificate, level, true) ??
    sunCertificateRefusal(certificate, level)
  );
}

function usesIn({ value }: Extension): number {
  return unlessDamaged(() => parseAsn1(value).bits()[0]) ?? 0;
}
