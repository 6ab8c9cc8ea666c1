// Apache Harmony reads PKCS#7 up to API 23. It holds all that it opens to its syntax and to DER, but for lengths, which
// may be padded. `JarUtils`, `DerInputStream`

import { childrenOf, type Irregularity, irregularitiesIn } from '../../../asn1/irregular.js';
import type { Asn1 } from '../../../asn1/reader.js';
import { anything, areOneValue, type Syntax, sequence, tagged } from '../../../asn1/syntax.js';
import { Tag } from '../../../asn1/tags.js';
import { cachedWeakly } from '../../../base/cached.js';
import { toBinaryString } from '../../../bytes/encodings.js';
import { type Certificate, ExtensionOid, storedParts } from '../../../x509/certificate.js';
import { attributesOf, CMS_OIDS, type SignedData, storedFields } from '../../../x509/cms/cms.js';
import { derDeparture } from '../plain/unusual.js';

/** keyUsage and basicConstraints, the two extensions that it opens in every certificate. `Extension` */
const OPENED: Readonly<Record<string, Syntax>> = {
  [ExtensionOid.keyUsage]: tagged(Tag.bitString, anything),
  [ExtensionOid.basicConstraints]: sequence(
    [Tag.boolean, anything],
    [Tag.integer, ({ content }) => content.length > 0],
  ),
};

function isRefused({ kind, openDepth }: Irregularity): boolean {
  if (kind === 'indefinite') return openDepth <= 1;
  return openDepth === 0 && (kind === 'paddedInteger' || kind === 'looseBoolean' || kind === 'looseBits');
}

/** Why it cannot read a block. Android then passes over that signer. */
export const harmonyRefusal = cachedWeakly((signedData: SignedData): string | undefined => {
  const { stored, contentType, content, certificates } = signedData;
  const irregular = derDeparture(stored, isRefused);
  if (irregular) return irregular;
  if (hasExtraField(signedData)) return 'has a field too many';
  if (content && contentType === CMS_OIDS.data && content.tag !== Tag.octetString)
    return 'holds content that is not one string of bytes';
  const refusal = certificates.map(harmonyCertificateRefusal).find(Boolean);
  return refusal && `holds a certificate that ${refusal}`;
});

/** In the structures of which `parseSignedData` reads only the start. */
function hasExtraField(signedData: SignedData): boolean {
  const { stored, signerInfos } = signedData;
  const wrappers = [stored, storedFields(signedData)[2] as Asn1].map((info) => info.children()[1]);
  const pairs = [
    stored,
    ...signerInfos.flatMap((info) => [info.stored.children()[1], ...attributesOf(info).map((one) => one.stored)]),
  ];
  return wrappers.some((one) => childrenOf(one).length > 1) || pairs.some((one) => childrenOf(one).length > 2);
}

export const harmonyCertificateRefusal = cachedWeakly((certificate: Certificate): string | undefined => {
  const irregular = derDeparture(certificate.stored, isRefused);
  if (irregular) return irregular;
  const isReadable = ({ tag, content }: Asn1): boolean =>
    tag === Tag.utcTime ? /^\d{12}Z$/.test(toBinaryString(content)) : toBinaryString(content).endsWith('Z');
  if (!storedParts(certificate).validity.children().every(isReadable))
    return 'has a date with an offset, or without seconds';
  const broken = certificate.extensions.find(({ oid, value }) => {
    const syntax = OPENED[oid];
    return syntax && !areOneValue(value, (parsed) => syntax(parsed) && !irregularitiesIn(parsed).some(isRefused));
  });
  return broken && `has a malformed extension ${broken.oid}`;
});
