import { host } from '#host';
import { type OptionNames, refuseNearMisses } from '../../base/near-miss.js';
import { type KeySource, readKeySource } from '../../keys/files/source.js';
import { isToken, type TokenSource } from '../../keys/holders.js';
import { type KeyList, type ListKeysOptions, listOfFile, listOfToken } from '../../keys/list.js';
import { PASSWORD_OPTIONS } from '../../keys/protection/passwords.js';
import { parseCertificate } from '../../x509/certificate.js';
import { type CertificateDetails, certificateDetails } from '../../x509/details.js';
import { entriesOfToken } from './holders.js';

export const LIST_OPTIONS: OptionNames<ListKeysOptions> = { ...PASSWORD_OPTIONS, alias: true };

/**
 * Lists a keystore, a certificate file, a PKCS#7 signature or a PKCS#11 token. No private key is decrypted. A token is
 * logged in to only if a PIN is given, or if it shows no certificate without one.
 *
 * @example
 * const { entries } = await listKeys('release.p12', { password });
 * const inToken = await listKeys({ module: '/usr/lib/libykcs11.so' });
 * @throws {ApksealError} `wrong-store-password` or `password-needed`; `unknown-alias`; `bad-key-file`, which says what
 * the file is instead; `io`; `usage`.
 */
export async function listKeys(source: KeySource | TokenSource, options: ListKeysOptions = {}): Promise<KeyList> {
  refuseNearMisses(options, LIST_OPTIONS);
  return isToken(source) ? listToken(source, options) : listOfFile(host, readKeySource(host, source, 'file'), options);
}

export const listToken = async (source: TokenSource, { alias }: ListKeysOptions): Promise<KeyList> =>
  listOfToken(host, await entriesOfToken(source), alias);

export const detailsOf = (encoded: Uint8Array): CertificateDetails =>
  certificateDetails(host, parseCertificate(encoded));
