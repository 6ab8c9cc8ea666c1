import { malformed } from '../../base/errors.js';
import { NameMap } from '../../base/name-maps/name-map.js';
import type { Archive } from '../../zip/archive.js';
import { type Entry, shownName } from '../../zip/entry.js';
import { MANIFEST } from './names.js';
import type { SignerEntries } from './reader.js';

// Unlike Android, Java matches all these names without regard to case.
const MANIFEST_NAME = /^META-INF\/MANIFEST\.MF$/i;
const SIGNER_FILE = /^META-INF\/([^/]*)\.(SF|RSA|DSA|EC)$/i;
/** JAR specification, "Signed JAR File": a SIG- file has no extension, or one of up to three letters and digits. */
const OTHER_SIGNATURE = /^META-INF\/SIG-([^/.]*|[^/]*\.[A-Z0-9]{1,3})$/i;

/** Java expects no signature on these. */
export function isJavaSignatureFile(key: string): boolean {
  return MANIFEST_NAME.test(key) || SIGNER_FILE.test(key) || OTHER_SIGNATURE.test(key);
}

/** A folder that holds data counts too: a class loader can read it. */
export function needsJavaSignature({ key, size }: Entry): boolean {
  return key.endsWith('/') ? size > 0 : !isJavaSignatureFile(key);
}

/** The name that a .SF file and its block share, in upper case. Undefined for any other entry. */
export function signerStemOf(key: string): string | undefined {
  return SIGNER_FILE.exec(key)?.[1]?.replace(/[a-z]/g, (letter) => letter.toUpperCase());
}

export function findJavaManifest({ entries }: Archive): Entry | undefined {
  const [manifest, second] = entries.filter(({ key }) => MANIFEST_NAME.test(key));
  if (second) throw malformed(`it has ${MANIFEST} twice, in different case`);
  return manifest;
}

/** The signers that Java finds, and the blocks that have no .SF file. */
export function findJavaSigners({ entries }: Archive): { signers: SignerEntries[]; loneBlocks: Entry[] } {
  const signatureFiles = new NameMap<string, Entry>();
  const blocks: [stem: string, block: Entry][] = [];
  for (const entry of entries) {
    const stem = signerStemOf(entry.key);
    if (stem === undefined) continue;
    if (!/\.SF$/i.test(entry.key)) blocks.push([stem, entry]);
    else if (signatureFiles.has(stem)) throw malformed(`it has ${shownName(entry)} twice, in different case`);
    else signatureFiles.set(stem, entry);
  }
  return {
    signers: blocks.flatMap(([stem, block]) => {
      const signatureFile = signatureFiles.get(stem);
      return signatureFile ? { signatureFile, block } : [];
    }),
    loneBlocks: blocks.filter(([stem]) => !signatureFiles.has(stem)).map(([, block]) => block),
  };
}
