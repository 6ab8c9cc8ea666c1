import type { SlottedToken } from '../../../platform/node/pkcs11/token.js';
import type { Arguments, Option } from '../parse.js';
import { askPassword, resolvePassword } from '../secrets/passwords.js';
import { isInteractive } from '../secrets/prompt.js';

export const TOKEN_OPTIONS: readonly Option[] = [
  {
    section: 'Key in a token',
    name: '--pkcs11-module',
    value: 'LIBRARY',
    help: "A PKCS#11 token's library. --ks-pass is its PIN, and --ks-key-alias the label of a key or its certificate",
  },
  { name: '--pkcs11-token', value: 'LABEL', help: 'Which token, where there are several' },
];

/** No user can type these. The apksigner drop-in puts them in place of Java's configuration. */
export const [SLOT_ID, SLOT_INDEX] = ['slot', 'slotListIndex'];

/** `label` says in the prompt whose token it is. */
export async function tokenFromArguments(args: Arguments, label: string): Promise<SlottedToken> {
  const what = `token PIN for ${label}`;
  const spec = args.text('--ks-pass') ?? 'stdin';
  const isAsked = spec === 'stdin';
  const [id, index] = [args.text(SLOT_ID), args.text(SLOT_INDEX)];
  return {
    ...(id && { slot: { id: BigInt(id) } }),
    ...(index && { slot: { index: Number(index) } }),
    module: args.text('--pkcs11-module') as string,
    token: args.text('--pkcs11-token'),
    pin: isAsked ? undefined : await resolvePassword(spec, what),
    askPin: pinPrompt(what, '--ks-pass'),
    // A script would send the same wrong PIN again. A person who has been warned may spend the last try.
    allowFinalTry: isAsked && isInteractive(),
  };
}

/** `option` could give the PIN in place of the prompt. */
export function pinPrompt(what: string, option?: string): (isFinalTry: boolean) => Promise<string> {
  return (isFinalTry) => askPassword(isFinalTry ? `${what} (the last try before it locks)` : what, option);
}
