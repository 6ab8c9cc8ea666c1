import type { Scheme } from '../android/rules/schemes.js';
import type { Platform } from '../crypto/platform.js';
import { signerReport } from '../verify/report/report.js';
import type { Certificate } from '../x509/certificate.js';

/** One step by which a signature reaches the bytes that it protects. */
export interface ChainLink {
  /**
   * Under v1, in order: `entry`, `section`, `main-section`, `manifest`, `signature`, `certificate`.
   * Later schemes have `content`, `signature`, `certificate` and `lineage`. `format` is a part that cannot be read.
   */
  kind:
    | 'entry'
    | 'section'
    | 'main-section'
    | 'manifest'
    | 'content'
    | 'signature'
    | 'certificate'
    | 'lineage'
    | 'format';
  title: string;
  holds: boolean;
  /** The digest that the package states, and the one computed. Base64 under v1, as stored, and hex otherwise. */
  stated?: string;
  computed?: string;
  /** The stored text that was digested, with its line ends. */
  text?: string;
  /** For `content`: the digest of each 1 MiB chunk, in hex. */
  chunks?: string[];
  details: { label: string; value: string }[];
  /** Why it is broken. */
  problem?: string;
}

/** From the bytes up to the certificate, for one signer. */
export interface SignatureChain {
  scheme: Scheme;
  /** Such as `META-INF/CERT.SF` or `v2 signer #1`. */
  signer: string;
  holds: boolean;
  links: ChainLink[];
}

export function detailsOf(values: Readonly<Record<string, string | number | undefined>>): ChainLink['details'] {
  return Object.entries(values).flatMap(([label, value]) =>
    value === undefined ? [] : { label, value: String(value) },
  );
}

export function brokenLink(kind: ChainLink['kind'], title: string, problem: string): ChainLink {
  return { kind, title, holds: false, details: [], problem };
}

export function certificateLink(platform: Platform, certificate: Certificate): ChainLink {
  const { subject, key, sha256 } = signerReport(platform, certificate);
  return {
    kind: 'certificate',
    title: 'The certificate that holds the key',
    holds: true,
    details: detailsOf({ subject, key, 'SHA-256': sha256 }),
  };
}
