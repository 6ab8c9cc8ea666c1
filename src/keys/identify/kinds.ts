/** What a file is, for telling someone who gave it in another's place. */
export interface FileKind {
  /** Completes "it is ...". */
  what: string;
  /** A sentence on what to do with it, without its full stop. */
  advice?: string;
  /** `key`: `readKeyFile` reads it. `known`: another part of signing. `foreign`: nothing of apkseal's. */
  family: 'key' | 'known' | 'foreign';
  /** It may hold a key or belong with one, so no other kind of file replaces it. */
  isPrecious?: boolean;
}

const precious = (kind: FileKind): FileKind => ({ ...kind, isPrecious: true });
const key = (what: string, advice = '"apkseal key list" shows it'): FileKind =>
  precious({ what, advice, family: 'key' });
const known = (what: string, advice?: string): FileKind => ({ what, advice, family: 'known' });
const foreign = (what: string, advice?: string): FileKind => ({ what, advice, family: 'foreign' });

const CONVERT = "Convert it to PKCS#12 with Java's keytool -importkeystore and Bouncy Castle's provider";
const UNSET = 'If it comes from a CI secret, the secret is unset or hidden from this job';

export const KINDS = {
  PKCS12: key('a PKCS#12 keystore'),
  JKS: key('a JKS keystore'),
  JCEKS: key('a JCEKS keystore'),
  BKS: key('a BKS keystore'),
  privateKey: key('a private key', 'To sign with it, pass it with --key'),
  encryptedKey: key('an encrypted private key', 'To sign with it, pass it with --key'),
  certificate: key('a certificate'),
  signedData: key('a PKCS#7 file', '"apkseal key list" shows its certificates'),

  UBER: precious(known('an UBER keystore, which apkseal does not read', CONVERT)),
  BCFKS: precious(known('a BCFKS keystore, which apkseal does not read', CONVERT)),
  PBMAC1: precious(
    known(
      'a PKCS#12 keystore with a PBMAC1 integrity check, which apkseal does not read',
      'Export it again with "openssl pkcs12 -export", without -pbmac1_pbkdf2',
    ),
  ),
  otherPkcs7: known('a PKCS#7 file that holds no signature and no certificate'),
  publicKey: known('a bare public key, which has no private key and no certificate'),
  request: known('a request for a certificate', 'Use the certificate that was issued for it'),
  revocationList: known('a list of revoked certificates'),
  archive: known('a ZIP archive or a package', 'A package holds no private key'),
  lineage: precious(known('a signing lineage, which holds no private key', '"apkseal key rotate --in" shows it')),
  idsig: known('a v4 signature (.idsig)', '"apkseal verify --v4-signature-file" checks it against its APK'),
  signingBlock: known('an APK Signing Block without its APK'),
  properties: precious(known('a key.properties file', 'Pass it with --key-properties')),
  jarManifest: known('a JAR manifest (MANIFEST.MF)'),
  signatureFile: known('a JAR signature file (.SF)'),
  binaryXml: known('compiled Android XML, such as AndroidManifest.xml'),
  resourceTable: known('a resource table (resources.arsc)'),
  dex: known('Dalvik code (.dex)'),
  elf: known('a native library or program (ELF)'),
  assetLinks: known('an assetlinks.json file'),

  empty: foreign('empty', UNSET),
  blank: foreign('empty but for white space', UNSET),
  mangled: foreign(
    'a binary file that was copied as text, which has destroyed its bytes',
    'Take a new copy, and move it as binary or as base64',
  ),
  compressed: foreign('a compressed archive', 'Unpack it first'),
  gitCrypt: precious(foreign('still encrypted by git-crypt', 'Run "git-crypt unlock"')),
  opensslEnc: precious(foreign('still encrypted by "openssl enc"', 'Decrypt it first')),
  lfsPointer: foreign('a Git LFS pointer, not the file itself', 'Run "git lfs pull"'),
  markup: foreign('a web page or XML, perhaps the error page of a download'),
  variable: foreign('the name of a variable, which was never replaced by its value'),
  sshOrPgp: precious(foreign('an SSH or PGP key or message, which Android does not use')),
} as const;

/** Completes "Cannot read FILE: ". */
export function itIs({ what, advice }: FileKind): string {
  return `it is ${what}${advice ? `. ${advice}` : ''}`;
}
