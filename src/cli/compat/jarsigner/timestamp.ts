import { trustPath } from '../../../api/drop-ins/jarsigner.js';
import { usageError } from '../../../base/errors.js';
import type { Timestamp } from '../../../verify/jar/timestamp.js';
import { allowsPurpose, isValidAt, Purpose } from '../../../verify/jar/trust.js';
import type { Certificate } from '../../../x509/certificate.js';
import { authorityAddress } from '../../../x509/cms/timestamp.js';
import type { Arguments } from '../../options/parse.js';
import { warnOfUnused } from '../../options/unused.js';
import { Bit, type Concern, nameOfHolder } from './concerns.js';
import type { KnownCertificates } from './keystore.js';

/** The address that the line asks for a timestamp, if it asks. */
export function authorityOf(args: Arguments, { byAlias }: KnownCertificates): string | undefined {
  const alias = args.text('-tsacert')?.toLowerCase();
  if (args.has('-tsa')) {
    warnOfUnused(args, ['-tsacert'], 'with -tsa');
    return args.text('-tsa');
  }
  if (alias === undefined) {
    warnOfUnused(args, ['-tsapolicyid', '-tsadigestalg'], 'without -tsa or -tsacert');
    return undefined;
  }
  const [, certificate] = [...byAlias].find(([name]) => name.toLowerCase() === alias) ?? [];
  if (!certificate) throw usageError('The keystore has no certificate under the alias of -tsacert.');
  const address = authorityAddress(certificate);
  if (address) return address;
  throw usageError(`The certificate of ${nameOfHolder(certificate)} gives no address for timestamps. Pass -tsa.`);
}

/** An authority that has expired since matters only once the signer's certificate has expired too. */
export async function authorityConcerns(
  timestamp: Timestamp,
  signer: Certificate,
  anchors: readonly Certificate[],
): Promise<Concern[]> {
  const { certificate } = timestamp;
  const [name, now] = [nameOfHolder(certificate), new Date()];
  const hasExpired = certificate.notAfter < now;
  const { isTrusted } = await trustPath(timestamp, anchors, hasExpired ? certificate.notAfter : now);
  const concerns: Concern[] = [];
  if (!isTrusted || !allowsPurpose(certificate, Purpose.timestamping))
    concerns.push([Bit.authority, `Neither the keystore nor a bundled root trusts ${name} to give timestamps.`]);
  if (hasExpired)
    concerns.push([isValidAt(signer, now) ? Bit.none : Bit.signer, `The timestamp by ${name} has expired.`]);
  return concerns;
}
