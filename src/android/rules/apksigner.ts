// apksigner refuses some files that a device takes. Stores run it, so apkseal refuses them too, and says whose rule it is.
import type { Finding } from '../../base/finding.js';

/** By identity, since a message may end in any words that the package holds. A copy counts as Android's fault. */
const apksignersOwn = new WeakSet<Finding>();

export function asApksignersRule(finding: Finding): Finding {
  if (isApksignersRule(finding)) return finding;
  const marked = { ...finding, message: `${finding.message} That is apksigner's rule, not Android's.` };
  apksignersOwn.add(marked);
  return marked;
}

/** A verdict with only such faults must mean that a device has found none, so they may not end the checks early. */
export function isApksignersRule(finding: Finding): boolean {
  return apksignersOwn.has(finding);
}
