// The app that Android's developer verification asks for: a package name, a token, and nothing else.

import { usageError } from '../base/errors.js';
import { type Finding, warning } from '../base/finding.js';
import { shownWord } from '../base/secrets.js';
import { toUtf8 } from '../bytes/encodings.js';
import type { Platform } from '../crypto/platform.js';
import { newArchive } from '../zip/write/new-archive.js';
import { ANDROID_MANIFEST } from './entries.js';
import { Attr } from './resources/attribute-ids.js';
import { compileXml } from './resources/xml-writer.js';

const TOKEN_ENTRY = 'assets/adi-registration.properties';
/** The first level at which every kind of key signs with SHA-256. */
const MIN_SDK = 21;
/** Android refuses to install an app whose target is far behind its own level. */
const TARGET_SDK = 36;
/** A package's name becomes part of a file's. `FrameworkParsingPackageUtils.validateName` */
const LONGEST_NAME = 223;

export function checkPackageName(name: unknown): string {
  if (typeof name === 'string' && name.length <= LONGEST_NAME && /^[A-Za-z]\w*(\.[A-Za-z]\w*)+$/.test(name))
    return name;
  throw usageError(
    `"${shownWord(String(name))}" is not a package name, such as com.example.app.\nIt has two or more parts of letters, digits and _, each beginning with a letter, and at most ${LONGEST_NAME} characters.`,
  );
}

/** The text is never quoted: the wrong file or variable may hold a secret. `where` names it. */
export function checkToken(token: string, where: string): Finding[] {
  if (token === '') throw usageError(`${where} is empty. Copy the token from the developer console.`);
  if (!/^[\w-]{1,128}$/.test(token))
    throw usageError(`${where} is not one word of letters and digits. Copy the token alone, with no name before it.`);
  if (/^[A-Z0-9]{26}$/.test(token)) return [];
  const message = `The token has ${token.length} characters, and is unlike Google's sample of 26 capitals and digits.`;
  return [
    warning('odd-token', message, {
      cure: 'check',
      advice: 'Check that it is the whole token, and no password: the APK shows it.',
    }),
  ];
}

export function unsignedProof(platform: Platform, packageName: string, token: string): Promise<Uint8Array> {
  const manifest = compileXml({
    name: 'manifest',
    attributes: [
      { name: 'package', value: packageName },
      { name: 'versionCode', id: Attr.versionCode, value: 1 },
      { name: 'versionName', id: Attr.versionName, value: '1.0' },
    ],
    children: [
      {
        name: 'uses-sdk',
        attributes: [
          { name: 'minSdkVersion', id: Attr.minSdkVersion, value: MIN_SDK },
          { name: 'targetSdkVersion', id: Attr.targetSdkVersion, value: TARGET_SDK },
        ],
      },
      // Otherwise the installer asks for a classes.dex.
      { name: 'application', attributes: [{ name: 'hasCode', id: Attr.hasCode, value: false }] },
    ],
  });
  return newArchive(platform, { [ANDROID_MANIFEST]: manifest, [TOKEN_ENTRY]: toUtf8(`${token}\n`) });
}
