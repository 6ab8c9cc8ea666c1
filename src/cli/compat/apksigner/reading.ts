// Where apksigner's parser reads a line otherwise than ours. Each step gives the options as ours would have them.

import { SIGNER_OPTIONS } from '../../options/keys/signer.js';
import { Arguments, type Given } from '../../options/parse.js';
import { ROLE_NAMES, SIGNER_OPENERS } from '../../options/sign.js';

const KEY_NAMES = SIGNER_OPTIONS.map(({ name }) => name).filter((name) => !name.startsWith('--provider-'));
/** For these, apksigner makes no difference between 0 and the first level. */
const FROM_ZERO = ['--min-sdk-version', '--rotation-min-sdk-version'];

/** Java's numbers may have a plus sign. */
function withPlainNumber({ name, value }: Given): Given {
  if (!/-(sdk-version|alignment)$/.test(name)) return { name, value };
  const number = value.replace(/^\+(?=\d)/, '');
  return { name, value: FROM_ZERO.includes(name) && /^0+$/.test(number) ? '1' : number };
}

/** The stamp's key options end at the first other option. What follows is again for the signer before the stamp. */
function withStampLast(given: readonly Given[]): Given[] {
  const [app, stamp]: [Given[], Given[]] = [[], []];
  let isForStamp = false;
  for (const option of given) {
    isForStamp = option.name === '--stamp-signer' || (isForStamp && KEY_NAMES.includes(option.name));
    (isForStamp ? stamp : app).push(option);
  }
  return [...app, ...stamp];
}

/** A loop that builds a line leaves a --next-signer before the first signer, or after the last. */
function withoutEmptySigners(given: readonly Given[]): Given[] {
  const describesSigner = ({ name }: Given): boolean => KEY_NAMES.includes(name) || ROLE_NAMES.includes(name);
  return new Arguments(given, [])
    .groups(SIGNER_OPENERS)
    .flatMap((group) => group.given.slice(group.has('--next-signer') && !group.given.some(describesSigner) ? 1 : 0));
}

export function readLikeApksigner({ given, operands }: Arguments): Arguments {
  const lastInput = given.findLast(({ name }) => name === '--in');
  const kept = given.filter((option) => option.name !== '--in' || option === lastInput);
  return new Arguments(withoutEmptySigners(withStampLast(kept.map(withPlainNumber))), operands);
}
