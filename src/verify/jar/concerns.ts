// What jarsigner has to say about a sound signature, by the certificates that its keystore trusts.

import { abridged, type Finding } from '../../base/finding.js';
import type { Platform } from '../../crypto/platform.js';
import { checkSigner, type Signer } from '../../keys/signer.js';
import { needsJavaSignature } from '../../schemes/v1/java-names.js';
import { type Certificate, isAmong } from '../../x509/certificate.js';
import { PURPOSES } from '../../x509/extensions/text.js';
import { formatName } from '../../x509/name.js';
import type { Archive } from '../../zip/archive.js';
import type { Coverage } from './coverage.js';
import type { Timestamp } from './timestamp.js';
import { allowsPurpose, chainOf, isSelfSigned, isValidAt } from './trust.js';

/** What -strict adds to the exit code for each kind of concern. */
export const Bit = { none: 0, signer: 4, usage: 8, unsigned: 16, alias: 32, authority: 64 } as const;

export type Concern = readonly [bit: number, text: string];

export function nameOfHolder({ subject }: Certificate): string {
  return `"${formatName(subject)}"`;
}

/** A certificate that the keystore trusts as it stands is not held to its dates. */
function certificateConcerns({ chain, isTrusted }: Awaited<ReturnType<typeof chainOf>>, time: Date): Concern[] {
  const certificate = chain[0] as Certificate;
  const name = nameOfHolder(certificate);
  const concerns: Concern[] = [];
  if (!isTrusted) {
    const lapse = time > certificate.notAfter ? 'has expired' : 'is not yet valid';
    if (!isValidAt(certificate, time)) concerns.push([Bit.signer, `The certificate of ${name} ${lapse}.`]);
    const why = isSelfSigned(certificate)
      ? 'is self-signed, and not in the keystore'
      : 'leads to neither a bundled root nor a certificate that the keystore trusts';
    concerns.push([Bit.signer, `The certificate chain is invalid: that of ${name} ${why}.`]);
  }
  if (!allowsPurpose(certificate, PURPOSES.codeSigning))
    concerns.push([Bit.usage, `The certificate of ${name} is not for code signing.`]);
  return concerns;
}

/** An authority that has expired since matters only once the signer's certificate has expired too. */
async function authorityConcerns(
  platform: Platform,
  timestamp: Timestamp,
  signer: Certificate,
  anchors: readonly Certificate[],
): Promise<Concern[]> {
  const { certificate } = timestamp;
  const [name, now] = [nameOfHolder(certificate), new Date()];
  const hasExpired = certificate.notAfter < now;
  const { isTrusted } = await chainOf(platform, timestamp, anchors, hasExpired ? certificate.notAfter : now);
  const concerns: Concern[] = [];
  if (!isTrusted || !allowsPurpose(certificate, PURPOSES.timeStamping))
    concerns.push([Bit.authority, `Neither the keystore nor a bundled root trusts ${name} to give timestamps.`]);
  if (hasExpired)
    concerns.push([isValidAt(signer, now) ? Bit.none : Bit.signer, `The timestamp by ${name} has expired.`]);
  return concerns;
}

export async function signingConcerns(
  platform: Platform,
  signer: Signer,
  timestamp: Timestamp | undefined,
  findings: readonly Finding[],
  anchors: readonly Certificate[],
): Promise<Concern[]> {
  const { certificate, chain: bag } = checkSigner(platform, signer);
  const now = new Date();
  return [
    ...(isSelfSigned(certificate) ? [[Bit.signer, "The signer's certificate is self-signed."] as const] : []),
    ...certificateConcerns(await chainOf(platform, { certificate, bag }, anchors, now), now),
    ...(timestamp ? await authorityConcerns(platform, timestamp, certificate, anchors) : []),
    ...findings.map(({ code, message }): Concern => [code === 'disabled-algorithm' ? Bit.signer : Bit.none, message]),
  ];
}

export interface KnownCertificates {
  byAlias: Map<string, Certificate>;
  /** What jarsigner trusts: the bundled roots, certificate entries, and the self-signed certificates of keys. */
  anchors: Certificate[];
}

export interface ListedSigner extends Coverage {
  isInKeystore: boolean;
  /** It is one of the aliases on the command line. */
  isAsked: boolean;
  concerns: Concern[];
}

/** What the keystore makes of a signer. */
export async function weigh(
  platform: Platform,
  signer: Coverage,
  { byAlias, anchors }: KnownCertificates,
  asked: readonly string[],
): Promise<ListedSigner> {
  const concerns: Concern[] = [];
  const aliases: string[] = [];
  for (const signature of signer.signatures) {
    const { timestamp } = signature;
    const time = timestamp?.time ?? new Date();
    const path = await chainOf(platform, signature, anchors, time);
    concerns.push(...certificateConcerns(path, time));
    for (const [alias, certificate] of byAlias) if (isAmong(path.chain, certificate)) aliases.push(alias.toLowerCase());
    if (timestamp) concerns.push(...(await authorityConcerns(platform, timestamp, signature.certificate, anchors)));
  }
  const isAsked = asked.some((alias) => aliases.includes(alias.toLowerCase()));
  return { ...signer, concerns, isInKeystore: aliases.length > 0, isAsked };
}

/** Those of the signers, and of the entries that they cover. */
export function verifyingConcerns(
  { archive: { entries, prefixLength }, hasPrefix }: { archive: Archive; hasPrefix: boolean },
  signers: readonly ListedSigner[],
  { hasAliases, hasKeystore }: { hasAliases: boolean; hasKeystore: boolean },
): Concern[] {
  const concerns = signers.flatMap((signer) => signer.concerns);
  const signable = entries.filter(needsJavaSignature);
  const signersOfEach = signable.map(({ key }) => signers.filter(({ covered }) => covered.has(key)));
  const someLack = (quality: (signer: ListedSigner) => boolean): boolean =>
    [signers, ...signersOfEach].some((some) => some.length > 0 && !some.some(quality));
  if (signersOfEach.some((some) => some.length === 0))
    concerns.push([Bit.unsigned, 'This jar contains unsigned entries, which nothing vouches for.']);
  if (signers.every(({ gaps }) => gaps.length > 0)) {
    const others = signers.flatMap(({ gaps }) => gaps).filter(({ code }) => code !== 'v1-entry-unsigned');
    concerns.push(...abridged(others).map(({ message }): Concern => [Bit.unsigned, message]));
  }
  if (hasAliases && someLack(({ isAsked }) => isAsked))
    concerns.push([Bit.alias, 'This jar contains entries that are not signed by the aliases given.']);
  if (hasKeystore && someLack(({ isInKeystore }) => isInKeystore))
    concerns.push([Bit.alias, 'This jar contains entries that are not signed by any alias in the keystore.']);
  if (hasPrefix)
    concerns.push([Bit.none, `${prefixLength} bytes stand before the first entry, and no signature covers them.`]);
  return concerns;
}
