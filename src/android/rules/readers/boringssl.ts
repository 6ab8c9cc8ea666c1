// Android has read signatures with three libraries, and this folder holds what each is known to refuse: BoringSSL under
// Conscrypt for certificates, and for PKCS#7 Harmony (harmony.ts) and then OpenJDK's (sun-pkcs.ts). Each rule gives a
// clause that follows the name of the place. What none of them names and ../plain does not allow gets a warning.

import { childrenOf, irregularitiesIn } from '../../../asn1/irregular.js';
import { type Asn1, parseAsn1 } from '../../../asn1/reader.js';
import { isWellFormedText } from '../../../asn1/strings.js';
import { Tag } from '../../../asn1/tags.js';
import { cachedWeakly } from '../../../base/cached.js';
import { toBinaryString } from '../../../bytes/encodings.js';
import { type Certificate, storedParts } from '../../../x509/certificate.js';
import { derDeparture } from '../plain/unusual.js';
import { Since } from '../since.js';

/** The text types that a name may have, a SEQUENCE, and the types that BoringSSL does not know. `B_ASN1_PRINTABLE` */
const NAME_TAGS: readonly number[] = [
  ...[Tag.utf8String, Tag.numericString, Tag.printableString, Tag.t61String, Tag.ia5String],
  ...[Tag.universalString, Tag.bmpString, Tag.bitString, Tag.sequence, 7, 8, 9, 10, 11, 13, 14, 15, 29],
];

/** Why a level cannot load a certificate, under any scheme. A key is read only where it checks a signature. */
export function certificateRefusal(certificate: Certificate, level: number, isKeyUsed: boolean): string | undefined {
  if (level < Since.strictCertificates) return undefined;
  return loadingRefusal(certificate) ?? (isKeyUsed ? keyRefusal(certificate) : undefined);
}

const loadingRefusal = cachedWeakly((certificate: Certificate): string | undefined => {
  const irregular = derDeparture(certificate.stored, ({ kind, within, openDepth }) =>
    kind === 'paddedLength'
      ? within.length === 0
      : (kind === 'indefinite' || kind === 'paddedInteger') && openDepth <= 1,
  );
  if (irregular) return irregular;
  const values = [certificate.issuer, certificate.subject].flatMap(({ parts }) => parts.flat());
  if (!values.every(({ value }) => isNameValue(value))) return 'has a name with broken text, or text of a rare type';
  // Conscrypt reads both dates at once. `ASN1_TIME_to_Calendar`
  const times = storedParts(certificate).validity.children();
  return times.some(({ content }) => /^\d{10}\D/.test(toBinaryString(content)))
    ? 'has a date without seconds'
    : undefined;
});

function isNameValue(value: Asn1): boolean {
  if (value.tag === Tag.bitString) return (value.content[0] ?? 8) < 8;
  return NAME_TAGS.includes(value.tag) && isWellFormedText(value);
}

const keyRefusal = cachedWeakly((certificate: Certificate): string | undefined => {
  const key = certificate.publicKey;
  if (key.type !== 'RSA') return undefined;
  // `rsa_check_public_key`
  if (key.exponent % 2n === 0n || key.exponent >> 33n > 0n) return 'has an RSA exponent that is even or over 33 bits';
  const hasNull = storedParts(certificate).key.inner().children().length === 2;
  return hasNull ? paddedKeyRefusal(certificate) : 'has an RSA key without NULL parameters';
});

/** No library that Android has had reads such a key. */
export const paddedKeyRefusal = cachedWeakly((certificate: Certificate): string | undefined => {
  if (certificate.publicKey.type !== 'RSA') return undefined;
  const numbers = parseAsn1((storedParts(certificate).key.children()[1] as Asn1).bits());
  const isPadded = irregularitiesIn(numbers).some(({ kind, value }) => kind === 'paddedInteger' && !value.content[0]);
  return isPadded ? 'has an RSA key with a padded number' : undefined;
});

/** Conscrypt reads the date of the next list, whether or not there is one. `OpenSSLX509CRL` */
export function revocationListRefusal(list: Asn1, level: number): string | undefined {
  const times = childrenOf(list.inner()).filter(({ tag }) => tag === Tag.utcTime || tag === Tag.generalizedTime);
  return level >= Since.strictCertificates && times.length < 2
    ? 'holds a revocation list with no date for the next one'
    : undefined;
}
