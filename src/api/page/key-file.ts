// What the web page shows of a keystore or a certificate. None of it is public.

import { ApksealError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { FingerprintReport } from '../../explain/fingerprint-report.js';
import { identifyFile } from '../../keys/identify/identify.js';
import { type FileKind, KINDS } from '../../keys/identify/kinds.js';
import { readWhole } from '../files/input.js';
import { fingerprint } from '../keys/fingerprint.js';

export type KeyFileOverview =
  { state: 'read'; report: FingerprintReport } | { state: 'locked' } | { state: 'unreadable'; reason: string };

const UNREAD_KEYSTORES: readonly FileKind[] = [KINDS.UBER, KINDS.BCFKS, KINDS.PBMAC1];

/** Null for a file of another kind. It is `locked` only if its certificates cannot be read without a password. */
export async function keyFileOverview(file: File, password?: string): Promise<KeyFileOverview | null> {
  if (file.size > LIMITS.keyFile.most) return null;
  const bytes = await readWhole(file, 'keyFile');
  const kind = identifyFile(bytes);
  if (!kind || (kind.family !== 'key' && !UNREAD_KEYSTORES.includes(kind))) return null;
  try {
    return { state: 'read', report: await fingerprint({ name: file.name, bytes }, { password }) };
  } catch (error) {
    if (!(error instanceof ApksealError)) throw error;
    return error.code === 'password-needed' ? { state: 'locked' } : { state: 'unreadable', reason: error.message };
  }
}
