import { hexDigest } from '../../../api/drop-ins/apksigner.js';
import { fromBase64 } from '../../../bytes/encodings.js';
import type { SignerReport } from '../../../verify/report/report.js';
import { type Certificate, parseCertificate } from '../../../x509/certificate.js';
import { formatName } from '../../../x509/name.js';
import { toPem } from '../../../x509/pem.js';
import { type Arguments, BOOLEAN, type Option } from '../../options/parse.js';

export const PRINT_OPTIONS: readonly Option[] = [
  { name: '--print-certs', value: BOOLEAN, help: "Show each signer's certificate" },
  { name: '--print-certs-pem', value: BOOLEAN, help: 'The same, with its PEM' },
  { name: '--verbose', aliases: ['-v'], value: BOOLEAN, help: 'Say more' },
];

/** Asking for PEM turns --print-certs on, and a later `--print-certs false` turns both off. */
export function printsCertificates({ given }: Arguments): boolean {
  const last = given.findLast(
    ({ name, value }) => name === '--print-certs' || (name === '--print-certs-pem' && value === 'true'),
  );
  return last?.value === 'true';
}

export function certificateOf({ certificate }: SignerReport): Certificate {
  return parseCertificate(fromBase64(certificate) as Uint8Array);
}

/** The lines that scripts parse, each behind `label`. */
export function certificateLines(
  args: Arguments,
  label: string,
  { subject, encoded, publicKey, storedKey }: Certificate,
): string[] {
  const digests = (of: string, bytes: Uint8Array): string[] =>
    (['SHA-256', 'SHA-1', 'MD5'] as const).map((hash) => `${of} ${hash} digest: ${hexDigest(hash, bytes)}`);
  const key = [
    `key algorithm: ${publicKey.type}`,
    `key size (bits): ${publicKey.bits}`,
    ...digests('public key', storedKey),
  ];
  const lines = [
    `certificate DN: ${formatName(subject)}`,
    ...digests('certificate', encoded),
    ...(args.boolean('--verbose') ? key : []),
  ];
  return [
    ...lines.map((line) => `${label} ${line}`),
    ...(args.boolean('--print-certs-pem') ? toPem('CERTIFICATE', encoded).trim().split('\n') : []),
  ];
}
