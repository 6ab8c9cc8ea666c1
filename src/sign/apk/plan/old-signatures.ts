import { PIN_LIST, STAMP_ENTRY } from '../../../android/entries.js';
import { unsignable } from '../../../base/errors.js';
import { equalBytes } from '../../../bytes/bytes.js';
import type { Platform } from '../../../crypto/platform.js';
import { type Pair, PairId, pairValue, type SigningBlock } from '../../../schemes/signing-block/block.js';
import { readBlockSigners } from '../../../schemes/signing-block/signer.js';
import { isListedWhenSigning, MANIFEST } from '../../../schemes/v1/names.js';
import type { Archive } from '../../../zip/archive.js';
import { readEntry } from '../../../zip/content/content.js';
import type { Entry } from '../../../zip/entry.js';
import type { Fate } from '../../align/aligned-entries.js';
import type { SignRequest } from '../../settings.js';
import type { SignPlan } from './plan.js';

/** What survives of the signatures that the input has. Nothing does, unless a signature is being appended. */
export interface Survivors {
  fateOf(entry: Entry): Fate;
  pairs: Pair[];
  /** Encoded, to stand before the new v2 signers. */
  v2Signers: Uint8Array[];
}

export async function planSurvivors(
  platform: Platform,
  archive: Archive,
  block: SigningBlock | undefined,
  request: SignRequest,
  plan: SignPlan,
): Promise<Survivors> {
  await refuseForeignStamp(platform, archive, request);
  const keepsStamp = request.appendSignature && !plan.stamp;
  const fateOf = ({ key }: Entry): Fate => {
    // apksigner leaves the old bytes of these two in place.
    if (key === PIN_LIST || (key === STAMP_ENTRY && !keepsStamp)) return 'unlist';
    // It also drops folders, which Android has no use for.
    return (request.appendSignature ? key !== MANIFEST || !plan.v1 : isListedWhenSigning(key)) ? 'keep' : 'drop';
  };
  if (!request.appendSignature) return { fateOf, pairs: [], v2Signers: [] };

  const taken = plan.v1?.signers.find(
    ({ files }) => archive.byKey.has(files.signatureFile) || archive.byKey.has(files.block),
  );
  if (taken)
    throw unsignable(`It already has ${taken.files.signatureFile}. Give the new signer another v1 signer name.`);
  const v2 = pairValue(block, PairId.v2);
  const writes = (scheme: string): boolean => plan.blocks.some((planned) => planned.scheme === scheme);
  if (pairValue(block, PairId.v3) || (v2 && writes('v3'))) {
    throw unsignable('A signature cannot be appended where v3 is involved: v3 allows only one signer.');
  }
  const replaced: number[] = [
    PairId.padding,
    ...(writes('v2') ? [PairId.v2] : []),
    ...(keepsStamp ? [] : [PairId.stamp, PairId.oldStamp]),
  ];
  return {
    fateOf,
    pairs: block?.pairs.filter(({ id }) => !replaced.includes(id)) ?? [],
    v2Signers: v2 && writes('v2') ? readBlockSigners('v2', v2).map(({ encoded }) => encoded) : [],
  };
}

async function refuseForeignStamp(platform: Platform, archive: Archive, { stamp }: SignRequest): Promise<void> {
  const entry = archive.byKey.get(STAMP_ENTRY);
  if (!entry || !stamp || stamp.overwrite) return;
  const named = await readEntry(platform, archive, entry, 'hintFile');
  if (equalBytes(named, platform.hash('SHA-256', stamp.signer.certificate.encoded))) return;
  throw unsignable('It already has a source stamp by another key. --force-stamp-overwrite replaces it.');
}
