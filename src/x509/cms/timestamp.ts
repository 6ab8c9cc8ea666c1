// The messages of RFC 3161.

import * as der from '../../asn1/der.js';
import { parseAsn1 } from '../../asn1/reader.js';
import { primitiveContextTag, Tag } from '../../asn1/tags.js';
import { malformed } from '../../base/errors.js';
import { fromUtf8 } from '../../bytes/encodings.js';
import { type HashName, hashByOid } from '../../crypto/algorithms.js';
import { type Certificate, extensionOf } from '../certificate.js';
import { digestInfo } from '../digest-signature.js';

export const TIMESTAMP_OIDS = {
  attribute: '1.2.840.113549.1.9.16.2.14',
  info: '1.2.840.113549.1.9.16.1.4',
  subjectInfoAccess: '1.3.6.1.5.5.7.1.11',
  accessMethod: '1.3.6.1.5.5.7.48.3',
} as const;

const [GRANTED, GRANTED_WITH_CHANGES] = [0, 1];
const URI = primitiveContextTag(6);
const LONGEST_REASON = 200;

interface TimestampInfo {
  policy: string;
  /** Undefined for one that apkseal does not have. */
  hash: HashName | undefined;
  imprint: Uint8Array;
  time: Date;
  nonce: bigint | undefined;
}

/** 2.4.1. It asks for the authority's certificate, without which nobody could check the token. */
export function encodeQuery(
  hash: HashName,
  imprint: Uint8Array,
  nonce: bigint,
  policy: string | undefined,
): Uint8Array {
  return der.sequence(
    der.integer(1),
    digestInfo(hash, imprint),
    ...(policy === undefined ? [] : [der.oid(policy)]),
    der.integer(nonce),
    der.value(Tag.boolean, Uint8Array.of(0xff)),
  );
}

/** 2.4.2. Throws where the request was not granted. */
export function tokenInReply(reply: Uint8Array): Uint8Array {
  const fields = parseAsn1(reply).fields();
  const state = fields.next().fields();
  const status = state.next().number();
  if (status === GRANTED || status === GRANTED_WITH_CHANGES) return fields.next(Tag.sequence).encoded;
  const reason = state.optional(Tag.sequence)?.children()[0]?.content.subarray(0, LONGEST_REASON);
  throw malformed(`it refused the request with status ${status}${reason ? `: "${fromUtf8(reason)}"` : ''}`);
}

export function parseTimestampInfo(content: Uint8Array): TimestampInfo {
  const fields = parseAsn1(content).fields();
  fields.next(Tag.integer);
  const policy = fields.next().oid();
  const message = fields.next().fields();
  const hash = hashByOid(message.next().fields().next().oid());
  const imprint = message.next().octets();
  fields.next(Tag.integer);
  const time = fields.next(Tag.generalizedTime).time();
  fields.optional(Tag.sequence); // accuracy
  fields.optional(Tag.boolean); // ordering
  return { policy, hash, imprint, time, nonce: fields.optional(Tag.integer)?.integer() };
}

/** Where an authority's certificate says that it answers (RFC 5280 4.2.2.2). */
export function authorityAddress(certificate: Certificate): string | undefined {
  const value = extensionOf(certificate, TIMESTAMP_OIDS.subjectInfoAccess)?.value;
  for (const access of value ? parseAsn1(value).children() : []) {
    const fields = access.fields();
    const [method, place] = [fields.next().oid(), fields.next()];
    const address = place.tag === URI ? fromUtf8(place.content) : '';
    if (method === TIMESTAMP_OIDS.accessMethod && /^https?:/i.test(address)) return address;
  }
  return undefined;
}
