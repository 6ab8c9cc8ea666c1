// A ZIP writer and reader for tests, which share no code with the product.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';

const le = (size) => (value) => {
  const bytes = Buffer.allocUnsafe(size);
  for (let at = 0; at < size; at++) bytes[at] = Math.floor(Number(value) / 256 ** at);
  return bytes;
};
export const [u16, u32] = [le(2), le(4)];
export function u64(value) {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  return bytes;
}
const NONE = Buffer.alloc(0);

/**
 * Entries are `{ name, data, stored, method, flags, extra, descriptor: 'signed' | 'bare', zip64 }`.
 * Options are `{ comment, prefix, zip64 }`. Nothing is aligned.
 */
export function zip(entries, { comment = NONE, prefix = NONE, zip64 = entries.length > 0xffff } = {}) {
  const parts = [prefix];
  const records = [];
  let offset = prefix.length;
  for (const entry of entries) {
    const [name, data] = [Buffer.from(entry.name), Buffer.from(entry.data ?? '')];
    const packed = entry.packed ?? (entry.stored ? data : deflateRawSync(data));
    const flags = 0x800 | (entry.flags ?? 0) | (entry.descriptor ? 8 : 0);
    const start = [
      u16(entry.zip64 ? 45 : 20),
      u16(flags),
      u16(entry.method ?? (entry.stored ? 0 : 8)),
      u32(0x50210000),
    ];
    const sums = [crc32(data), ...(entry.zip64 ? [-1, -1] : [packed.length, data.length])].map(u32);
    const wide = (...values) => (entry.zip64 ? [u16(1), u16(8 * values.length), ...values.map(u64)] : []);
    const extra = Buffer.concat([...wide(data.length, packed.length), entry.extra ?? NONE]);
    const descriptor = [u32(0x08074b50), sums[0], ...[packed.length, data.length].map(entry.zip64 ? u64 : u32)];
    const local = Buffer.concat([
      ...[u32(0x04034b50), ...start, ...(entry.descriptor ? [Buffer.alloc(12)] : sums)],
      ...[u16(name.length), u16(extra.length), name, extra, packed],
      ...(entry.descriptor ? descriptor.slice(entry.descriptor === 'bare' ? 1 : 0) : []),
    ]);
    const central = Buffer.concat(wide(data.length, packed.length, offset));
    records.push(
      Buffer.concat([
        ...[u32(0x02014b50), u16(20), ...start, ...sums, u16(name.length), u16(central.length)],
        ...[Buffer.alloc(10), u32(entry.zip64 ? -1 : offset), name, central],
      ]),
    );
    parts.push(local);
    offset += local.length;
  }
  const directory = Buffer.concat(records);
  const place = [entries.length, entries.length, directory.length, offset];
  const end64 = [u32(0x06064b50), u64(44), u16(45), u16(45), u64(0), ...place.map(u64)];
  const locator = [u32(0x07064b50), u32(0), u64(offset + directory.length), u32(1)];
  const end = place.map((value, i) => (i < 2 ? u16 : u32)(zip64 ? -1 : value));
  return Buffer.concat([
    ...[Buffer.concat(parts), directory, ...(zip64 ? [...end64, ...locator] : [])],
    ...[u32(0x06054b50), u32(0), ...end, u16(comment.length), Buffer.from(comment)],
  ]);
}

/** Where the end record and the central directory of an archive without ZIP64 are. */
export function sections(bytes) {
  const file = Buffer.from(bytes);
  let end = file.length - 22;
  while (file.readUInt32LE(end) !== 0x06054b50 || end + 22 + file.readUInt16LE(end + 20) !== file.length) end--;
  return { file, end, directory: file.readUInt32LE(end + 16), comment: file.subarray(end + 22) };
}

/** Entries in the form that `zip` takes, with `offset` for where each one's data begins. */
export const unzip = (bytes) => entriesNamed(bytes, () => true);

function entriesNamed(bytes, isWanted) {
  const { file, directory } = sections(bytes);
  const entries = [];
  for (let at = directory; file.readUInt32LE(at) === 0x02014b50; ) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => file.readUInt16LE(at + field));
    const header = file.readUInt32LE(at + 42);
    const offset = header + 30 + file.readUInt16LE(header + 26) + file.readUInt16LE(header + 28);
    const packed = file.subarray(offset, offset + file.readUInt32LE(at + 20));
    const stored = file.readUInt16LE(at + 10) === 0;
    const name = file.toString('utf8', at + 46, at + 46 + nameLength);
    if (isWanted(name)) entries.push({ name, data: stored ? packed : inflateRawSync(packed), stored, offset });
    at += 46 + nameLength + extraLength + commentLength;
  }
  return entries;
}

export const entryOf = (bytes, name) => entriesNamed(bytes, (found) => found === name)[0];

/** Zips a file anew, as a tool unaware of signatures would. `changes` maps a name to new data, a function of the old, or null. */
export function rezip(bytes, changes = {}, options = {}) {
  const entries = unzip(bytes);
  const added = Object.keys(changes).filter((name) => !entries.some((entry) => entry.name === name));
  const change = (entry) => {
    const wanted = Object.hasOwn(changes, entry.name) ? changes[entry.name] : entry.data;
    return wanted === null ? [] : { ...entry, data: typeof wanted === 'function' ? wanted(entry.data) : wanted };
  };
  return zip([...entries, ...added.map((name) => ({ name }))].flatMap(change), options);
}
