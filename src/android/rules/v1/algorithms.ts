import type { ClassicalKeyType, HashName } from '../../../crypto/algorithms.js';

/** Supported from this level on, and also up to `early` where a later release dropped it for a while. */
type Support = { since: number; early?: number };

/** A SignerInfo names its algorithm by the key's OID alone, or by an OID for key and hash together. */
export type OidStyle = 'key' | 'combined';

const both = (support: Support): Record<OidStyle, Support> => ({ key: support, combined: support });

// What devices were found to accept, as Google's conformance files record it. A digest paired with
// the OID of another digest, which only API 21 to 23 let through, is not accepted here.
const SUPPORT: Readonly<Record<ClassicalKeyType, Partial<Record<HashName, Record<OidStyle, Support>>>>> = {
  RSA: {
    MD5: { key: { since: 1 }, combined: { since: 21, early: 8 } },
    'SHA-1': both({ since: 1 }),
    'SHA-224': both({ since: 21, early: 8 }),
    'SHA-256': both({ since: 18, early: 8 }),
    'SHA-384': { key: { since: 18 }, combined: { since: 21 } },
    'SHA-512': { key: { since: 18 }, combined: { since: 21 } },
  },
  DSA: {
    'SHA-1': { key: { since: 1 }, combined: { since: 9 } },
    'SHA-224': { key: { since: 22 }, combined: { since: 21 } },
    'SHA-256': { key: { since: 22 }, combined: { since: 21 } },
  },
  EC: {
    'SHA-1': both({ since: 18 }),
    'SHA-224': both({ since: 21 }),
    'SHA-256': { key: { since: 18 }, combined: { since: 21 } },
    'SHA-384': { key: { since: 18 }, combined: { since: 21 } },
    'SHA-512': { key: { since: 18 }, combined: { since: 21 } },
  },
};

export interface V1Algorithm {
  key: ClassicalKeyType;
  hash: HashName;
  style: OidStyle;
}

/** The level from which every Android verifies it, if there is one. */
export function supportedSince({ key, hash, style }: V1Algorithm): number | undefined {
  return SUPPORT[key][hash]?.[style].since;
}

export function isSupportedAt({ key, hash, style }: V1Algorithm, level: number): boolean {
  const support = SUPPORT[key][hash]?.[style];
  return support !== undefined && (level >= support.since || level <= (support.early ?? 0));
}

/** In the style that Android has known longest. */
export function algorithmWith(key: ClassicalKeyType, hash: HashName): V1Algorithm {
  return { key, hash, style: key === 'DSA' && hash !== 'SHA-1' ? 'combined' : 'key' };
}

/** SHA-256 where `minSdk` allows, else SHA-1. */
export function algorithmFor(key: ClassicalKeyType, minSdk: number): V1Algorithm {
  const [strong, weak] = [algorithmWith(key, 'SHA-256'), algorithmWith(key, 'SHA-1')];
  const since = (algorithm: V1Algorithm): number => supportedSince(algorithm) as number;
  return since(strong) <= Math.max(minSdk, since(weak)) ? strong : weak;
}
