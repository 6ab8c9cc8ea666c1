import { judgeLikeJarsigner, trustPath } from '../../../api/drop-ins/jarsigner.js';
import { abridged } from '../../../base/finding.js';
import { needsJavaSignature } from '../../../schemes/v1/java-names.js';
import type { JavaPolicy } from '../../../schemes/v1/java-policy.js';
import type { Coverage } from '../../../verify/jar/coverage.js';
import { sameCertificate } from '../../../x509/certificate.js';
import type { Arguments } from '../../options/parse.js';
import { findingLines } from '../../print/findings.js';
import { print, printError } from '../../print/output.js';
import { FAILED } from '../exit-codes.js';
import { Bit, type Concern, certificateConcerns, conclude } from './concerns.js';
import { type KnownCertificates, knownCertificates } from './keystore.js';
import { type ListedSigner, printListing } from './listing.js';
import { authorityConcerns } from './timestamp.js';

export async function verifyCommand(
  args: Arguments,
  file: string,
  aliases: readonly string[],
  policy: JavaPolicy | undefined,
): Promise<number> {
  const known = await knownCertificates(args);
  const judgement = await judgeLikeJarsigner(file, policy);
  const { archive, faults } = judgement;
  if (faults.length > 0) {
    printError(`jarsigner: ${file} does not verify`, ...findingLines(abridged(faults)));
    return FAILED;
  }
  const signers = await Promise.all(
    judgement.signers.filter(({ disabled }) => !disabled).map((signer) => weigh(signer, known, aliases)),
  );
  printListing(args, judgement, signers, aliases.length > 0);
  const entries = archive.entries.filter(needsJavaSignature);
  if (signers.length === 0) {
    const weak = judgement.signers[0]?.disabled;
    print(
      '',
      weak
        ? `The jar will be treated as unsigned, because it is signed with ${weak}, which Java has disabled.`
        : 'jar is unsigned.',
    );
    return args.has('-strict') ? Bit.unsigned : 0;
  }

  const concerns = signers.flatMap((signer) => signer.concerns);
  const signersOfEach = entries.map(({ key }) => signers.filter(({ covered }) => covered.has(key)));
  const someLack = (quality: (signer: ListedSigner) => boolean): boolean =>
    [signers, ...signersOfEach].some((some) => some.length > 0 && !some.some(quality));
  if (signersOfEach.some((some) => some.length === 0))
    concerns.push([Bit.unsigned, 'This jar contains unsigned entries, which nothing vouches for.']);
  if (signers.every(({ gaps }) => gaps.length > 0)) {
    const others = signers.flatMap(({ gaps }) => gaps).filter(({ code }) => code !== 'v1-entry-unsigned');
    concerns.push(...abridged(others).map(({ message }): Concern => [Bit.unsigned, message]));
  }
  if (aliases.length > 0 && someLack(({ isAsked }) => isAsked))
    concerns.push([Bit.alias, 'This jar contains entries that are not signed by the aliases given.']);
  if (args.has('-keystore') && someLack(({ isInKeystore }) => isInKeystore))
    concerns.push([Bit.alias, 'This jar contains entries that are not signed by any alias in the keystore.']);
  if (judgement.hasPrefix)
    concerns.push([
      Bit.none,
      `${archive.prefixLength} bytes stand before the first entry, and no signature covers them.`,
    ]);
  print('');
  return conclude(args, 'verified', concerns);
}

/** What the keystore makes of a signer. */
async function weigh(
  signer: Coverage,
  { byAlias, anchors }: KnownCertificates,
  asked: readonly string[],
): Promise<ListedSigner & { concerns: Concern[] }> {
  const concerns: Concern[] = [];
  const aliases: string[] = [];
  for (const signature of signer.signatures) {
    const { timestamp } = signature;
    const time = timestamp?.time ?? new Date();
    const path = await trustPath(signature, anchors, time);
    concerns.push(...certificateConcerns(path, time));
    for (const [alias, certificate] of byAlias) {
      if (path.chain.some((link) => sameCertificate(link, certificate))) aliases.push(alias.toLowerCase());
    }
    if (timestamp) concerns.push(...(await authorityConcerns(timestamp, signature.certificate, anchors)));
  }
  const isAsked = asked.some((alias) => aliases.includes(alias.toLowerCase()));
  return { ...signer, concerns, isInKeystore: aliases.length > 0, isAsked };
}
