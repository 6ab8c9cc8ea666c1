import { type LineageOutput, type LineageResult, rotateKey } from '../../../api/keys/lineage.js';
import { usageError } from '../../../base/errors.js';
import type { Capabilities } from '../../../schemes/lineage/capabilities.js';
import { refuseOptionFile } from '../files/targets.js';
import { type Arguments, BOOLEAN, type Option } from '../parse.js';
import { hasKeyOptions, signerFromArguments } from './signer.js';

/** apksigner's options for what a key may do once it is in the past. */
export const CAPABILITY_OPTIONS: readonly (Option & { capability: keyof Capabilities })[] = [
  {
    section: 'What a past key may do',
    name: '--set-installed-data',
    capability: 'installedData',
    value: BOOLEAN,
    help: 'Apps signed with it can be updated to the newer key',
  },
  {
    name: '--set-shared-uid',
    capability: 'sharedUid',
    value: BOOLEAN,
    help: 'Apps signed with it can share the user ID',
  },
  {
    name: '--set-permission',
    capability: 'permission',
    value: BOOLEAN,
    help: 'Apps signed with it get signature permissions',
  },
  { name: '--set-rollback', capability: 'rollback', value: BOOLEAN, help: 'It can still sign updates. Off by default' },
  { name: '--set-auth', capability: 'auth', value: BOOLEAN, help: 'Authenticators still trust it' },
];

export function capabilityChanges(args: Arguments): Partial<Capabilities> {
  const given = CAPABILITY_OPTIONS.filter(({ name }) => args.has(name));
  return Object.fromEntries(given.map(({ name, capability }) => [capability, args.boolean(name)]));
}

export function capabilityNames(capabilities: Capabilities): string {
  const granted = CAPABILITY_OPTIONS.filter(({ capability }) => capabilities[capability]);
  return granted.map(({ name }) => name.replace('--set-', '')).join(', ') || 'none';
}

export const ROTATION_OPTIONS: readonly Option[] = [
  { name: '--old-signer', help: 'The options that follow are for the newest key so far' },
  { name: '--new-signer', help: 'The options that follow are for the key that it vouches for' },
];

/** The options that follow each of `openers`. A key or a capability before the first would belong to no one. */
export function keyGroups(args: Arguments, openers: readonly string[]): Arguments[] {
  const [before, ...groups] = args.groups(openers) as [Arguments, ...Arguments[]];
  if (hasKeyOptions(before) || Object.keys(capabilityChanges(before)).length > 0)
    throw usageError(
      `Key options and capabilities go after ${openers.length > 1 ? 'one of ' : ''}${openers.join(', ')}.`,
    );
  return groups;
}

export async function rotateFromArguments(args: Arguments, target: LineageOutput): Promise<LineageResult> {
  const openers = ROTATION_OPTIONS.map(({ name }) => name);
  const groups = keyGroups(args, openers);
  const [old, next] = openers.map((opener) => groups.find((group) => group.has(opener)));
  if (!old || !next || groups.length > 2) throw usageError('A rotation takes one --old-signer and one --new-signer.');
  if (target.output !== undefined) refuseOptionFile(args, target.output);
  return rotateKey({
    ...target,
    lineage: args.text('--in'),
    oldSigner: await signerFromArguments(old, 'the old signer'),
    newSigner: await signerFromArguments(next, 'the new signer'),
    oldCapabilities: capabilityChanges(old),
    newCapabilities: capabilityChanges(next),
  });
}
