// What Android's PKCS#7 parsers refuse, though apksigner's passes over it.

import { childrenOf, hasPaddedLength, isIndefinite } from '../../../asn1/irregular.js';
import type { Asn1 } from '../../../asn1/reader.js';
import { contextTag, Tag } from '../../../asn1/tags.js';
import { cachedWeakly } from '../../../base/cached.js';
import { type SignedData, type SignerInfo, storedFields } from '../../../x509/cms/cms.js';
import { certificateRefusal, revocationListRefusal } from '../readers/boringssl.js';
import { harmonyRefusal } from '../readers/harmony.js';
import { sunRefusal } from '../readers/sun-pkcs.js';
import { Since } from '../since.js';

/** Why a level cannot parse the signature, whichever of its SignerInfos would hold. It follows the file's name. */
export function signedDataObjection(signedData: SignedData, level: number): string | undefined {
  const { signerInfos, revocationLists, certificates } = signedData;
  // `sun.security.pkcs.SignerInfo`, and Harmony's before it.
  if (signerInfos.some(({ id }) => 'keyId' in id))
    return 'names its certificate by key identifier, and Android reads only issuer and serial number';
  if (!revocationLists.every(isLikeRevocationList)) return 'holds a revocation list that cannot be read';
  if (level < Since.sunPkcs7) return undefined;
  // Where the list has an indefinite length too, a certificate's is converted before BoringSSL sees it.
  const converts = storedFields(signedData).some((field) => field.tag === contextTag(0) && isIndefinite(field));
  const asStored = certificates.filter(({ stored }) => !(converts && isIndefinite(stored)));
  const unloadable = asStored.map((certificate) => certificateRefusal(certificate, level, false)).find(Boolean);
  return (
    sunRefusal(signedData, level) ??
    (unloadable && `holds a certificate that ${unloadable}`) ??
    revocationLists.map((list) => revocationListRefusal(list, level)).find(Boolean)
  );
}

/** Why a level passes over a signer, as if its files were not there. */
export function whyPassedOver(signedData: SignedData, level: number): string | undefined {
  return level < Since.sunPkcs7 ? harmonyRefusal(signedData) : undefined;
}

/** A level writes some lengths anew before it checks the signature, which then covers other bytes. */
export function rewritesSignedAttributes(info: SignerInfo, level: number): boolean {
  const { inList, inAttribute } = looseLengthsOf(info);
  return inList || (inAttribute && level < Since.sunPkcs7);
}

const looseLengthsOf = cachedWeakly(({ stored, signedAttributes }: SignerInfo) => {
  const isLoose = (value: Asn1): boolean => hasPaddedLength(value) || isIndefinite(value);
  return {
    inList: stored.children().some((field) => field.tag === contextTag(0) && isLoose(field)),
    inAttribute:
      signedAttributes?.attributes.some((one) => isLoose(one.stored) || isLoose(one.stored.inner())) ?? false,
  };
});

/** RFC 5280 5.1: a body, an algorithm and a signature. */
function isLikeRevocationList(list: Asn1): boolean {
  const tags = [list, ...childrenOf(list)].map(({ tag }) => tag);
  return tags.join() === [Tag.sequence, Tag.sequence, Tag.sequence, Tag.bitString].join();
}
