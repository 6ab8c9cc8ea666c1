import { editLineage, type LineageOutput, type LineageResult, readLineage } from '../../../api/keys/lineage.js';
import { usageError } from '../../../base/errors.js';
import { SIGNATURE_HASH_OPTION, signatureHashOf } from '../../options/keys/key.js';
import {
  CAPABILITY_OPTIONS,
  capabilityChanges,
  capabilityNames,
  keyGroups,
  ROTATION_OPTIONS,
  rotateFromArguments,
} from '../../options/keys/lineage.js';
import { hasKeyOptions, SIGNER_OPTIONS } from '../../options/keys/signer.js';
import type { Arguments } from '../../options/parse.js';
import { warnOfUnused } from '../../options/unused.js';
import { verdict } from '../../print/line.js';
import { print, printJson } from '../../print/output.js';
import { Exit, type Program, program } from '../../process/command.js';

const OPENERS = ['--old-signer', '--new-signer', '--position'];

export const run: Program = program({
  usage: [
    'key rotate [--in LINEAGE] --out LINEAGE --old-signer KEY-OPTIONS --new-signer KEY-OPTIONS',
    'key rotate --in LINEAGE|APK',
    'key rotate --in LINEAGE|APK --out LINEAGE [--position N --set-CAPABILITY true|false]...',
  ],
  about:
    'A lineage is the proof that each key of an app vouches for the next. The first form makes or extends one, the second shows one, and the third saves one with changed capabilities. Then sign with the oldest and the newest key.',
  examples: [
    'key rotate --out app.lineage --old-signer --ks old.p12 --new-signer --ks new.p12',
    'sign --ks old.p12 --next-signer --ks new.p12 --lineage app.lineage app.apk',
  ],
  common: ['--in', '--out', '--old-signer', '--new-signer', '--ks'],
  files: (args) => args.all('--in'),
  options: [
    { name: '--in', value: 'FILE', help: 'A lineage file, or an APK that is signed with one' },
    { name: '--out', value: 'FILE', help: 'Write the lineage here' },
    { name: '--force', help: 'Let --out replace a file' },
    { name: '--json', help: 'Print the lineage as JSON' },
    SIGNATURE_HASH_OPTION,
    ...ROTATION_OPTIONS,
    { name: '--position', value: 'N', help: 'The capabilities that follow are for the Nth key, the oldest being 1' },
    ...CAPABILITY_OPTIONS,
    ...SIGNER_OPTIONS,
  ],
  async run(args) {
    if (args.operands.length > 0) throw usageError('Name the lineage with --in, and the result with --out.');
    const groups = keyGroups(args, OPENERS);
    if (!args.has('--out')) warnOfUnused(args, ['--force'], 'without --out');
    const target = { output: args.text('--out'), overwrite: args.has('--force') };
    if (groups.length > 0 && target.output === undefined)
      throw usageError('--out is needed, to say where the lineage goes.');
    const isRotation = args.has('--old-signer') || args.has('--new-signer');
    if (isRotation && args.has('--position')) throw usageError('--position does not go with a rotation.');
    if (!isRotation) warnOfUnused(args, ['--signature-hash'], 'without a rotation');
    const rotation = { ...target, signatureHash: signatureHashOf(args) };
    const { signers } = await (isRotation
      ? rotateFromArguments(args, rotation)
      : edit(args.text('--in'), groups, target));
    if (args.has('--json')) printJson({ signers });
    else print(...(target.output ? [verdict(true, `Wrote ${target.output}`)] : []), ...signers.flatMap(entryLines));
    return Exit.yes;
  },
});

async function edit(
  lineage: string | undefined,
  groups: readonly Arguments[],
  target: LineageOutput,
): Promise<LineageResult> {
  if (lineage === undefined)
    throw usageError('Give --in to show or change a lineage, or --old-signer and --new-signer to make one.');
  const { signers } = await readLineage(lineage);
  const capabilities: Record<string, ReturnType<typeof capabilityChanges>> = {};
  for (const group of groups) {
    if (hasKeyOptions(group)) throw usageError('--position names a key by itself, so no key option goes after it.');
    const signer = signers[(group.integer('--position', 1) as number) - 1];
    if (!signer)
      throw usageError(`The lineage has ${signers.length} keys, so there is no position ${group.text('--position')}.`);
    capabilities[signer.sha256] = { ...capabilities[signer.sha256], ...capabilityChanges(group) };
  }
  return editLineage(lineage, { ...target, capabilities });
}

function entryLines({ subject, key, sha256, capabilities }: LineageResult['signers'][number], index: number): string[] {
  return [
    `${index + 1}. ${subject} (${key})`,
    `   SHA-256 ${sha256}`,
    `   Capabilities: ${capabilityNames(capabilities)}`,
  ];
}
