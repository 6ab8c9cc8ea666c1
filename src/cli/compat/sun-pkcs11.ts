import { homedir } from 'node:os';
import { delimiter, sep } from 'node:path';
import { usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { decodeText } from '../../bytes/text.js';
import { readSmallFile } from '../../platform/node/files/input-file.js';
import type { SlotChoice } from '../../platform/node/pkcs11/token.js';

/** What a configuration of Java's PKCS#11 provider says about where the token is. */
export interface TokenConfiguration {
  /** Such as SunPKCS11-YubiKey. */
  provider: string;
  module: string;
  slot: SlotChoice;
}

const USED = ['name', 'library', 'slot', 'slotListIndex'];
/** These tune Java's own use of a token, or the keys that it makes. */
const HARMLESS =
  /^(description|showInfo|attributes|(en|dis)abledMechanisms|handleStartupErrors|insertionCheckInterval|keyStoreCompatibilityMode|explicitCancel|omitInitialize|allowSingleThreadedModules|allowLegacy|useEcX963Encoding|destroyTokenAfterLogout|cleaner\.\w+)$/;

/** `argument` is a path or, behind two hyphens, the configuration itself. */
export function readTokenConfiguration(argument: string): TokenConfiguration {
  const isInline = argument.startsWith('--');
  const refuse = (why: string): never => {
    throw usageError(
      printable(`The PKCS#11 configuration ${isInline ? 'given' : argument} cannot be followed: ${why}.`),
    );
  };
  const text = isInline
    ? argument.slice(2).replaceAll('\\n', '\n')
    : decodeText(readSmallFile(argument, 'the PKCS#11 configuration'));
  const settings = settingsIn(text, refuse);
  const [name, library, id, index] = USED.map((key) => settings.get(key));
  if (!name || !library) return refuse('it needs a name and a library');
  if (id !== undefined && index !== undefined) refuse('it has both slot and slotListIndex');
  const number = id ?? index ?? '0';
  if (!/^(\d+|0x[\da-f]+)$/i.test(number)) refuse('its slot is not a number');
  return {
    provider: `SunPKCS11-${name}`,
    module: expanded(library, refuse),
    slot: id === undefined ? { index: Number(number) } : { id: BigInt(number) },
  };
}

function settingsIn(text: string, refuse: (why: string) => never): Map<string, string> {
  const settings = new Map<string, string>();
  // A list in braces may run over many lines. Its line ends stay, so that lines keep their numbers.
  const lines = text
    .replace(/("[^"\n]*")|#.*/g, '$1')
    .replace(/=\s*\{[^{}]*\}/g, (list) => `=${list.replace(/[^\n]/g, '')}`)
    .split('\n');
  for (const [index, line] of lines.entries()) {
    if (line.trim() === '') continue;
    const [, key = '', value = ''] = /^\s*([\w.]+)\s*(?:\([^)]*\)\s*)?=(.*)$/.exec(line) ?? [];
    if (HARMLESS.test(key)) continue;
    if (!USED.includes(key))
      refuse(`line ${index + 1} is not one of the settings that apkseal knows (${USED.join(', ')})`);
    if (settings.has(key)) refuse(`it sets ${key} twice`);
    const quoted = /^"(.*)"$/.exec(value.trim())?.[1];
    settings.set(key, quoted?.replaceAll('\\\\', '\\') ?? value.trim());
  }
  return settings;
}

function expanded(path: string, refuse: (why: string) => never): string {
  const properties = new Map([
    ['user.home', homedir()],
    ['user.dir', process.cwd()],
    ['file.separator', sep],
    ['path.separator', delimiter],
    ['/', sep],
  ]);
  return path
    .replace('/$ISA/', '/')
    .replace(/\$\{([^}]*)\}/g, (_, name) => properties.get(name) ?? refuse(`only Java knows the property ${name}`));
}
