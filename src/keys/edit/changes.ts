import { ApksealError, usageError } from '../../base/errors.js';
import { equalBytes, NO_BYTES } from '../../bytes/bytes.js';
import type { KeyPlatform } from '../../crypto/key-crypto.js';
import type { KeystoreType } from '../files/key-file.js';
import type { Entry, Format, Keystore, NewEntry } from '../stores/entry.js';
import { entriesNamed, FORMATS, quoted, storedAlias, tryKey } from '../stores/keystore.js';

// Each change gives a new store, in which all other entries are still sealed as they were read.

function writerOf({ type, name, isChecked }: Keystore): Format {
  if (isChecked) return FORMATS[type];
  throw new ApksealError(
    'unsupported',
    `Cannot write ${name}: it has no integrity check that could confirm the password. "apkseal key convert" makes a PKCS#12 keystore of it.`,
  );
}

/** A stray line end in a new password would lock its owner out. */
export function checkNewPassword(password: string): string {
  if (typeof password !== 'string') throw usageError('A new `password` is needed, as a string.');
  if (/[\p{Cc}\ufeff]/u.test(password))
    throw usageError('The new password holds a line break or another character that nobody could type.');
  return password;
}

export function checkKeyPassword(type: string, password: string | undefined, keyPassword: string | undefined): void {
  if (type !== 'PKCS12' || keyPassword === password) return;
  throw usageError(
    "In PKCS#12 a key has the keystore's password: keytool and OpenSSL take no other. Leave the key password out, or choose JKS.",
  );
}

export function emptyKeystore(type: KeystoreType, name: string, password: string): Keystore {
  if (!Object.hasOwn(FORMATS, type)) throw usageError('The type of a new keystore is PKCS12, JKS or BKS.');
  return { type, name, entries: [], password: checkNewPassword(password), isChecked: true };
}

function refuseTakenAlias(store: Keystore, alias: string): void {
  if (typeof alias !== 'string' || alias === '') throw usageError('An alias must not be empty.');
  if (entriesNamed(store, alias).length === 0) return;
  throw new ApksealError('exists', `${store.name} already has an entry ${quoted(alias)}, and was left as it is.`);
}

export async function withEntry(
  platform: KeyPlatform,
  store: Keystore,
  entry: NewEntry,
  replaced?: Entry,
): Promise<Keystore> {
  refuseTakenAlias(store, entry.alias);
  const { key } = entry;
  if (key && key.password !== store.password) checkNewPassword(key.password);
  const sealed = await writerOf(store).seal(
    platform,
    { ...entry, alias: storedAlias(store.type, entry.alias) },
    store,
    replaced,
  );
  const opened = key && (await tryKey(platform, store, sealed, key.password));
  if (key && !(opened && equalBytes(opened, key.pkcs8))) throw notReadBack(store);
  return { ...store, entries: [...store.entries, sealed] };
}

export function withoutEntries(store: Keystore, gone: readonly Entry[]): Keystore {
  return { ...store, entries: store.entries.filter((entry) => !gone.includes(entry)) };
}

export function withAlias(store: Keystore, entry: Entry, alias: string): Keystore {
  refuseTakenAlias(store, alias);
  return {
    ...store,
    entries: store.entries.map((other) =>
      other === entry ? { ...entry, alias: storedAlias(store.type, alias) } : other,
    ),
  };
}

/** Puts a key under another password. Its certificates and attributes stay. */
export async function withKeyPassword(
  platform: KeyPlatform,
  store: Keystore,
  entry: Entry,
  key: { pkcs8: Uint8Array; password: string },
): Promise<Keystore> {
  const alone = await withEntry(platform, { ...store, entries: [] }, { ...entry, created: new Date(), key }, entry);
  const { sealed, bags: [newKeyBag] = [] } = alone.entries[0] as Entry;
  const [oldKeyBag, ...certificateBags] = entry.bags ?? [];
  const bags = newKeyBag && oldKeyBag && [{ ...newKeyBag, attributes: oldKeyBag.attributes }, ...certificateBags];
  return {
    ...store,
    entries: store.entries.map((other) => (other === entry ? { ...entry, sealed, bags, unsealed: undefined } : other)),
  };
}

/** In PKCS#12 the keys follow the keystore's password. `keysLeft` are those that have one of their own, and keep it. */
export async function withStorePassword(
  platform: KeyPlatform,
  original: Keystore,
  password: string,
): Promise<{ store: Keystore; keysLeft: string[] }> {
  let store = original;
  const keysLeft: string[] = [];
  for (const entry of original.entries) {
    if (entry.kind === 'secret' && store.type === 'PKCS12') {
      throw new ApksealError(
        'unsupported',
        `${store.name} holds the secret key ${quoted(entry.alias)}, which apkseal cannot put under a new password. Nothing was changed.`,
      );
    }
    if (entry.kind !== 'key') continue;
    const pkcs8 = store.type === 'PKCS12' ? await tryKey(platform, store, entry, store.password as string) : undefined;
    if (pkcs8) store = await withKeyPassword(platform, store, entry, { pkcs8, password });
    else keysLeft.push(entry.alias);
  }
  return { store: { ...store, password }, keysLeft };
}

/** Reads the result back, so that a store that would not open never replaces one that does. */
export async function encodeKeystore(platform: KeyPlatform, store: Keystore): Promise<Uint8Array> {
  const bytes = await writerOf(store).write(platform, store, store.password as string);
  const read = await FORMATS[store.type].read(platform, bytes, store.password).catch(() => undefined);
  const stored = ({ sealed, bags }: Entry): Uint8Array => sealed ?? bags?.[0]?.value ?? NO_BYTES;
  const isKept = (entry: Entry): boolean =>
    (read?.entries ?? []).some(
      (other) =>
        other.alias === entry.alias &&
        equalBytes(stored(other), stored(entry)) &&
        entry.certificates.every((certificate, i) => equalBytes(certificate, other.certificates[i] ?? NO_BYTES)),
    );
  if (read?.entries.length !== store.entries.length || !store.entries.every(isKept)) throw notReadBack(store);
  return bytes;
}

function notReadBack({ name, type }: Keystore): ApksealError {
  return new ApksealError(
    'unsupported',
    `Cannot write ${name}: as ${type}, its entries would not read back the same. Is a certificate chain out of order? Nothing was changed.`,
  );
}
