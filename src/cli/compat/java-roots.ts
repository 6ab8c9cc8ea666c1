import { unlessDamaged } from '../../base/parsed.js';
import { type Certificate, parseCertificate } from '../../x509/certificate.js';
import { readPem } from '../../x509/pem.js';

/** The runtime's bundled roots, which stand in for Java's cacerts. */
export function bundledRoots(): Certificate[] {
  // Loading it takes milliseconds, and few lines need it.
  const { rootCertificates } = process.getBuiltinModule('node:tls');
  return rootCertificates.flatMap(readPem).flatMap(({ bytes }) => unlessDamaged(() => parseCertificate(bytes)) ?? []);
}
