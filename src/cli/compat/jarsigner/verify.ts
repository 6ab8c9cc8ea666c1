import { judgeLikeJarsigner, weigh } from '../../../api/drop-ins/jarsigner.js';
import { abridged } from '../../../base/finding.js';
import type { JavaPolicy } from '../../../schemes/v1/java-policy.js';
import { Bit, verifyingConcerns } from '../../../verify/jar/concerns.js';
import type { Arguments } from '../../options/parse.js';
import { findingLines } from '../../print/findings.js';
import { print, printError } from '../../print/output.js';
import { FAILED } from '../exit-codes.js';
import { knownCertificates } from './keystore.js';
import { conclude, printListing } from './listing.js';

export async function verifyCommand(
  args: Arguments,
  file: string,
  aliases: readonly string[],
  policy: JavaPolicy | undefined,
): Promise<number> {
  const known = await knownCertificates(args);
  const judgement = await judgeLikeJarsigner(file, policy);
  if (judgement.faults.length > 0) {
    printError(`jarsigner: ${file} does not verify`, ...findingLines(abridged(judgement.faults)));
    return FAILED;
  }
  const signers = await Promise.all(
    judgement.signers.filter(({ disabled }) => !disabled).map((signer) => weigh(signer, known, aliases)),
  );
  printListing(args, judgement, signers, aliases.length > 0);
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

  const asked = { hasAliases: aliases.length > 0, hasKeystore: args.has('-keystore') };
  print('');
  return conclude(args, 'verified', verifyingConcerns(judgement, signers, asked));
}
