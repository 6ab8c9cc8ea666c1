// apkseal-layout.json: the signed file as a list of parts, without the data of its entries. The manual has the format.

import { malformed } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { NameSet } from '../../base/name-maps/name-map.js';
import { jsonLine } from '../../base/printable.js';
import { fromBase64, toBase64, toUtf8 } from '../../bytes/encodings.js';
import { MAX_U32 } from '../../zip/format.js';
import { SIGNERS_LEVELS } from '../rebuild/signature-entries.js';
import { choiceOf, integerOf, objectOf, parseJson, textOf } from './json.js';
import { FILES } from './names.js';

const VERSION = 1;

/** The data of an entry of the unsigned file. */
export interface EntryPart {
  /** The name as a binary string. */
  entry: string;
  crc: number;
  size: number;
  /** Absent for a stored entry. */
  deflatedSize?: number | undefined;
  /** The level at which the signer deflated it anew. */
  level?: number | undefined;
}

export type Part = { bytes: Uint8Array } | { zeros: number } | { file: string; level?: number | undefined } | EntryPart;

/** One part a line, so that two layouts can be compared as text. */
export function encodeLayout(parts: readonly Part[]): Uint8Array {
  const lines = parts.map((part) => jsonLine('bytes' in part ? { bytes: toBase64(part.bytes) } : part));
  return toUtf8(`{"version":${VERSION},"parts":[\n${lines.join(',\n')}\n]}\n`);
}

export function readLayout(bytes: Uint8Array): Part[] {
  const { version, parts } = objectOf(parseJson(bytes, FILES.layout), FILES.layout);
  if (version !== VERSION)
    throw malformed(`${FILES.layout} is not of version ${VERSION}, and may need a later apkseal`);
  if (!Array.isArray(parts)) throw malformed(`${FILES.layout} has no list of parts`);
  const read = parts.map((part, index) => readPart(part, `part ${index + 1} of ${FILES.layout}`));
  checkParts(read);
  return read;
}

/** A few bytes of layout must not stand for gigabytes of output. */
export function checkParts(parts: readonly Part[]): void {
  let zeros = 0;
  const used = new NameSet();
  for (const part of parts) {
    if ('zeros' in part) zeros += part.zeros;
    const name = 'file' in part ? `file ${part.file}` : 'entry' in part ? `entry ${part.entry}` : undefined;
    if (name === undefined) continue;
    if (!used.add(name)) throw malformed(`${FILES.layout} uses one file or entry twice`);
  }
  checkLimit('signaturePadding', zeros);
}

function readPart(value: unknown, where: string): Part {
  const part = objectOf(value, where);
  const count = (key: string): number => integerOf(part[key], `"${key}" in ${where}`, 0, MAX_U32);
  const level = part.level === undefined ? undefined : choiceOf(part.level, `the level in ${where}`, SIGNERS_LEVELS);
  if ('zeros' in part) return { zeros: count('zeros') };
  if ('file' in part) return { file: textOf(part.file, `the name in ${where}`), level };
  if ('entry' in part) {
    const deflatedSize = part.deflatedSize === undefined ? undefined : count('deflatedSize');
    return {
      entry: textOf(part.entry, `the name in ${where}`),
      crc: count('crc'),
      size: count('size'),
      deflatedSize,
      level,
    };
  }
  const bytes = typeof part.bytes === 'string' ? fromBase64(part.bytes) : undefined;
  if (!bytes) throw malformed(`${where} has no zeros, file, entry or bytes in base64`);
  return { bytes };
}
