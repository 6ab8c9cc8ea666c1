// OpenJDK's `sun.security.pkcs` reads PKCS#7 from API 24. What it cannot read fails the whole file.

import { childrenOf, type Irregularity, isIndefinite } from '../../../asn1/irregular.js';
import type { Asn1 } from '../../../asn1/reader.js';
import { anything, fits, ID, type Syntax, sequence } from '../../../asn1/syntax.js';
import { contextTag, Tag } from '../../../asn1/tags.js';
import { cachedWeakly } from '../../../base/cached.js';
import { toBinaryString } from '../../../bytes/encodings.js';
import type { Certificate } from '../../../x509/certificate.js';
import { type Attribute, type SignedData, storedFields } from '../../../x509/cms/cms.js';
import { isInCertificate } from '../plain/signed-data.js';
import { derDeparture } from '../plain/unusual.js';
import { Since } from '../since.js';

const PKCS9 = '1.2.840.113549.1.9.';
const TEXT = [Tag.printableString, Tag.t61String];

const isTime: Syntax = (time) => !toBinaryString(time.content).startsWith('24', 6) && time.time() !== undefined;
const isLikeSignerInfo: Syntax = (info) => info.inner().tag === Tag.integer && info.children().length >= 5;
const areExtensions: Syntax = (list) =>
  list.children().every(sequence(ID, [Tag.boolean, anything], [Tag.octetString, anything, true]));
const areCertificateIds: Syntax = (value) =>
  value
    .inner()
    .expect(Tag.sequence)
    .children()
    .every(({ content }) => content.length > 0);

/** By the last arcs of its OID, each attribute that Android knows. One with no `tags` is refused outright. `PKCS9Attribute` */
const KNOWN: ReadonlyMap<string, { name: string; tags: readonly number[]; isList?: true; form?: Syntax }> = new Map([
  ['1', { name: 'emailAddress', tags: [Tag.ia5String], isList: true }],
  ['2', { name: 'unstructuredName', tags: [Tag.ia5String, Tag.printableString], isList: true }],
  ['3', { name: 'contentType', tags: [Tag.oid] }],
  ['4', { name: 'messageDigest', tags: [Tag.octetString] }],
  ['5', { name: 'signingTime', tags: [Tag.utcTime], form: isTime }],
  ['6', { name: 'countersignature', tags: [Tag.sequence], isList: true, form: isLikeSignerInfo }],
  ['7', { name: 'challengePassword', tags: TEXT }],
  ['8', { name: 'unstructuredAddress', tags: TEXT, isList: true }],
  ['9', { name: 'extendedCertificateAttributes', tags: [] }],
  ['10', { name: 'issuerAndSerialNumber', tags: [] }],
  ['11', { name: 'passwordCheck', tags: [] }],
  ['12', { name: 'publicKey', tags: [] }],
  ['13', { name: 'signingDescription', tags: [] }],
  ['14', { name: 'extensionRequest', tags: [Tag.sequence], form: areExtensions }],
  ['15', { name: 'SMIMECapabilities', tags: [] }],
  ['16.2.12', { name: 'signingCertificate', tags: [Tag.sequence], form: areCertificateIds }],
  ['16.2.14', { name: 'timestampToken', tags: [Tag.sequence] }],
]);

/** Why a level cannot parse a block, whichever of its SignerInfos would hold. */
export function sunRefusal(signedData: SignedData, level: number): string | undefined {
  const isRead = (found: Irregularity): boolean => !isInCertificate(found) || found.within.length === 4;
  return (
    lastingRefusal(signedData) ??
    (level >= Since.minimalDer
      ? derDeparture(signedData.stored, (found) => isRead(found) && isPadded(found))
      : undefined)
  );
}

/** It parses the signed part of a certificate anew to compare the issuer, and finds no signer if it cannot. `PKCS7` */
export function sunCertificateRefusal({ stored }: Certificate, level: number): string | undefined {
  if (level < Since.minimalDer) return undefined;
  const bodyStart = stored.content.byteOffset;
  const isRead = ({ value, within }: Irregularity): boolean =>
    within.length === 0 || (within[1] ?? value).encoded.byteOffset === bodyStart;
  return derDeparture(stored, (found) => isRead(found) && isPadded(found));
}

/** Lengths directly inside an indefinite one are written anew before they are read. `DerIndefLenConverter` */
function isPadded({ kind, value, within, openDepth }: Irregularity): boolean {
  const parent = within.at(-1);
  if (kind === 'paddedInteger') return openDepth === 0 && value.content[0] === 0;
  const isOpened = openDepth <= 1 || (openDepth === 2 && parent?.tag !== Tag.sequence);
  return kind === 'paddedLength' && isOpened && !(parent && isIndefinite(parent));
}

const lastingRefusal = cachedWeakly((signedData: SignedData): string | undefined => {
  const { stored, signerInfos } = signedData;
  const filled = derDeparture(
    stored,
    (found) => found.kind === 'filledNull' && found.openDepth === 1 && !isInCertificate(found),
  );
  if (filled) return filled;
  if (losesItsPlace(signedData)) return 'has an indefinite length inside a definite one';
  const lists = signerInfos.flatMap((info) => [info.signedAttributes?.attributes ?? [], info.unsignedAttributes]);
  return lists.map(attributesRefusal).find(Boolean);
});

/** It converts indefinite lengths from the outside in. Where it meets one later, it may read on from the wrong place. `DerValue` */
function losesItsPlace(signedData: SignedData): boolean {
  const encapsulated = storedFields(signedData)[2] as Asn1;
  const wrapper = encapsulated.children()[1];
  if (wrapper && !isIndefinite(encapsulated) && isIndefinite(wrapper) && childrenOf(wrapper).some(isIndefinite))
    return true;
  return signedData.signerInfos.some(({ stored }) => {
    const middle = stored.children().slice(2);
    return !isIndefinite(stored) && middle.some((field) => field.tag !== contextTag(1) && isIndefinite(field));
  });
}

function attributesRefusal(attributes: readonly Attribute[]): string | undefined {
  if (new Set(attributes.map(({ oid }) => oid)).size < attributes.length) return 'states an attribute twice';
  if (attributes.some(({ stored }) => stored.children().length > 2)) return 'has an attribute with a field too many';
  for (const { oid, values } of attributes) {
    const known = oid.startsWith(PKCS9) ? KNOWN.get(oid.slice(PKCS9.length)) : undefined;
    if (!known) continue;
    if (known.tags.length === 0) return `has the attribute ${known.name}, which Android refuses`;
    const isSound = (value: Asn1): boolean => known.tags.includes(value.tag) && fits(value, known.form ?? anything);
    if (!values.every(isSound) || (!known.isList && values.length !== 1))
      return `has the attribute ${known.name} in a form that Android refuses`;
  }
  return undefined;
}
