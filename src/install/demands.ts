// A yes holds only on a device that has what the app needs. These notes say what that is.
import { type Finding, note } from '../base/finding.js';
import { NameSet } from '../base/name-maps/name-map.js';
import { listed, printable } from '../base/printable.js';
import { isLeavingSharedUser } from './rules/update-rules.js';
import type { Trial } from './trial.js';

export function demandsOf({ level, apks, base }: Trial): Finding[] {
  if (!base) return [];
  const claims = apks.map(({ declared }) => declared.claims);
  const libraries = claims.flatMap(({ libraries }) => libraries).filter(({ since }) => since <= level);
  const demand = (names: readonly string[], sentence: (list: string) => string): Finding[] =>
    names.length > 0 ? [note('device-demand', printable(sentence(listed([...new NameSet(names)], 5))))] : [];
  const id = isLeavingSharedUser(base, level) ? undefined : base.declared.sharedUserId;
  return [
    ...demand(id ? [id] : [], () =>
      id?.startsWith('android.uid.')
        ? `It asks for the system's user ID ${id}, so it installs only where the system is signed with its key.`
        : `Any other app with the shared user ID ${id} must have its signer.`,
    ),
    ...demand(
      libraries.map(({ name }) => name),
      (list) => `The device must have each shared library that it requires: ${list}.`,
    ),
    ...demand(
      base.declared.claims.permissions.map(({ name }) => name),
      (list) => `No app of another signer may declare one of its permissions: ${list}.`,
    ),
    ...demand(
      claims.flatMap(({ authorities }) => authorities),
      (list) => `No other app may have one of its provider authorities: ${list}.`,
    ),
  ];
}
