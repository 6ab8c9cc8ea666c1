import { levelOfRelease, RELEASES } from '../../android/api-levels.js';
import type { LevelOptions } from '../../api/packages/question.js';
import { usageError } from '../../base/errors.js';
import { shownWord } from '../../base/secrets.js';
import { EXPECT_SIGNER_OPTIONS, expectSignerOf } from './expect-signer.js';
import type { Arguments, Option } from './parse.js';
import { refuseUnused } from './unused.js';

export const LEVEL_OPTIONS: readonly Option[] = [
  { name: '--min-sdk-version', value: 'N', help: "The first API level to ask. By default the manifest's minimum" },
  { name: '--max-sdk-version', value: 'N', help: 'The last API level to ask' },
];

export function levelsOf(args: Arguments): { minSdkVersion: number | undefined; maxSdkVersion: number | undefined } {
  return { minSdkVersion: args.integer('--min-sdk-version', 1), maxSdkVersion: args.integer('--max-sdk-version', 1) };
}

export const STRICT: Option = { name: '--strict', help: 'Say no if there is any warning' };

const ONE_LEVEL_OPTIONS: readonly Option[] = [
  { name: '--android', value: 'VERSION', choices: RELEASES, help: 'Ask about one version of Android, such as 12' },
  { name: '--api', value: 'N', help: 'Ask about one API level, such as 31' },
];

/** Of every command of our own that judges a signature. */
export const QUESTION_OPTIONS: readonly Option[] = [...EXPECT_SIGNER_OPTIONS, ...ONE_LEVEL_OPTIONS, ...LEVEL_OPTIONS];

export function questionOptionsOf(args: Arguments): LevelOptions {
  const level = oneLevelOf(args);
  const levels = level === undefined ? levelsOf(args) : { minSdkVersion: level, maxSdkVersion: level };
  return { ...levels, expectSigner: expectSignerOf(args) };
}

function oneLevelOf(args: Arguments): number | undefined {
  const [given, ...more] = args.given.filter(({ name }) => name === '--android' || name === '--api');
  if (!given) return undefined;
  // Were the last to count, a yes would seem to hold for them all.
  if (more.length > 0)
    throw usageError('Give --android or --api once. For a range, use --min-sdk-version and --max-sdk-version.');
  refuseUnused(args, ['--min-sdk-version', '--max-sdk-version'], `does not go with ${given.name}`);
  const level = given.name === '--api' ? args.integer('--api', 1) : levelOfRelease(given.value);
  if (level !== undefined) return level;
  throw usageError(
    `--android takes a version up to ${RELEASES.at(-1)}, such as 8.1, 12 or 12L, not "${shownWord(given.value)}". For an API level, use --api.`,
  );
}
