import { PIN_HINTS, PIN_LIST, STAMP_ENTRY } from '../../android/entries.js';
import { LIMITS } from '../../base/limits.js';
import { NameMap } from '../../base/name-maps/name-map.js';
import { isSignatureRelated, MANIFEST } from '../../schemes/v1/names.js';
import { findSigners, type SignerEntries } from '../../schemes/v1/reader.js';
import { isDeflated } from '../../zip/entry.js';
import type { Item } from './items.js';
import type { Build } from './rebuild.js';
import { type Streams, storedData } from './streams.js';

const SHA256_SIZE = 32;

/** The entries that signing adds. All others must come from the rebuild, whatever they are named. */
export interface SignatureEntries {
  /** Each has both its files, directly in META-INF. */
  signers: SignerEntries[];
  /** The signers' files, the manifest if there is a signer, the stamp's digest and the pin list. */
  items: NameMap<string, Item>;
}

export function signatureEntriesOf({ kind, archive, items }: Build): SignatureEntries {
  const { byKey } = archive;
  const signers = byKey.has(MANIFEST) ? findSigners(archive).filter(({ block }) => isSignatureRelated(block.key)) : [];
  const keys = signers.flatMap(({ signatureFile, block }) => [signatureFile.key, block.key, MANIFEST]);
  if (kind === 'apk' && byKey.get(STAMP_ENTRY)?.size === SHA256_SIZE) keys.push(STAMP_ENTRY);
  const pins = kind === 'apk' && byKey.get(PIN_LIST);
  if (pins && byKey.has(PIN_HINTS) && pins.size <= LIMITS.hintFile.most) keys.push(PIN_LIST);
  return { signers, items: new NameMap(keys.map((key) => [key, items.get(key) as Item])) };
}

/** Whether signing a file again leaves this entry of it out. */
export function isOldSignature(key: string): boolean {
  return isSignatureRelated(key) || key === STAMP_ENTRY || key === PIN_LIST;
}

/** Those of apksigner and signapk, of jarsigner, and of Gradle. */
export const SIGNERS_LEVELS: readonly number[] = [9, 6, 1];

/** The level at which Java's deflater gives the entry's stored bytes. Undefined if none does, or it is stored. */
export async function deflateLevelOf(streams: Streams, build: Build, item: Item): Promise<number | undefined> {
  if (!isDeflated(item.entry)) return undefined;
  for (const level of SIGNERS_LEVELS) {
    if (await streams.deflatesTo(build, item, level, storedData(build, item))) return level;
  }
  return undefined;
}
