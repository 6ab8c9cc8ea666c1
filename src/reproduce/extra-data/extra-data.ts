import { PIN_LIST, STAMP_ENTRY } from '../../android/entries.js';
// The signature itself must come from the signed file. Its containers have room for more, which is listed here.
import { type Finding, type Remedy, warning } from '../../base/finding.js';
import type { V1Signature } from '../../schemes/v1/reader.js';
import type { VerifyReport } from '../../verify/report/report.js';
import { isDeflated, nameOf, shownName } from '../../zip/entry.js';
import type { Build } from '../rebuild/rebuild.js';
import type { SignatureEntries } from '../rebuild/signature-entries.js';
import type { Streams } from '../rebuild/streams.js';
import { carriedInBlock } from './block.js';
import { isPackedByJava } from './packing.js';
import { carriedInV1, parsedFilesOf } from './v1.js';

/** Signers shorten an alias to 8 characters, or take a name as it is given. */
const LONGEST_NAME = 80;
export const CARRIED_REMEDY: Remedy = {
  cure: 'check',
  advice: 'It comes from the signed file, and the rebuild does not vouch for it.',
};

/** A verdict, and the files of the v1 signature if they were parsed for it. */
export interface Verified {
  report: VerifyReport;
  v1?: V1Signature | undefined;
}

/** `report` says that `signed` verifies, and so does its v1 signature. Without a rebuild, more may be listed. */
export async function findCarried(
  streams: Streams,
  signed: Build,
  signature: SignatureEntries,
  { report, v1 }: Verified,
  rebuilt: Build | undefined,
): Promise<Finding[]> {
  const inBlock = await carriedInBlock(streams.platform, signed.block, report);
  const parsed = parsedFilesOf(v1);
  const inEntries = await carriedInV1(
    streams.platform,
    signed,
    { signers: signature.signers, parsed },
    inBlock.signers,
    rebuilt,
  );
  for (const item of signature.items.values()) {
    const { key, size, compressedSize } = item.entry;
    if (key.length > LONGEST_NAME) inEntries.push({ key, what: `${key.length} bytes in its name` });
    if (key === PIN_LIST) inEntries.push({ key, what: `${size} bytes of offsets for Android to keep in memory` });
    if (key === STAMP_ENTRY && !report.sourceStamp?.verified)
      inEntries.push({ key, what: `${size} bytes that belong to no valid source stamp` });
    if (isDeflated(item.entry) && !(await isPackedByJava(streams, signed, item, parsed.get(key)?.bytes)))
      inEntries.push({
        key,
        what: `${compressedSize} compressed bytes that Java's deflater does not make of its content`,
      });
  }
  return [
    ...inBlock.found.map((what) => warning('carried-over', `The signing block holds ${what}.`, CARRIED_REMEDY)),
    ...inEntries.map(({ key, what }) =>
      warning('carried-over', `${shownName({ key })} holds ${what}.`, { ...CARRIED_REMEDY, entry: nameOf({ key }) }),
    ),
  ];
}
