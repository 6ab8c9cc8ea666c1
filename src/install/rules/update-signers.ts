import type { Remedy } from '../../base/finding.js';
import { CAPABILITY_FLAGS } from '../../schemes/lineage/capabilities.js';
import type { Identity } from '../../verify/apk/judge/verdict.js';
import { type Certificate, isAmong, sameSet, sameSigners } from '../../x509/certificate.js';

/** Why the package manager lets an update's signers through. */
export type SignerContinuity = 'same-signers' | 'rotation' | 'rollback' | 'upgrade-key-set';

export function continuityOf(installed: Identity, update: Identity): SignerContinuity | undefined {
  if (grants(update, installed, CAPABILITY_FLAGS.installedData))
    return sameSet(installed.signers, update.signers) ? 'same-signers' : 'rotation';
  return grants(installed, update, CAPABILITY_FLAGS.rollback) ? 'rollback' : undefined;
}

/** Whether either app's lineage lets the other's signers share a user ID, or a permission. `doesSignatureMatchForPermissions` */
export function mayShare(one: Identity, other: Identity, capability: 'sharedUid' | 'permission'): boolean {
  return grants(other, one, CAPABILITY_FLAGS[capability]) || grants(one, other, CAPABILITY_FLAGS[capability]);
}

/** The certificates that sign now: one, or both halves of a hybrid pair. */
function active({ signers, history, isHybrid }: Identity): Certificate[] {
  return isHybrid ? history.slice(-2).map(({ certificate }) => certificate) : signers;
}

/** Whether `holder` trusts all that `other` signs with, for the capability `flag`. */
function grants(holder: Identity, other: Identity, flag: number): boolean {
  if (holder.signers.length > 1 || other.signers.length > 1) return sameSigners(holder.signers, other.signers);
  const trusted = [
    ...holder.signers,
    ...holder.history
      .slice(0, -1)
      .filter(({ flags }) => flags & flag)
      .map(({ certificate }) => certificate),
  ];

  if (!active(other).every((certificate) => isAmong(trusted, certificate))) return false;
  if (!holder.isHybrid && !other.isHybrid) return true;
  // A pair is kept whole or replaced whole: half of one may not sign on, alone or beside a new partner.
  return (
    sameSet(active(holder), active(other)) || !active(other).some((certificate) => isAmong(active(holder), certificate))
  );
}

/** The way out of a signer mismatch, from what the two histories have in common. */
export function remedyForMismatch(installed: Identity, update: Identity): Remedy {
  const holds = (identity: Identity, other: Identity): boolean =>
    identity.history.some(({ certificate }) => isAmong(active(other), certificate));
  const cure = 'use-installed-key';
  if ((installed.isHybrid || update.isHybrid) && (holds(installed, update) || holds(update, installed))) {
    const advice =
      'A hybrid pair must be kept whole, or be replaced by new keys whose lineage holds every key that signs now.';
    return { cure, advice };
  }
  if (holds(update, installed))
    return { cure: 'change-lineage', cause: 'The lineage denies the installed key the installed-data capability.' };
  if (holds(installed, update)) {
    const cause = 'The installed app has rotated away from this key and allows no rollback.';
    return { cure, cause, advice: 'Sign with its newest key and its lineage.' };
  }
  const advice =
    "Sign the update with the installed app's key, or rotate from that key with a lineage (API 28 and later). Otherwise users must uninstall first, and lose their data.";
  return { cure, advice };
}
