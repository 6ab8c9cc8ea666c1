// Whole sections are matched in the text itself, so that tens of thousands cost no object.

import { Since } from '../since.js';
import { isFindableName } from '../v1/files.js';

const EOL = '\\r\\n';
/** A line has up to 72 bytes, and no continuation is empty. */
const VALUE = `[^\\0\\r\\n]{0,72}(?:${EOL} [^\\0\\r\\n]{1,72}){0,1000}${EOL}`;
const DIGIT = '[A-Za-z0-9+/]';
const FOLD = `(?:${EOL} )?`;

/** By header, a digest in padded base64 whose spare bits are zero. Only a long line is folded. */
function digests(covers: string, fold: string): string {
  const digit = `(?:${fold}${DIGIT})`;
  return [
    `SHA1${covers}: ${digit}{26}${fold}[AEIMQUYcgkosw048]${fold}=`,
    `SHA-256${covers}: ${digit}{42}${fold}[AEIMQUYcgkosw048]${fold}=`,
    `SHA-384${covers}: (?:${FOLD}${DIGIT}){64}`,
    `SHA-512${covers}: (?:${FOLD}${DIGIT}){85}${FOLD}[AQgw]${FOLD}=${FOLD}=`,
  ].join('|');
}

const section = (lines: string): RegExp => new RegExp(`${lines}${EOL}`, 'y');

/** jarsigner adds its digest to those that a section has. */
const ENTRY = section(`Name: (?!\\r)${VALUE}(?:(?:${digests('-Digest', '')})${EOL}){1,4}`);

/** Signers keep the main attributes of the manifest that they find. */
const MANIFEST_MAIN = section(`Manifest-Version: ${VALUE}(?:(?![Nn][Aa][Mm][Ee]:)[\\w-]{1,70}: ${VALUE}){0,200}`);

const SIGNATURE_MAIN = section(
  `Signature-Version: 1\\.0${EOL}(?:Created-By: ${VALUE}|X-Android-APK-Signed: (?:2|3|2, 3)${EOL}|` +
    `(?:${digests('-Digest-Manifest(?:-Main-Attributes)?', FOLD)})${EOL}){1,8}`,
);

/** Where the first section that is not plain begins in a manifest or .SF file, given as a binary string. */
export function unusualSectionIn(text: string, kind: 'manifest' | 'signatureFile'): number | undefined {
  let form = kind === 'manifest' ? MANIFEST_MAIN : SIGNATURE_MAIN;
  let at = 0;
  for (form.lastIndex = 0; form.test(text); form.lastIndex = at) {
    at = form.lastIndex;
    form = ENTRY;
  }
  if (at === 0 || (kind === 'signatureFile' && namesSigntool(text))) return 0;
  // Signers add a blank line to a .SF file of whole kibibytes, for a fault in Android 1.6.
  const isEnd =
    at === text.length || (kind === 'signatureFile' && at % 1024 === 0 && text.slice(at, at + 3) === '\r\n');
  return isEnd ? undefined : at;
}

/** Netscape's signtool is read by rules of its own. */
function namesSigntool(signatureFile: string): boolean {
  return signatureFile.slice(0, signatureFile.indexOf('\r\n\r\n')).replaceAll('\r\n ', '').includes('signtool');
}

/**
 * The verifier has the names of entries through JNI, which decodes an overlong form to another entry's name, and at first
 * knew no character of four bytes. `StrictJarFile`
 */
export function isPlainEntryName(key: string, level: number): boolean {
  return isFindableName(key) && (level >= Since.utf8Names || !/[\xf0-\xff]/.test(key));
}

/** A signer's files lie directly in META-INF, under a name that needs no encoding. */
export function isPlainSignerName(key: string): boolean {
  return /^META-INF\/[ -.0-~]+\.(RSA|DSA|EC)$/.test(key);
}
