// Timestamps (RFC 3161), as verifying finds them in a signature and as signing gets them from an authority.
import { malformed } from '../../base/errors.js';
import { equalBytes } from '../../bytes/bytes.js';
import type { HashName } from '../../crypto/algorithms.js';
import type { Platform } from '../../crypto/platform.js';
import { disabledPartOf, isDisabledHash, type JavaPolicy } from '../../schemes/v1/java-policy.js';
import { checkSignerInfo } from '../../schemes/v1/signature-block.js';
import { parseSignedData, type SignerInfo } from '../../x509/cms/cms.js';
import { parseTimestampInfo, TIMESTAMP_OIDS, tokenInReply } from '../../x509/cms/timestamp.js';
import { type JavaSignature, javaSignatureOf } from './signer-info.js';
import { isForTimestamping, isValidAt } from './trust.js';

/** Whether its authority is to be trusted is not judged. */
export interface Timestamp extends JavaSignature {
  time: Date;
  imprintHash: HashName;
  policy: string;
  nonce: bigint | undefined;
  /** An algorithm or key of the token for which Java passes over the signature that it stamps. */
  disabled: string | undefined;
}

/** What an authority was asked. */
export interface Query {
  signature: Uint8Array;
  hash: HashName;
  nonce: bigint;
  policy: string | undefined;
}

/** Throws for a timestamp that does not hold: Java then takes the whole signature to be absent. */
export async function timestampOf(
  platform: Platform,
  info: SignerInfo,
  javaPolicy: JavaPolicy | undefined,
): Promise<Timestamp | undefined> {
  const [attribute, second] = info.unsignedAttributes.filter(({ oid }) => oid === TIMESTAMP_OIDS.attribute);
  if (!attribute) return undefined;
  const [value, ...more] = attribute.values;
  if (!value || second || more.length > 0) throw malformed('it is not exactly one token');
  return judgeToken(platform, value.encoded, info.signature, javaPolicy);
}

/** Throws unless the reply has a token that answers the query, and that verifying will count. */
export async function acceptReply(
  platform: Platform,
  reply: Uint8Array,
  asked: Query,
  javaPolicy: JavaPolicy | undefined,
): Promise<{ token: Uint8Array; timestamp: Timestamp }> {
  const token = tokenInReply(reply);
  if (parseSignedData(token).contentType !== TIMESTAMP_OIDS.info) throw malformed('its answer is no timestamp');
  const timestamp = await judgeToken(platform, token, asked.signature, javaPolicy);
  const { imprintHash, nonce, policy, certificate, time, disabled } = timestamp;
  if (imprintHash !== asked.hash) throw malformed('it used another hash than was asked for');
  if (nonce !== asked.nonce) throw malformed('it answered another request: the nonce differs');
  if (asked.policy !== undefined && policy !== asked.policy)
    throw malformed(`it used the policy ${policy}, not ${asked.policy}`);
  if (!isForTimestamping(certificate)) throw malformed('its certificate is not for timestamping');
  if (!isValidAt(certificate, time)) throw malformed('its certificate is not valid at the time it states');
  if (disabled) throw malformed(`Java has disabled ${disabled}, and would treat the file as unsigned`);
  return { token, timestamp };
}

/** Throws unless the token holds, and is for the signature value `stamped`. */
async function judgeToken(
  platform: Platform,
  encoded: Uint8Array,
  stamped: Uint8Array,
  javaPolicy: JavaPolicy | undefined,
): Promise<Timestamp> {
  const token = parseSignedData(encoded);
  const [content, signer] = [token.content?.octets(), token.signerInfos[0]];
  if (!content || !signer) throw malformed('it is empty');
  const signature = javaSignatureOf(token, await checkSignerInfo(platform, token, signer, content));
  if (!signature) throw malformed("the authority's signature does not hold");

  const { hash, imprint, ...stated } = parseTimestampInfo(content);
  if (!hash || !equalBytes(imprint, platform.hash(hash, stamped))) throw malformed('it was made for another signature');
  const scrutiny = { policy: javaPolicy, time: stated.time };
  const weak = isDisabledHash(hash, scrutiny) ? hash : disabledPartOf(signature, scrutiny);
  return { ...signature, ...stated, imprintHash: hash, disabled: weak && `a timestamp with ${weak}` };
}
