// Java reaches a token, and some keystores, through a provider. SunPKCS11 becomes our own token, and the providers of
// formats that apkseal reads by itself are not needed. Any other is Java code, which cannot run here.

import { usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import type { SlottedToken } from '../../platform/node/pkcs11/token.js';
import { pinPrompt } from '../options/keys/token.js';
import type { Arguments, Option } from '../options/parse.js';
import { isInteractive } from '../options/secrets/prompt.js';
import { givenPassword } from './java-passwords.js';
import { readTokenConfiguration, type TokenConfiguration } from './sun-pkcs11.js';

const PKCS11 = /^(sun\.security\.pkcs11\.)?SunPKCS11$/;
const NOT_NEEDED =
  /^(SUN|SunJCE|SunJSSE|SunRsaSign|SunEC|BC|sun\.security\.provider\.Sun|com\.sun\.crypto\.provider\.SunJCE|org\.bouncycastle\.jce\.provider\.BouncyCastleProvider)$/;

/** Of keytool and jarsigner. */
export const PROVIDER_OPTIONS: readonly Option[] = [
  {
    name: '-providerClass',
    aliases: ['-provider', '-addprovider'],
    value: 'NAME',
    help: 'sun.security.pkcs11.SunPKCS11, for a token. Give it -keystore NONE -storetype PKCS11',
  },
  { name: '-providerArg', value: 'FILE', help: "That provider's configuration" },
  {
    name: '-providerName',
    spellings: ['-destprovidername'],
    value: 'NAME',
    help: 'Which provider, such as SunPKCS11-NAME',
  },
  { name: '-providerPath', value: 'LIST', help: 'Has no effect: no Java code is loaded' },
];

function refuseProvider(option: string, name: string): never {
  throw usageError(
    `${option} is not supported with ${printable(name)}: that provider exists only in Java. For a token, name sun.security.pkcs11.SunPKCS11 and its configuration.`,
  );
}

/** The tokens that a line configures, each by a class and the argument that follows it. */
export function configuredTokens(args: Arguments, classOption: string, argumentOption: string): TokenConfiguration[] {
  const names = args.all(classOption);
  if (names.length === 0 && args.has(argumentOption)) throw usageError(`${argumentOption} needs ${classOption}.`);
  // With one provider, apksigner takes the two options in either order.
  const groups = names.length === 1 ? [args] : args.groups([classOption]).slice(1);
  return groups.flatMap((group) => {
    const [name, argument] = [group.text(classOption) as string, group.text(argumentOption)];
    if (NOT_NEEDED.test(name)) return [];
    if (!PKCS11.test(name)) refuseProvider(classOption, name);
    if (argument === undefined) throw usageError(`SunPKCS11 needs its configuration file: pass ${argumentOption}.`);
    return readTokenConfiguration(argument);
  });
}

export function checkProviderName(args: Arguments, option: string): void {
  const name = args.text(option);
  if (name !== undefined && !NOT_NEEDED.test(name)) refuseProvider(option, name);
}

/** The token that stands for a keystore, or undefined where that is a file. `names` are the tool's options. */
export function chosenToken(
  args: Arguments,
  tokens: readonly TokenConfiguration[],
  names: { keystore: string; type: string; provider: string },
): TokenConfiguration | undefined {
  const [keystore, type, provider] = [names.keystore, names.type, names.provider].map((name) => args.text(name));
  if (type?.toUpperCase() !== 'PKCS11') {
    if (keystore === 'NONE') throw usageError(`${names.keystore} NONE is supported with ${names.type} PKCS11 only.`);
    checkProviderName(args, names.provider);
    return undefined;
  }
  if (keystore !== undefined && keystore !== 'NONE')
    throw usageError(`${names.keystore} must be NONE with ${names.type} PKCS11.`);
  const token = tokens.find((each) => provider === undefined || each.provider === provider);
  if (token) return token;
  throw usageError(
    tokens.length > 0
      ? `${names.provider} names none of the providers that the line configures.`
      : "A token needs the provider sun.security.pkcs11.SunPKCS11 and its configuration on the line: Java's own settings are not read.",
  );
}

/** The token of a keytool or jarsigner line. */
export function tokenOfLine(args: Arguments): TokenConfiguration | undefined {
  const tokens = configuredTokens(args, '-providerClass', '-providerArg');
  return chosenToken(args, tokens, { keystore: '-keystore', type: '-storetype', provider: '-providerName' });
}

/** Java logs in to a token whatever it wants there. */
export function withPin(args: Arguments, token: TokenConfiguration): SlottedToken {
  const pin = givenPassword(args, '-storepass');
  if (pin !== undefined) return { ...token, pin };
  return { ...token, wantsLogin: true, askPin: pinPrompt('token PIN'), allowFinalTry: isInteractive() };
}
