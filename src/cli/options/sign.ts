import type { SignerRole, SignOptions } from '../../api/packages/sign-options.js';
import { usageError } from '../../base/errors.js';
import type { SignSettings } from '../../sign/settings.js';
import { SIGNATURE_HASH_OPTION, signatureHashOf } from './keys/key.js';
import { hasKeyOptions, SIGNER_OPTIONS, signerFromArguments } from './keys/signer.js';
import { type Arguments, BOOLEAN, type Option } from './parse.js';
import { refuseUnused, warnOfUnused } from './unused.js';

type Setting = Option & { setting: keyof SignSettings };

const taking =
  (value: string) =>
  (name: string, setting: keyof SignSettings, help: string): Setting => ({ name, setting, value, help });
const [flag, level] = [taking(BOOLEAN), taking('N')];

/** apksigner's names for the library's settings. */
const SETTINGS: readonly Setting[] = [
  { section: 'Schemes', ...flag('--v1-signing-enabled', 'v1', 'JAR signing, which Android 6 and earlier need') },
  flag('--v2-signing-enabled', 'v2', 'APK Signature Scheme v2'),
  flag('--v3-signing-enabled', 'v3', 'Scheme v3, with v3.1 and v3.2 where the signers call for them'),
  flag('--v4-signing-enabled', 'v4', 'Also write OUTPUT.idsig, for incremental installs'),
  flag('--v4-no-merkle-tree', 'v4NoMerkleTree', 'Leave the tree out of the .idsig file'),
  flag('--verity-enabled', 'verity', 'Add verity digests to v2 and v3'),
  flag('--rsa-pss', 'rsaPss', 'RSA keys sign v2 and v3 with PSS'),
  level('--min-sdk-version', 'minSdkVersion', "Pick algorithms for this API level, not for the manifest's"),
  level('--max-sdk-version', 'maxSdkVersion', 'Do not warn about later API levels'),
  flag('--append-signature', 'appendSignature', 'Keep the signatures that the file has'),
  flag('--debuggable-apk-permitted', 'debuggableApkPermitted', 'With false, refuse a debuggable app'),
  {
    section: 'Alignment',
    ...flag('--alignment-preserved', 'alignmentPreserved', 'Keep entries as aligned as they were'),
  },
  {
    name: '--lib-page-alignment',
    setting: 'libPageAlignment',
    value: 'BYTES',
    help: 'The boundary for stored .so files. By default 16384',
  },
  flag('--align-file-size', 'alignFileSize', 'Pad the file to a multiple of 4096 bytes'),
  {
    section: 'Rotated and hybrid keys',
    ...level(
      '--rotation-min-sdk-version',
      'rotationMinSdkVersion',
      'The first API level to see the newest key of --lineage. By default 33',
    ),
  },
  flag(
    '--rotation-targets-dev-release',
    'rotationTargetsDevRelease',
    'The rotation is for the preview after that level',
  ),
  level('--hybrid-min-sdk-version', 'hybridMinSdkVersion', 'The first API level of v3.2. By default 37'),
  level('--hybrid-max-sdk-version', 'hybridMaxSdkVersion', 'The last API level of v3.2'),
];

export const SIGNER_OPENERS = ['--next-signer', '--signer-for-min-sdk-version', '--stamp-signer'];
export const ROLE_NAMES = ['--v1-signer-name', '--signer-lineage', '--hybrid-signer-role'];

/** All of `sign`'s options but those for its input and output. The apksigner drop-in has the same. */
export const SIGN_OPTIONS: readonly Option[] = [
  ...SIGNER_OPTIONS,
  SIGNATURE_HASH_OPTION,
  {
    section: 'Several signers',
    name: '--v1-signer-name',
    value: 'NAME',
    help: "Name this signer's v1 files. By default after its alias or key file",
  },
  { name: '--next-signer', help: 'The key options that follow are for another signer' },
  ...SETTINGS,
  {
    name: '--lineage',
    value: 'FILE',
    help: 'The history of a rotated key, from a lineage file or an APK. Give its oldest and newest key as signers',
  },
  {
    name: '--signer-for-min-sdk-version',
    value: 'N',
    help: 'The key options that follow are for a signer that takes over at API level N',
  },
  { name: '--signer-lineage', value: 'FILE', help: "This signer's own history" },
  {
    name: '--hybrid-signer-role',
    value: 'classical|pqc',
    help: 'Make this signer one half of the v3.2 pair (experimental)',
  },
  { section: 'Source stamp', name: '--stamp-signer', help: 'The key options that follow are for the source stamp' },
  { name: '--stamp-lineage', value: 'FILE', help: 'The history of the stamp key' },
  { name: '--stamp-timestamp-enabled', value: BOOLEAN, help: 'With false, leave the time out of the stamp' },
  { name: '--force-stamp-overwrite', value: BOOLEAN, help: 'Replace a stamp by another key' },
  {
    name: '--deterministic-dsa-signing',
    value: BOOLEAN,
    help: '',
    refused: "apkseal's DSA is always randomised. RSA signatures are repeatable.",
  },
];

/** `defaultSigner` is asked only when no signer has any key option. */
export async function signOptionsOf(
  args: Arguments,
  defaultSigner: () => Promise<SignerRole['signer']>,
): Promise<SignOptions> {
  const settings = Object.fromEntries(
    SETTINGS.map(({ name, value, setting }) => [
      setting,
      value === BOOLEAN ? args.boolean(name) : args.integer(name, 1),
    ]),
  );
  const signatureHash = signatureHashOf(args);
  const groups = args.groups(SIGNER_OPENERS);
  const stampGroups = groups.filter((group) => group.has('--stamp-signer'));
  if (stampGroups.length > 1) throw usageError('--stamp-signer may be given once.');
  if (stampGroups.length === 0 && args.has('--stamp-lineage'))
    throw usageError('--stamp-lineage needs --stamp-signer.');
  // The options before the first opener describe a signer only if they name a key.
  const signerGroups = groups.filter(
    (group, index) => !stampGroups.includes(group) && (index > 0 || hasKeyOptions(group) || groups.length === 1),
  );
  if (signerGroups.length === 0) throw usageError('A source stamp needs a signer for the app too.');
  for (const group of groups)
    if (!signerGroups.includes(group))
      refuseUnused(group, ROLE_NAMES, 'belongs with the key options of a signer of the app');
  if (stampGroups.length === 0)
    warnOfUnused(args, ['--stamp-timestamp-enabled', '--force-stamp-overwrite'], 'without --stamp-signer');
  if (!args.has('--lineage') && !args.has('--signer-lineage'))
    warnOfUnused(args, ['--rotation-min-sdk-version', '--rotation-targets-dev-release'], 'without a lineage');
  if (!args.has('--hybrid-signer-role'))
    warnOfUnused(args, ['--hybrid-min-sdk-version', '--hybrid-max-sdk-version'], 'without --hybrid-signer-role');

  const signers: SignerRole[] = [];
  for (const group of signerGroups) {
    const role = {
      v1Name: group.text('--v1-signer-name'),
      minSdkVersion: group.integer('--signer-for-min-sdk-version', 1),
      lineage: group.text('--signer-lineage'),
      hybridRole: group.choice('--hybrid-signer-role', ['classical', 'pqc'] as const),
    };
    const isKeyless = groups.length === 1 && !hasKeyOptions(group);
    signers.push({
      ...role,
      signer: await (isKeyless ? defaultSigner() : signerFromArguments(group, `signer #${signers.length + 1}`)),
    });
  }
  const stamp = stampGroups[0] && {
    signer: await signerFromArguments(stampGroups[0], 'the stamp signer'),
    lineage: args.text('--stamp-lineage'),
    timestamp: args.boolean('--stamp-timestamp-enabled'),
    overwrite: args.boolean('--force-stamp-overwrite'),
  };
  return { ...settings, signatureHash, signers, lineage: args.text('--lineage'), stamp };
}
