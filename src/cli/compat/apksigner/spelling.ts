import { SLOT_ID, SLOT_INDEX } from '../../options/keys/token.js';
import { Arguments, type Option } from '../../options/parse.js';
import { SIGNER_OPENERS } from '../../options/sign.js';
import { type Command, type Program, program } from '../../process/command.js';
import { chosenToken, configuredTokens } from '../providers.js';
import { readLikeApksigner } from './reading.js';

const PROVIDER_OPTIONS: readonly Option[] = [
  {
    section: "Java's way to a token",
    name: '--provider-class',
    value: 'NAME',
    help: 'sun.security.pkcs11.SunPKCS11, with --ks NONE --ks-type PKCS11',
  },
  { name: '--provider-arg', value: 'FILE', help: 'Its configuration' },
  { name: '--provider-pos', value: 'N', help: 'Has no effect' },
  { name: '--next-provider', help: 'The three options above follow again, for another provider' },
  { name: '--ks-provider-class', value: 'NAME', help: 'The same provider, for one signer' },
  { name: '--ks-provider-arg', value: 'FILE', help: 'Its configuration' },
  { name: '--ks-provider-name', value: 'NAME', help: 'Which provider, such as SunPKCS11-NAME' },
];

const OPENERS = [...SIGNER_OPENERS, '--old-signer', '--new-signer', '--signer'];
/** A token has no file, and its keys have no password of their own. */
const NOT_FOR_TOKENS = ['--ks', '--key-pass', '--pass-encoding'];

const isForProvider = ({ name }: { name: string }): boolean => PROVIDER_OPTIONS.some((option) => option.name === name);

/** apksigner takes each option behind one hyphen or two. */
function withEitherHyphen(option: Option): Option {
  const names = [option.name, ...(option.aliases ?? [])];
  return { ...option, spellings: names.map((name) => (name.startsWith('--') ? name.slice(1) : `-${name}`)) };
}

/** Puts our own options for a token in place of Java's, signer by signer. */
function withoutProviders(args: Arguments): Arguments {
  const shared = args
    .groups(['--next-provider'])
    .flatMap((group) => configuredTokens(group, '--provider-class', '--provider-arg'));
  const given = args.groups(OPENERS).flatMap((group) => {
    const tokens = [...configuredTokens(group, '--ks-provider-class', '--ks-provider-arg'), ...shared];
    const kept = group.given.filter((option) => !isForProvider(option));
    if (group.has('--pkcs11-module')) return kept;
    const token = chosenToken(group, tokens, { keystore: '--ks', type: '--ks-type', provider: '--ks-provider-name' });
    if (!token) return kept;
    const { module, slot } = token;
    return [
      ...kept.filter(({ name }) => !NOT_FOR_TOKENS.includes(name)),
      { name: '--pkcs11-module', value: module },
      'id' in slot ? { name: SLOT_ID, value: String(slot.id) } : { name: SLOT_INDEX, value: String(slot.index) },
    ];
  });
  return new Arguments(given, args.operands);
}

/** A command that reads its line as apksigner does. */
export function apksignerProgram(command: Command): Program {
  const options = [
    ...command.options.filter((option) => !isForProvider(option)),
    ...(command.options.some(isForProvider) ? PROVIDER_OPTIONS : []),
    { section: 'Help', name: '--help', aliases: ['-h'], help: 'Show this help' },
  ];
  return program({
    ...command,
    options: options.map(withEitherHyphen),
    run: (args) => command.run(withoutProviders(readLikeApksigner(args))),
  });
}
