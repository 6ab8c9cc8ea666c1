/// <reference path="./pkcs11js.d.ts" />

import { endianness } from 'node:os';
import type * as Cryptoki from 'pkcs11js';
import { ApksealError, unlessFailing } from '../../../base/errors.js';
import { listed, printable } from '../../../base/printable.js';
import { toBigInt } from '../../../bytes/encodings.js';
import type { TokenSource } from '../../../keys/holders.js';
import { type Binding, loadBinding } from './binding.js';

/** An open session. login.ts logs it in, objects.ts reads its keys, and signer.ts signs with one. */
export interface Token {
  ck: Binding;
  api: Cryptoki.PKCS11;
  slot: Buffer;
  session: Buffer;
  /** For messages; already printable. */
  name: string;
}

/** As Java's configuration names a slot: by its ID, or by its place among all slots, the empty ones too. */
export type SlotChoice = { id: bigint } | { index: number };

/** What the drop-ins add to a token's description. */
export interface SlottedToken extends TokenSource {
  slot?: SlotChoice | undefined;
  /** Logs in for a listing too, since private keys are hidden before that. */
  wantsLogin?: boolean;
}

export const codeOf = (error: unknown): number => (error as Cryptoki.Pkcs11Error).code;

/** A module may be initialised once in a process, however many signers use it. */
const modules = new Map<string, Cryptoki.PKCS11>();

/** Words the failure of calls into the module. `action` completes "Cannot ...". */
export async function calling<T>(action: string, run: () => T | Promise<T>): Promise<T> {
  try {
    return await run();
  } catch (cause) {
    if (cause instanceof ApksealError) throw cause;
    throw new ApksealError('signer-failed', printable(`Cannot ${action}: ${(cause as Error).message}.`), { cause });
  }
}

function loadModule(ck: Binding, path: string): Cryptoki.PKCS11 {
  const known = modules.get(path);
  if (known) return known;
  const api = new ck.PKCS11();
  api.load(path);
  try {
    api.C_Initialize();
  } catch (error) {
    // The program that calls the library uses this module too, and will finalise it.
    if (codeOf(error) === ck.CKR_CRYPTOKI_ALREADY_INITIALIZED) return api;
    throw error;
  }
  modules.set(path, api);
  // A token that was pulled out must not change the exit code of finished work.
  process.once('exit', () => unlessFailing(() => api.C_Finalize()));
  return api;
}

/** A card that cannot be read, such as a bank card in another reader, is passed over. */
function readSlots(ck: Binding, api: Cryptoki.PKCS11): { tokens: { slot: Buffer; label: string }[]; faults: string[] } {
  const tokens = [];
  const faults = [];
  for (const slot of api.C_GetSlotList(true)) {
    try {
      const { flags, label } = api.C_GetTokenInfo(slot);
      if (flags & ck.CKF_TOKEN_INITIALIZED) tokens.push({ slot, label: label.replace(/[ \0]+$/, '') });
    } catch (error) {
      faults.push(printable((error as Error).message));
    }
  }
  return { tokens, faults };
}

function slotOf(api: Cryptoki.PKCS11, choice: SlotChoice): Buffer | undefined {
  const slots = api.C_GetSlotList(false);
  if ('index' in choice) return slots[choice.index];
  // A handle is a CK_ULONG in the machine's byte order.
  const idOf = (slot: Buffer): bigint => toBigInt(endianness() === 'LE' ? slot.toReversed() : slot);
  return slots.find((slot) => idOf(slot) === choice.id);
}

/** Opens the token in the slot or with the label that is given, or the only one. */
export async function openToken({ module: path, token: label, slot }: SlottedToken): Promise<Token> {
  const ck = loadBinding();
  const api = await calling(`load the PKCS#11 module ${path}`, () => loadModule(ck, path));
  const { tokens, faults } = await calling('list the tokens', () => readSlots(ck, api));
  const wanted = slot && (await calling('list the slots', () => slotOf(api, slot)));
  const [chosen, another] = tokens.filter((token) =>
    slot ? wanted?.equals(token.slot) : label === undefined || token.label === label,
  );
  const labels = listed(
    tokens.map((token) => `"${printable(token.label)}"`),
    20,
  );
  if (another)
    throw new ApksealError(
      'alias-needed',
      `${printable(path)} has several tokens: ${labels}. Choose one with --pkcs11-token.`,
    );
  if (!chosen) {
    const found = tokens.length > 0 ? ` ${slot ? 'in that slot' : 'with that label'}. It has ${labels}` : '';
    const unread = faults.length > 0 ? ` Not every card could be read: ${listed(faults)}.` : '';
    throw new ApksealError('unknown-alias', `${printable(path)} has no token${found}.${unread}`);
  }
  const name = `token "${printable(chosen.label)}"`;
  const session = await calling(`open the ${name}`, () => api.C_OpenSession(chosen.slot, ck.CKF_SERIAL_SESSION));
  return { ck, api, slot: chosen.slot, session, name };
}

export function findObjects({ api, session }: Token, template: Cryptoki.Template): Buffer[] {
  api.C_FindObjectsInit(session, template);
  const found: Buffer[] = [];
  for (let next = api.C_FindObjects(session); next; next = api.C_FindObjects(session)) found.push(next);
  api.C_FindObjectsFinal(session);
  return found;
}

/** Empty where the token does not have the attribute, or hides it. */
export function attributeOf({ api, ck, session }: Token, object: Buffer, type: number): Buffer {
  try {
    return api.C_GetAttributeValue(session, object, [{ type }])[0]?.value as Buffer;
  } catch (error) {
    if ([ck.CKR_ATTRIBUTE_TYPE_INVALID, ck.CKR_ATTRIBUTE_SENSITIVE].includes(codeOf(error))) return Buffer.alloc(0);
    throw error;
  }
}
