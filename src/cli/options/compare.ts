import type { CompareOptions } from '../../api/reproduce/compare.js';
import { QUESTION_OPTIONS, questionOptionsOf } from './levels.js';
import type { Arguments, Option } from './parse.js';

export const COMPARE_OPTIONS: readonly Option[] = [
  { name: '--json', help: 'Print one line of JSON' },
  {
    name: '--strict',
    help: 'Say no if the signature brings other data with it, such as a foreign pair in the signing block',
  },
  ...QUESTION_OPTIONS,
];

export function compareOptionsOf(args: Arguments): CompareOptions {
  return { ...questionOptionsOf(args), strict: args.has('--strict') };
}
