import { idOfSigner } from '../../../api/drop-ins/apksigner.js';
import { editLineage, type LineageEntry, readLineage } from '../../../api/keys/lineage.js';
import { usageError } from '../../../base/errors.js';
import { equalBytes } from '../../../bytes/bytes.js';
import {
  CAPABILITY_OPTIONS,
  capabilityChanges,
  keyGroups,
  ROTATION_OPTIONS,
  rotateFromArguments,
} from '../../options/keys/lineage.js';
import { SIGNER_OPTIONS, signerFromArguments } from '../../options/keys/signer.js';
import { type Arguments, BOOLEAN, type Option } from '../../options/parse.js';
import { print } from '../../print/output.js';
import type { Program } from '../../process/command.js';
import { certificateLines, certificateOf, PRINT_OPTIONS, printsCertificates } from './certificate-lines.js';
import { apksignerProgram } from './spelling.js';

const FILES: readonly Option[] = [
  { name: '--in', value: 'FILE', help: 'A lineage file, or an APK that is signed with one' },
  { name: '--out', value: 'FILE', help: 'Write the lineage here' },
];

function needed(args: Arguments, name: string): string {
  const value = args.text(name);
  if (value === undefined) throw usageError(`${name} is needed.`);
  if (args.operands.length > 0) throw usageError('This command takes only options.');
  return value;
}

export const rotate: Program = apksignerProgram({
  usage: ['apksigner rotate [--in LINEAGE] --out LINEAGE --old-signer KEY-OPTIONS --new-signer KEY-OPTIONS'],
  about: 'Has the old key vouch for the new one.',
  options: [
    ...FILES,
    { name: '--verbose', aliases: ['-v'], value: BOOLEAN, help: 'Say when it is done' },
    { name: '--min-sdk-version', value: 'N', help: 'Has no effect on the lineage, in apksigner either' },
    ...ROTATION_OPTIONS,
    ...CAPABILITY_OPTIONS,
    ...SIGNER_OPTIONS,
  ],
  async run(args) {
    await rotateFromArguments(args, { output: needed(args, '--out'), overwrite: true });
    if (args.boolean('--verbose')) print('Rotation entry generated.');
    return 0;
  },
});

export const lineage: Program = apksignerProgram({
  usage: [
    'apksigner lineage --in LINEAGE [--print-certs] [--out LINEAGE] [--signer KEY-OPTIONS --set-CAPABILITY true|false]...',
  ],
  about: 'Shows a lineage, or changes what its keys may do.',
  options: [
    ...FILES,
    ...PRINT_OPTIONS,
    { name: '--signer', help: 'The options that follow name a key of the lineage, and its changes' },
    ...CAPABILITY_OPTIONS,
    ...SIGNER_OPTIONS,
  ],
  async run(args) {
    const before = await readLineage(needed(args, '--in'));
    const capabilities: Record<string, ReturnType<typeof capabilityChanges>> = {};
    for (const [index, group] of keyGroups(args, ['--signer']).entries()) {
      const id = idOfSigner(await signerFromArguments(group, `signer #${index + 1}`));
      capabilities[id] = { ...capabilities[id], ...capabilityChanges(group) };
    }
    const output = args.text('--out');
    const { bytes, signers } = await editLineage(needed(args, '--in'), { capabilities, output, overwrite: true });
    if (output === undefined && !equalBytes(bytes, before.bytes))
      throw usageError('The lineage was changed, so --out is needed.');
    if (printsCertificates(args)) print(...signers.flatMap((signer, index) => entryLines(args, signer, index)));
    return 0;
  },
});

function entryLines(args: Arguments, signer: LineageEntry, index: number): string[] {
  const { installedData, sharedUid, permission, rollback, auth } = signer.capabilities;
  const granted = Object.entries({
    'installed data': installedData,
    'shared UID': sharedUid,
    permission,
    rollback,
    auth,
  });
  return [
    ...certificateLines(args, `Signer #${index + 1} in lineage`, certificateOf(signer)),
    ...granted.map(([name, has]) => `${`Has ${name} capability`.padEnd(29)}: ${has}`),
  ];
}
