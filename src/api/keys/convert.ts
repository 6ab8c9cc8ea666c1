import { host } from '#host';
import { exportWarnings } from '../../android/rules/keys/key-warnings.js';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { type ConvertKeyOptions, convertSource, savePair } from '../../keys/convert/convert.js';
import type { KeyDestination, SavedKeys, Written } from '../../keys/convert/destination.js';
import type { KeySource } from '../../keys/files/source.js';
import type { KeyPair } from '../../keys/pair/key-pair.js';
import { PASSWORD_OPTIONS } from '../../keys/protection/passwords.js';

const CONVERT_OPTIONS: OptionNames<ConvertKeyOptions> = {
  ...PASSWORD_OPTIONS,
  to: true,
  alias: true,
  certificate: true,
  skipIntegrityCheck: true,
};

/**
 * Saves a keystore, a key or a certificate in another form, and leaves the source as it is. From keystore to keystore
 * it copies every entry, unless `alias` picks one. It needs Node.
 *
 * @example
 * await convertKey('old.jks', { password, to: { output: 'release.p12', password } });
 * await convertKey('release.p12', { password, to: { output: 'upload.pem', format: 'cert' } });
 * await convertKey('release.p12', { password, to: { output: 'play.zip', format: 'pepk', encryptionKey: 'play.pem' } });
 * @throws {ApksealError} what `loadKey` throws; `exists` if a file or an alias is taken and `overwrite` is not set;
 * `unsupported` for an entry that cannot be copied, such as a secret key. Nothing is then written.
 */
export async function convertKey(source: KeySource, options: ConvertKeyOptions): Promise<SavedKeys> {
  refuseNearMisses(options, CONVERT_OPTIONS);
  return resultOf(await convertSource(host, source, options ?? {}));
}

/**
 * Writes a key from `generateKey` or `loadKey` in any form, or adds it to a keystore. It needs Node.
 *
 * @example
 * await saveKey(key, { format: 'pk8', output: 'release.pk8', certificateOutput: 'release.x509.pem' });
 * @throws {ApksealError} `exists` if a file or the alias is taken and `overwrite` is not set; `wrong-store-password`
 * with `add`; `key-mismatch`; `io`; `usage`.
 */
export async function saveKey(key: KeyPair, to: KeyDestination): Promise<SavedKeys> {
  return resultOf(await savePair(host, key, to));
}

export function resultOf({ files, form, warnings, forPlay }: Written): SavedKeys {
  const more = forPlay ? exportWarnings(forPlay, host.hash('SHA-256', forPlay)) : [];
  return { files, form, warnings: [...warnings, ...more] };
}
