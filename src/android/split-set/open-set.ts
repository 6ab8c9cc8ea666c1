import { type Parsed, tryReading } from '../../base/parsed.js';
import type { Platform } from '../../crypto/platform.js';
import { type Entry, nameOf } from '../../zip/entry.js';
import type { OpenedPackage } from '../open-package.js';
import type { Catalog } from './catalog.js';
import { membersOf, type Openable, withMember } from './members.js';
import { readTable } from './table.js';

/** The archive around a set's APKs, read once. The APKs are opened one at a time, so that memory stays flat. */
export interface OpenedSet extends OpenedPackage {
  /** Those of `apks`, in the same order. */
  entries: Entry[];
  apks: Openable[];
  table: Parsed<Catalog | undefined>;
}

export async function openSet(platform: Platform, opened: OpenedPackage, signal?: AbortSignal): Promise<OpenedSet> {
  const { archive } = opened;
  const entries = await membersOf(platform, archive, signal);
  const apks = entries.map(
    (entry): Openable => ({ file: nameOf(entry), open: (use) => withMember(platform, archive, entry, signal, use) }),
  );
  return { ...opened, entries, apks, table: await tryReading(readTable(platform, archive, entries)) };
}
