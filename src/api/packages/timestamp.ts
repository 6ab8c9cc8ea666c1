import { host } from '#host';
import { ApksealError, damageOf, usageError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { toBigInt } from '../../bytes/encodings.js';
import type { HashName } from '../../crypto/algorithms.js';
import { post } from '../../platform/post.js';
import type { Timestamper } from '../../schemes/v1/signature-block.js';
import { acceptReply, type Timestamp } from '../../verify/jar/timestamp.js';
import { encodeQuery } from '../../x509/cms/timestamp.js';
import { isOid } from '../../x509/extensions/text.js';

const MOST_SECONDS = 30;
/** A quarter of what a signature block may have, so that the result can be read again. */
const MOST_BYTES = LIMITS.signatureFile.most / 4;

export interface Authority {
  url: string;
  /** By default SHA-256. */
  hash?: HashName | undefined;
  policy?: string | undefined;
  signal?: AbortSignal | undefined;
  onTimestamp?: (timestamp: Timestamp) => void;
}

/** Checks the settings at once. Nothing is sent until a signature is there to be stamped. */
export function timestamperOf(authority: Authority): Timestamper {
  const { hash = 'SHA-256', policy, signal } = authority;
  const url = addressOf(authority.url);
  if (policy !== undefined && !isOid(policy)) throw usageError("A timestamp's policy is an OID, such as 1.2.3.4.");
  // The path and the query may hold a customer's token.
  const failure = (code: 'io' | 'signer-failed', cause: Error): ApksealError =>
    new ApksealError(code, printable(`No timestamp from ${url.origin}: ${cause.message}. Nothing was written.`), {
      cause,
    });
  return async (signature, javaPolicy) => {
    const nonce = toBigInt(host.randomBytes(8));
    const reply = await post({
      url,
      body: encodeQuery(hash, host.hash(hash, signature), nonce, policy),
      type: 'application/timestamp-query',
      replyType: 'application/timestamp-reply',
      mostBytes: MOST_BYTES,
      mostSeconds: MOST_SECONDS,
      signal,
    }).catch((error) => {
      throw error instanceof ApksealError ? error : failure('io', error);
    });
    try {
      const { token, timestamp } = await acceptReply(host, reply, { signature, hash, nonce, policy }, javaPolicy);
      authority.onTimestamp?.(timestamp);
      return token;
    } catch (error) {
      throw failure('signer-failed', damageOf(error));
    }
  };
}

function addressOf(text: string): URL {
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol))
    throw usageError('The address of a timestamping authority begins with http:// or https://.');
  if (url.username || url.password)
    throw usageError('The address of a timestamping authority cannot hold a name or password.');
  return url;
}
