import type { Scheme } from '../../../android/rules/schemes.js';
import type { Finding } from '../../../base/finding.js';
import type { Certificate } from '../../../x509/certificate.js';

/** Who a device takes an app to be signed by. */
export interface Identity {
  signers: Certificate[];
  /** The single signer's past and present certificates, oldest first. Empty without a lineage. */
  history: readonly { certificate: Certificate; flags: number }[];
  /** The signer is the ML-DSA half of a pair, and the classical half is second last in `history`. */
  isHybrid: boolean;
}

/** What one API level makes of a file. There is an identity exactly when there are no faults. */
export interface Verdict {
  scheme: Scheme;
  identity: Identity | undefined;
  faults: readonly Finding[];
  /** Set where the signature holds on a device, and the faults are only apksigner's or ask for a later scheme. */
  holdsFor?: Identity | undefined;
}

export function accepted(scheme: Scheme, signers: Certificate[], history: Identity['history'] = []): Verdict {
  return { scheme, identity: { signers, history, isHybrid: scheme === 'v3.2' }, faults: [] };
}

export function rejected(scheme: Scheme, faults: readonly Finding[]): Verdict {
  return { scheme, identity: undefined, faults };
}

/** Refuses, if there are `faults`, a signature that holds on a device. */
export function refusedDespite(verdict: Verdict, faults: readonly Finding[]): Verdict {
  if (faults.length === 0) return verdict;
  return { ...rejected(verdict.scheme, faults), holdsFor: verdict.identity ?? verdict.holdsFor };
}

export const SIGN_AGAIN = 'Sign it again, or get an untouched copy.';
