// A reader that streams, such as `jar x` on a pipe or bsdtar, never sees the directory. It believes each local header,
// finds the end of an entry's data by itself, and takes the next header that it meets. This walks an archive as such
// readers do, and refuses one in which they could meet anything but the listed entries.

import { damageOf, malformed } from '../../base/errors.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import { ifRead, tryReading } from '../../base/parsed.js';
import { viewOf } from '../../bytes/bytes.js';
import { toBinaryString } from '../../bytes/encodings.js';
import { sliceSource } from '../../bytes/source.js';
import type { Inflater, Platform } from '../../crypto/platform.js';
import { type Archive, readArchive } from '../archive.js';
import { ContentDecoder, unreadableEntry } from '../content/content.js';
import { type Entry, hasDescriptor, hasUnknownMethod, isDeflated, lacksStream, shownName } from '../entry.js';
import { beginsWith, DESCRIPTOR_SIGNATURE, Flag, LOCAL_HEADER, LONGEST_DESCRIPTOR } from '../format.js';
import { dataEnd, descriptorLength, disagreement, type Located, locateEntries } from '../headers/local-header.js';
import { isFillerHeader } from '../headers/prefix.js';
import { differingClaim, fittingDescriptor, renames } from './local-claims.js';
import { otherFormatOf } from './other-formats.js';
import { Window } from './window.js';

interface WalkOptions {
  /** The entries whose whole content the caller unpacks and holds to a signature. By default none. */
  isSigned?: (entry: Entry) => boolean;
  /** The names that do no harm as the entries of an archive within this one. By default none. */
  isHarmless?: (key: string) => boolean;
  signal?: AbortSignal | undefined;
}

/** APPNOTE 4.4.5 numbers none higher. */
const LAST_METHOD = 99;

export function refuseHiddenEntries(platform: Platform, archive: Archive, options: WalkOptions): Promise<void> {
  return platform.withInflater((inflater) => new Walk(platform, archive, inflater, options).run());
}

function hiddenAt(offset: number): Error {
  return malformed(`an entry that the directory does not list is hidden at offset ${offset}`);
}

function ambiguous(entry: Entry, why: string): Error {
  return malformed(`the entry ${shownName(entry)} ${why}, so another entry could be hidden in it`);
}

class Walk {
  private readonly window: Window;
  /** No descriptor with a signature lies from the entries walked so far to the end of the file. */
  private isPastMarks = false;

  constructor(
    private readonly platform: Platform,
    private readonly archive: Archive,
    private readonly inflater: Inflater,
    private readonly options: WalkOptions,
  ) {
    this.window = new Window(platform, archive.source, options.signal);
  }

  async run(): Promise<void> {
    const { archive, window } = this;
    const format = await otherFormatOf(window);
    if (format) throw malformed(`it also reads as a file in the ${format} format, which can hold other entries`);
    const located = await locateEntries(archive, archive.inFileOrder);
    const startOf = (position: number): number => located[position]?.entry.headerOffset ?? archive.end.directory.offset;
    const beginsAsZip = toBinaryString(await window.read(0, 2)) === 'PK';
    await (beginsAsZip ? this.checkGap(0, startOf(0)) : this.checkUnreached(0, startOf(0)));
    for (const [position, one] of located.entries()) {
      const next = startOf(position + 1);
      await this.checkHeader(one);
      await this.checkGap(await this.endOf(one, next), next);
    }
    await this.checkUnreached(archive.end.directory.offset, archive.source.size);
  }

  private async checkHeader({ entry, dataOffset }: Located): Promise<void> {
    const claim = differingClaim(this.archive, entry, await this.window.read(entry.headerOffset, dataOffset));
    if (claim) throw malformed(disagreement(entry, claim));
    if (entry.key.includes('\0')) throw ambiguous(entry, 'has a NUL in its name, where some readers end it');
    if (entry.flags & Flag.encrypted) throw ambiguous(entry, 'is encrypted');
    if (hasUnknownMethod(entry)) throw ambiguous(entry, 'is neither stored nor deflated');
    if (!isDeflated(entry) && entry.size !== entry.compressedSize) throw ambiguous(entry, 'states two different sizes');
    if (lacksStream(entry) && entry.crc !== 0) throw ambiguous(entry, 'has a checksum but no data');
  }

  /** The first place at which a reader may be done with the entry. */
  private async endOf(located: Located, next: number): Promise<number> {
    const { entry, dataOffset } = located;
    let end = dataEnd(located);
    if (hasDescriptor(entry)) {
      const descriptor = await this.window.read(end, Math.min(end + LONGEST_DESCRIPTOR, next));
      const hasSignature = beginsWith(descriptor, DESCRIPTOR_SIGNATURE);
      const [expected, fitting] = [descriptorLength(located, hasSignature), fittingDescriptor(entry, descriptor)];
      if (end + expected > next || fitting === undefined)
        throw ambiguous(entry, 'lacks a data descriptor that agrees with the central directory');
      // Java 17 reads sizes of 32 bits whatever the local header says.
      end += Math.min(expected, fitting);
      if (!isDeflated(entry) && !hasSignature) await this.checkUnmarked(located);
      if (!isDeflated(entry)) await this.checkStored(located);
    }
    if (!isDeflated(entry)) return end;
    // Where no header lies, it is all one how early the stream ends. The caller finds one that ends too late.
    const isPlain =
      this.options.isSigned?.(entry) &&
      (await this.window.find(LOCAL_HEADER.signature, dataOffset, next)) === undefined;
    const slack = isPlain ? 0 : await this.slackOf(located);
    return slack > 0 ? dataEnd(located) - slack : end;
  }

  /** How many of a deflated entry's bytes follow the end of its stream. */
  private async slackOf(located: Located): Promise<number> {
    const decoder = new ContentDecoder(this.inflater, located.entry.size, () => {});
    await this.window.each(located.dataOffset, dataEnd(located), (piece, isLast) => {
      try {
        decoder.push(piece, isLast);
      } catch (error) {
        throw malformed(unreadableEntry(located.entry, damageOf(error).message));
      }
    });
    if (located.entry.compressedSize === 0 && located.entry.size > 0) throw ambiguous(located.entry, 'has no data');
    return decoder.slack;
  }

  /** Old tools write descriptors with no signature. A reader then runs on to the next that has one, or else gives up. */
  private async checkUnmarked({ entry, dataOffset }: Located): Promise<void> {
    this.isPastMarks ||=
      (await this.window.find(DESCRIPTOR_SIGNATURE, dataOffset, this.archive.source.size)) === undefined;
    if (!this.isPastMarks) throw ambiguous(entry, 'is stored with nothing to mark its end');
  }

  /** Stored data of unknown length is unpacked up to the first descriptor that fits what was read. */
  private async checkStored(located: Located): Promise<void> {
    const { platform, window } = this;
    const { entry, dataOffset } = located;
    const end = dataEnd(located);
    let crc = 0;
    let firstMark: number | undefined;
    for (let at = dataOffset, from = at; at < end; from = at + 1) {
      const mark = (await window.find(DESCRIPTOR_SIGNATURE, from, end)) ?? end;
      await window.each(at, mark, (piece) => {
        crc = platform.crc32(piece, crc);
      });
      at = mark;
      if (mark === end) break;
      firstMark ??= mark;
      const stated = viewOf(await window.read(mark, mark + 12));
      if (stated.getUint32(4, true) === crc || stated.getUint32(8, true) === (mark - dataOffset) % 2 ** 32)
        throw ambiguous(entry, 'holds a data descriptor before its end');
    }
    if (crc !== entry.crc) throw ambiguous(entry, 'does not match its checksum, which marks its end');
    if (firstMark !== undefined) await this.checkSkipped(located, firstMark);
  }

  /** To pass over such data, bsdtar stops at any descriptor. It may then meet signed bytes, or a plain archive's entries. */
  private async checkSkipped(located: Located, mark: number): Promise<void> {
    const { entry, dataOffset } = located;
    const { isSigned, isHarmless, signal } = this.options;
    const find = (from: number): Promise<number | undefined> =>
      this.window.find(LOCAL_HEADER.signature, from, dataEnd(located));
    const first = await find(mark);
    if (first === undefined || isSigned?.(entry)) return;
    const inner = ifRead(await tryReading(readArchive(sliceSource(this.archive.source, dataOffset, entry.size))));
    if (!inner) throw hiddenAt(first);
    const within = (error: unknown): Error => malformed(`in ${shownName(entry)}, ${damageOf(error).message}`);
    const harmless = inner.entries.filter(({ key }) => isHarmless?.(key));
    const offsets = new NameSet(harmless.map(({ headerOffset }) => dataOffset + headerOffset));
    for (let at: number | undefined = first; at !== undefined; at = await find(at + 4))
      if (!offsets.has(at)) throw within(hiddenAt(at - dataOffset));
    await new Walk(this.platform, inner, this.inflater, { signal }).run().catch((error) => {
      throw within(error);
    });
  }

  /** bsdtar searches on for a header. Even one that makes no sense counts, since its sizes can lead into an entry. */
  private async checkGap(start: number, end: number): Promise<void> {
    const { window } = this;
    for (let at = start; at < end; ) {
      const found = await window.find(LOCAL_HEADER.signature, at, end);
      if (found === undefined) return;
      const extraStart = found + LOCAL_HEADER.size;
      const header = extraStart <= end ? viewOf(await window.read(found, extraStart)) : undefined;
      if (!header || !isFillerHeader(header)) throw hiddenAt(found);
      at = extraStart + header.getUint16(28, true);
      if (at > end || renames(await window.read(extraStart, at), '')) throw hiddenAt(found);
      // A reader that took the filler's start for a descriptor searches the rest of it.
      const inner = await window.find(LOCAL_HEADER.signature, found + 4, at);
      if (inner !== undefined) throw hiddenAt(inner);
    }
  }

  /** A launcher or the directory, which only a search reaches. A program may hold the four bytes as a constant. */
  private async checkUnreached(start: number, end: number): Promise<void> {
    const { window } = this;
    const find = (from: number): Promise<number | undefined> => window.find(LOCAL_HEADER.signature, from, end);
    for (let at = await find(start); at !== undefined && at + LOCAL_HEADER.size < end; at = await find(at + 4)) {
      const header = viewOf(await window.read(at, at + LOCAL_HEADER.size + 1));
      const nameLength = header.getUint16(26, true);
      const isNamed = nameLength > 0 && at + LOCAL_HEADER.size + nameLength <= end && header.getUint8(30) !== 0;
      if (isNamed && header.getUint16(8, true) <= LAST_METHOD) throw hiddenAt(at);
    }
  }
}
