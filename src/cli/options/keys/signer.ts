import { programSigner, tokenSigner } from '../../../api/keys/holders.js';
import { loadSigner } from '../../../api/keys/signers.js';
import { usageError } from '../../../base/errors.js';
import type { ProgramSignerOptions, TokenSignerOptions } from '../../../keys/holders.js';
import type { Signer } from '../../../keys/signer.js';
import { type Arguments, type Option, refusing } from '../parse.js';
import { oneOf } from '../unused.js';
import { KEY_HOLDERS, KEY_OPTIONS, sourceOption, withKeyOptions } from './key.js';
import { TOKEN_OPTIONS, tokenFromArguments } from './token.js';

/** The options that say where one signer's key is. */
export const SIGNER_OPTIONS: readonly Option[] = [
  ...KEY_OPTIONS,
  { name: '--ks-type', value: 'TYPE', help: "Accepted for apksigner's sake. The type is told from the content" },
  ...TOKEN_OPTIONS,
  { name: '--pkcs11-id', value: 'HEX', help: 'Which key, by the ID that "key list" shows' },
  {
    section: 'Key in a KMS',
    name: '--signer-program',
    value: 'PROGRAM',
    help: 'Sign by running this, with no shell. It reads the bytes and writes the signature. Needs --cert',
  },
  {
    name: '--signer-arg',
    value: 'ARG',
    mayBeEmpty: true,
    help: 'An argument for the program; repeat it for more. {algorithm} and {hash} are filled in',
  },
  { name: '--signer-input', value: 'data|digest', help: 'What the program reads. By default the data' },
  ...refusing(
    [
      '--ks-provider-name',
      '--ks-provider-class',
      '--ks-provider-arg',
      '--provider-class',
      '--provider-arg',
      '--provider-pos',
    ],
    'security providers exist only in Java. For a token, use --pkcs11-module.',
  ),
  ...refusing(['--kms-type', '--kms-key-alias'], 'reach a KMS through --signer-program.'),
];

const KEYSTORE_EXTRAS = ['--ks-key-alias', '--ks-pass', '--key-pass', '--pass-encoding', '--ks-type'];
const KEY_EXTRAS = ['--key-pass', '--pass-encoding'];

/** Each holder of a key, and the options that go with it besides the certificate's. */
const HOLDERS: Readonly<Record<string, readonly string[]>> = {
  ...Object.fromEntries(
    KEY_HOLDERS.map((name) => [name, name === '--key' || name === '--key-env' ? KEY_EXTRAS : KEYSTORE_EXTRAS]),
  ),
  '--pkcs11-module': ['--pkcs11-token', '--pkcs11-id', '--ks-key-alias', '--ks-pass', '--ks-type'],
  '--signer-program': ['--signer-arg', '--signer-input'],
};

export function hasKeyOptions(args: Arguments): boolean {
  return SIGNER_OPTIONS.some(({ name }) => args.has(name));
}

/** `args` is one signer's group of options. `label`, such as "signer #1", names it in prompts and errors. */
export async function signerFromArguments(args: Arguments, label: string): Promise<Signer> {
  const holder = oneOf(args, Object.keys(HOLDERS));
  if (!holder) throw usageError(`No key was given for ${label}. Pass --ks, or --key and --cert.`);
  const fitting = [holder, '--cert', '--cert-env', ...(HOLDERS[holder] ?? [])];
  const stray = SIGNER_OPTIONS.find(({ name }) => args.has(name) && !fitting.includes(name));
  if (stray) throw usageError(`${stray.name} does not go with ${holder}.`);
  if (holder === '--pkcs11-module')
    return tokenSigner({ ...(await keyInToken(args, label)), certificate: sourceOption(args, '--cert') });
  if (holder === '--signer-program') {
    const certificate = sourceOption(args, '--cert');
    if (certificate === undefined) throw usageError("--signer-program needs the key's certificate: pass --cert.");
    return programSigner({ ...keyInProgram(args), certificate });
  }
  if (args.text('--ks') === 'NONE') throw usageError("--ks NONE is Java's way to a token. Use --pkcs11-module.");
  args.choice('--ks-type', ['PKCS12', 'JKS', 'JCEKS', 'BKS', 'BKS-V1']);
  return withKeyOptions(args, label, loadSigner);
}

export function keyInProgram(args: Arguments): Omit<ProgramSignerOptions, 'certificate'> {
  const input = args.choice('--signer-input', ['data', 'digest'] as const);
  return { program: args.text('--signer-program') as string, args: args.all('--signer-arg'), input };
}

export async function keyInToken(args: Arguments, label: string): Promise<TokenSignerOptions> {
  return {
    ...(await tokenFromArguments(args, label)),
    alias: args.text('--ks-key-alias'),
    id: args.text('--pkcs11-id'),
  };
}
