// The names under which each kind of project keeps its signing values. key-properties.ts picks one set and opens it.

import { badKeyFile, malformed } from '../../../base/errors.js';
import { lineOfJsonSlip } from '../../../keys/files/json-slip.js';
import { type Property, parseProperties } from '../../../keys/files/properties.js';

/** A value with its name in the file. JSON has no lines to point at, and no slips that its parser lets through. */
export type Setting = { name: string } & ({ from: 'json'; value: string } | ({ from: 'properties' } & Property));

type Role = 'storeFile' | 'storePassword' | 'keyAlias' | 'keyPassword';

/** The values for one key. */
export interface KeySettings extends Partial<Record<Role, Setting>> {
  project: 'gradle' | 'react-native' | 'ant' | 'expo' | 'cordova';
  /** What tells it from the others in its file: React Native's prefix, Cordova's build type, or the name of its keystore's setting. */
  label: string;
  storeFile: Setting;
}

type Names = readonly [storeFile: string, storePassword: string, keyAlias: string, keyPassword: string];

const GRADLE: Names = ['storeFile', 'storePassword', 'keyAlias', 'keyPassword'];
const ANT: Names = ['key.store', 'key.store.password', 'key.alias', 'key.alias.password'];
const REACT_NATIVE: Names = ['STORE_FILE', 'STORE_PASSWORD', 'KEY_ALIAS', 'KEY_PASSWORD'];
const EXPO: Names = ['keystorePath', 'keystorePassword', 'keyAlias', 'keyPassword'];
const CORDOVA: Names = ['keystore', 'storePassword', 'alias', 'password'];
/** Tauri has Gradle's names, but this one for both passwords. */
const TAURI_PASSWORD = 'password';

const INVISIBLE = /(?! )[\p{C}\p{Z}]/u;

export function invisibleIn(text: string): string | undefined {
  const point = INVISIBLE.exec(text)?.[0].codePointAt(0);
  return point === undefined ? undefined : `U+${point.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Each set of values that names a keystore. `file` is for messages. */
export function keySettingsIn(text: string, file: string): KeySettings[] {
  // With a comment or a code fence before it, JSON is still told, so that the error names the cause.
  const isJson = text.trimStart().startsWith('{') || /^[ \t]*"keystore(Path)?"[ \t]*:/m.test(text);
  return isJson ? inJson(text) : inProperties(parseProperties(text), file);
}

function setOf(
  project: KeySettings['project'],
  label: string,
  names: Names,
  find: (name: string) => Setting | undefined,
): KeySettings[] {
  const [storeFile, storePassword, keyAlias, keyPassword] = names.map(find);
  return storeFile?.value ? [{ project, label, storeFile, storePassword, keyAlias, keyPassword }] : [];
}

function inProperties(properties: ReadonlyMap<string, Property>, file: string): KeySettings[] {
  for (const [name, { line }] of properties) {
    const meant = name.replace(new RegExp(INVISIBLE, 'gu'), '');
    const isOurs =
      [...GRADLE, ...ANT, TAURI_PASSWORD].includes(meant) || REACT_NATIVE.some((end) => meant.endsWith(end));
    if (meant !== name && isOurs)
      throw badKeyFile(
        `Line ${line} of ${file} has the invisible character ${invisibleIn(name)} in the name ${meant}. Type the line again.`,
      );
  }
  const find = (name: string): Setting | undefined => {
    const property = properties.get(name);
    return property && { ...property, name, from: 'properties' };
  };
  const prefixes = [...properties.keys()].flatMap((name) => /^(\w+_)?STORE_FILE$/.exec(name)?.slice(1) ?? []);
  return [
    ...setOf(
      'gradle',
      GRADLE[0],
      GRADLE,
      (name) => find(name) ?? (name === GRADLE[1] ? find(TAURI_PASSWORD) : undefined),
    ),
    ...setOf('ant', ANT[0], ANT, find),
    ...prefixes.flatMap((prefix = '') =>
      setOf('react-native', prefix.slice(0, -1) || REACT_NATIVE[0], REACT_NATIVE, (name) => find(prefix + name)),
    ),
  ];
}

function inJson(text: string): KeySettings[] {
  const android = parseJson(text)?.android;
  const find = (section: string, key: string): Setting | undefined => {
    const [name, value] = [`android.${section}.${key}`, android?.[section]?.[key]];
    if (value === undefined || value === null) return undefined;
    if (typeof value !== 'string') throw malformed(`${name} is not a string. Put it in quotes`);
    return { name, value, from: 'json' };
  };
  // Cordova takes an empty string for a value that is left out.
  const unlessEmpty = (setting: Setting | undefined): Setting | undefined => (setting?.value ? setting : undefined);
  return [
    ...setOf('expo', EXPO[0], EXPO, (key) => find('keystore', key)),
    ...['release', 'debug'].flatMap((type) => setOf('cordova', type, CORDOVA, (key) => unlessEmpty(find(type, key)))),
  ];
}

function parseJson(text: string): { android?: Record<string, Record<string, unknown> | undefined> } {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which holds passwords.
    throw malformed(
      `it is not valid JSON on line ${lineOfJsonSlip(text)}. Check its commas and quotes, remove any comment, and write a backslash as \\\\`,
    );
  }
}
