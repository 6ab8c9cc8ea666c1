import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { checkedPath } from '../../../api/keys/commands.js';
import { ApksealError, badKeyFile } from '../../../base/errors.js';
import { tryParsing } from '../../../base/parsed.js';
import { listed, printable } from '../../../base/printable.js';
import { withoutSecrets } from '../../../base/secrets.js';
import { decodeText } from '../../../bytes/text.js';
import { identifyFile } from '../../../keys/identify/identify.js';
import { KINDS } from '../../../keys/identify/kinds.js';
import type { LoadSignerOptions } from '../../../keys/load.js';
import { readSmallFile, sameFile } from '../../../platform/node/files/input-file.js';
import { invisibleIn, type KeySettings, keySettingsIn, type Setting } from './key-settings.js';

/** Where a line end is lost, the value that follows may be a password. */
const ANOTHER_SETTING =
  /(store|key)(Password|Alias)|(STORE|KEY)_(PASSWORD|ALIAS)|key\.(store\.password|alias)|password\s*[=:]/;
const BLAMED: Readonly<Record<string, 'storePassword' | 'keyPassword' | 'keyAlias'>> = {
  'wrong-store-password': 'storePassword',
  'wrong-key-password': 'keyPassword',
  'unknown-alias': 'keyAlias',
};

export interface KeyProperties {
  options: LoadSignerOptions;
  /** Adds to an error what is odd about the line behind it. */
  explain(error: unknown): unknown;
}

/** Reads the signing values of a Gradle, Flutter, Tauri, React Native, Ant, Expo or Cordova project. `wanted` is --ks-key-alias. */
export function readKeyProperties(path: string, wanted: string | undefined): KeyProperties {
  const name = printable(path);
  const bytes = readSmallFile(path, 'the properties file');
  const kind = identifyFile(bytes);
  if (kind && kind !== KINDS.properties && kind.family !== 'foreign')
    throw badKeyFile(`${name} is not a key.properties file but ${kind.what}.`);
  const parsed = tryParsing(() => keySettingsIn(decodeText(bytes), name));
  if (parsed.state === 'damaged') throw badKeyFile(`Cannot read ${name}: ${printable(parsed.damage.message)}.`);
  const settings = choose(parsed.value, wanted, name);
  const isChosenByLabel = wanted === settings.label;
  return {
    options: {
      keystore: locate(settings, path),
      password: settings.storePassword?.value,
      alias: wanted === undefined || isChosenByLabel ? settings.keyAlias?.value : wanted,
      keyPassword: settings.keyPassword?.value,
    },
    explain(error) {
      const role = error instanceof ApksealError ? BLAMED[error.code] : undefined;
      const setting = role && settings[role];
      if (!setting) return error;
      const { code, message } = error as ApksealError;
      const place = `${setting.name} is ${setting.from === 'json' ? 'in' : `on line ${setting.line} of`} ${name}.`;
      return new ApksealError(code, [message, place, ...oddities(setting)].join('\n'), { cause: error });
    },
  };
}

function choose(all: readonly KeySettings[], wanted: string | undefined, name: string): KeySettings {
  const [first, second] = all;
  if (!first) {
    const others =
      "React Native's PREFIX_STORE_FILE, Ant's key.store, Expo's android.keystore.keystorePath and Cordova's android.release.keystore do too.";
    throw badKeyFile(`${name} has no storeFile line that names a keystore.\n${others}`);
  }
  if (first.project === 'cordova') return chooseBuildType(all, wanted, name);
  if (!second) return first;
  const labelled = all.find(({ label }) => label === wanted);
  if (labelled) return labelled;
  // A key.properties file means its storeFile, whatever else stands in it.
  if (first.project === 'gradle') return first;
  const [aliased, another] = all.filter(({ keyAlias }) => wanted !== undefined && keyAlias?.value === wanted);
  if (aliased && !another) return aliased;
  const rows = all.map(({ label, keyAlias }) =>
    keyAlias ? `${label} (alias "${withoutSecrets(keyAlias.value)}")` : label,
  );
  throw new ApksealError(
    wanted === undefined || another ? 'alias-needed' : 'unknown-alias',
    `${name} names several keys: ${printable(listed(rows, 20))}.\nWhich one? Give its name, or an alias that only it has, with --ks-key-alias.`,
  );
}

/** A debug key is never taken unasked. */
function chooseBuildType(all: readonly KeySettings[], wanted: string | undefined, name: string): KeySettings {
  const chosen =
    all.find(({ label }) => label === wanted) ??
    all.find(({ keyAlias }) => wanted !== undefined && keyAlias?.value === wanted) ??
    all.find(({ label }) => label === 'release');
  if (chosen) return chosen;
  throw new ApksealError(
    'alias-needed',
    `${name} names a debug key, but no release key.\nTo use it, pass --ks-key-alias debug.`,
  );
}

/** An error would otherwise show the value, and with it the password that follows. */
function refuseRunOn(setting: Setting | undefined, path: string): void {
  if (setting?.from !== 'properties' || !ANOTHER_SETTING.test(setting.written)) return;
  const advice = 'Give each a line of its own, and end no line with a single backslash.';
  throw badKeyFile(
    `Another setting has run into ${setting.name} on line ${setting.line} of ${printable(path)}.\n${advice}`,
  );
}

/** A build script resolves the path against the project's folder, or against the app module's, as Flutter's does. */
function locate({ project, storeFile }: KeySettings, path: string): string {
  const written = checkedPath(storeFile.value, 'keystore');
  const value = project === 'cordova' ? written.replace(/^~(?=[/\\])/, () => homedir()) : written;
  const inFolders = (...folders: string[]): string[] => [...new Set(folders.map((folder) => resolve(folder, value)))];
  const near = inFolders(
    dirname(path),
    ...(project === 'gradle' || project === 'react-native' ? [resolve(dirname(path), 'app')] : []),
  );
  // React Native's values may stand in ~/.gradle, far from the project that the command is run in.
  const far = project === 'react-native' ? inFolders('android/app', 'app') : [];
  for (const places of [near, far]) {
    const [found, second] = places.filter((place) => existsSync(place));
    if (found && second && !sameFile(found, second))
      throw badKeyFile(
        printable(`${storeFile.name} in ${path} could mean ${found} or ${second}. Write the whole path.`),
      );
    if (found) return found;
  }
  refuseRunOn(storeFile, path);
  const lines = [
    `The keystore that ${path} names was not found.`,
    ...(storeFile.from === 'properties' ? [`Line ${storeFile.line}: ${storeFile.name}=${storeFile.written}`] : []),
    ...oddities(storeFile),
    ...[...new Set([...near, ...far])].map((place) => `Looked for "${place}"`),
  ];
  throw new ApksealError('io', lines.map(printable).join('\n'));
}

/** Never quotes the value, which may be a password. */
function oddities(setting: Setting): string[] {
  const brackets = /^<.*>$/s.test(setting.value.trim())
    ? ['The value stands in < and >, which in a template only mark the place. Remove them.']
    : [];
  if (setting.from === 'json') return brackets;
  const { written } = setting;
  const invisible = invisibleIn(written);
  return [
    ...brackets,
    /\\(?!u[0-9a-f]{4}|[:= #!])/i.test(written.replaceAll('\\\\', '')) &&
      'A single backslash starts an escape in a properties file. Write \\\\ for one, or / in a path.',
    written.endsWith(' ') && 'The line ends with a space (U+0020), which counts as part of the value.',
    invisible && `The value holds the invisible character ${invisible}. Type it again.`,
    /^(["']).*\1$/.test(written) && 'Quotes count as part of the value.',
  ].filter((note) => typeof note === 'string');
}
