import { viewOf } from '../bytes/bytes.js';

// PKWARE's APPNOTE 4.3: signatures, and the sizes of each record's fixed part.
export const LOCAL_HEADER = { signature: 0x04034b50, size: 30 } as const;
export const CENTRAL_RECORD = { signature: 0x02014b50, size: 46 } as const;
export const END_RECORD = { signature: 0x06054b50, size: 22 } as const;
export const ZIP64_END_RECORD = { signature: 0x06064b50, size: 56 } as const;
export const ZIP64_LOCATOR = { signature: 0x07064b50, size: 20 } as const;
export const DESCRIPTOR_SIGNATURE = 0x08074b50;
/** With its signature word, and sizes of 64 bits. */
export const LONGEST_DESCRIPTOR = 24;

export const Method = { stored: 0, deflated: 8 } as const;
export const Flag = { encrypted: 0x1, descriptor: 0x8, utf8: 0x800 } as const;
export const ExtraId = { zip64: 0x0001, attributes: 0x6c78, unicodePath: 0x7075, alignment: 0xd935 } as const;

export const MAX_U16 = 0xffff;
export const MAX_U32 = 0xffffffff;

export function beginsWith(bytes: Uint8Array, signature: number): boolean {
  return bytes.length >= 4 && viewOf(bytes).getUint32(0, true) === signature;
}

interface ExtraField {
  id: number;
  data: Uint8Array;
  encoded: Uint8Array;
}

/** The whole fields of an extra area. Old zipalign pads with bare zeros, so a broken tail is no fault. */
export function extraFields(extra: Uint8Array): ExtraField[] {
  const fields: ExtraField[] = [];
  if (extra.length < 4) return fields;
  const view = viewOf(extra);
  for (let at = 0; at + 4 <= extra.length; ) {
    const end = at + 4 + view.getUint16(at + 2, true);
    if (end > extra.length) break;
    const id = view.getUint16(at, true);
    if (id !== 0 || end > at + 4)
      fields.push({ id, data: extra.subarray(at + 4, end), encoded: extra.subarray(at, end) });
    at = end;
  }
  return fields;
}

/** Each field as stored, but for those with this ID. */
export function fieldsWithout(id: number, extra: Uint8Array): Uint8Array[] {
  return extraFields(extra)
    .filter((field) => field.id !== id)
    .map(({ encoded }) => encoded);
}

export function zip64Field(extra: Uint8Array): Uint8Array | undefined {
  return extraFields(extra).find(({ id }) => id === ExtraId.zip64)?.data;
}

/** The walk of `extraFields`, with nothing made on the way. */
export function hasField(view: DataView, extraStart: number, extraEnd: number, id: number): boolean {
  for (let at = extraStart; at + 4 <= extraEnd; ) {
    const end = at + 4 + view.getUint16(at + 2, true);
    if (end <= extraEnd && view.getUint16(at, true) === id) return true;
    at = end;
  }
  return false;
}

/**
 * The extra fields that apksigner keeps when it aligns an entry. It reads each ID and size as big-endian, by mistake,
 * and drops the rest once a size runs past the end. So most fields are lost, and a few are cut or joined.
 */
export function fieldsKeptByApksigner(extra: Uint8Array): Uint8Array[] {
  const kept: Uint8Array[] = [];
  const view = viewOf(extra);
  for (let at = 0; at + 4 <= extra.length; ) {
    const [id, size] = [view.getUint16(at), view.getUint16(at + 2)];
    const end = at + 4 + size;
    if (end > extra.length) break;
    if (id !== ExtraId.alignment && (id !== 0 || size !== 0)) kept.push(extra.subarray(at, end));
    at = end;
  }
  return kept;
}

/** The empty extra field that Java gives the first entry of a JAR. */
export const JAR_MARK: Uint8Array = Uint8Array.of(0xfe, 0xca, 0, 0);
