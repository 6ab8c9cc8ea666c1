import { ApksealError, unlessFailing } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { KEY_CONTENT } from '../../base/secrets.js';
import { toBinaryString, toHex } from '../../bytes/encodings.js';
import type { Files } from '../../bytes/files.js';
import { readRange } from '../../bytes/source.js';
import { decodeText } from '../../bytes/text.js';
import { identifyFile, kindByStart } from '../identify/identify.js';
import { KINDS } from '../identify/kinds.js';
import { type KeyFile, readKeyFile } from './key-file.js';

/** What a file may be for an output to take its place: the output's own kind. */
export type Replaceable = 'package' | 'export' | 'lineage' | 'certificate' | 'request';

/** The first entry of an export for Play App Signing. Its name begins at byte 30 of the archive. */
export const EXPORTED_KEY = 'encryptedPrivateKey';
const START = 64;
const REQUEST_ALONE =
  /^-----BEGIN (NEW )?CERTIFICATE REQUEST-----[\w+/=\s]+-----END (NEW )?CERTIFICATE REQUEST-----\s*$/;

/** How JKS, JCEKS, BKS and DER begin, in hex. A damaged one may still be rescued. */
const KEY_MAGIC = /^(feedfeed|cececece|0000000[12]00000014|308[0-3]|30..0201)/;
const KEY_TEXT = /-----BEGIN |^\s*(store|key)Password\b|"kty"\s*:/m;

const isZipStart = (bytes: Uint8Array): boolean => kindByStart(bytes) === KINDS.archive;

/** All of a small file, and the start of an archive or a large one. */
async function contentOf(files: Files, path: string): Promise<Uint8Array> {
  const source = files.openFile(path);
  try {
    const start = await readRange(source, 0, Math.min(source.size, START));
    return isZipStart(start) || source.size > LIMITS.keyFile.most ? start : await readRange(source, 0, source.size);
  } finally {
    source.close();
  }
}

function isKeyMaterial(bytes: Uint8Array): boolean {
  if (KEY_MAGIC.test(toHex(bytes.subarray(0, 8)))) return true;
  // A JAR may begin with a launcher, and hold certificates as text.
  const text = decodeText(bytes);
  if (text.includes('PK\x05\x06')) return false;
  // Base64 that was cut short can no longer be told by its structure.
  if (KEY_TEXT.test(text) || KEY_TEXT.test(toBinaryString(bytes)) || KEY_CONTENT.test(text)) return true;
  return identifyFile(bytes)?.isPrecious === true || keyFileIn(bytes) !== undefined;
}

const keyFileIn = (bytes: Uint8Array): KeyFile | undefined => unlessFailing(() => readKeyFile(bytes, ''));

function holdsOnlyCertificates(bytes: Uint8Array): boolean {
  const file = keyFileIn(bytes);
  if (!file || file.store || file.keys.length > 0) return false;
  // A reader of PEM passes over the text between its blocks, where a key may stand in bare base64, JSON or DER.
  const [first, ...between] = decodeText(bytes).split(/-----BEGIN [^-]*-----[^-]*-----END /);
  const rest = [first, ...between].join('\n');
  // DER tags its first number with 2.
  return between.length === 0 || !(/[A-Za-z0-9+/]{60}|"kty"/.test(rest) || rest.includes('\x02'));
}

/** Undefined for a file that nobody would miss. */
function kindOf(content: Uint8Array): Replaceable | 'key' | undefined {
  if (isZipStart(content)) return toBinaryString(content).startsWith(EXPORTED_KEY, 30) ? 'export' : 'package';
  if (kindByStart(content) === KINDS.lineage) return 'lineage';
  if (REQUEST_ALONE.test(decodeText(content))) return 'request';
  if (holdsOnlyCertificates(content)) return 'certificate';
  return isKeyMaterial(content) ? 'key' : undefined;
}

/**
 * A slip of the shell's completion must not cost a key or a package. Either may be replaced only by its like, which
 * `mayBe` names. A file that cannot be read is refused too, since it may be anything.
 */
export async function refuseToReplace(files: Files, path: string, mayBe?: Replaceable): Promise<void> {
  const kind = files.checkTarget(path) ? kindOf(await contentOf(files, path)) : undefined;
  if (kind === undefined || kind === mayBe) return;
  const reason =
    kind === 'package' ? 'is a package' : 'looks like a key, keystore, certificate, lineage or key.properties file';
  throw new ApksealError('exists', `${printable(path)} ${reason}, and was left as it is.`);
}
