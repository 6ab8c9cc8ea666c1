import * as der from '../../asn1/der.js';
import type { Asn1 } from '../../asn1/reader.js';
import { equalBytes } from '../../bytes/bytes.js';
import { HASHES, type HashName, hashByOid } from '../../crypto/algorithms.js';
import type { KeyPlatform } from '../../crypto/key-crypto.js';
import { digestInfo } from '../../x509/digest-signature.js';
import { type KdfSettings, kdfSettings, Purpose, pkcs12Kdf, pkcs12Passwords } from '../protection/kdf.js';
import { unsupportedProtection } from '../protection/pbe.js';
import { SALT_SIZE } from '../protection/protection.js';
import type { StoreProtection } from './entry.js';

/** MacData, RFC 7292 4. */
interface Mac extends KdfSettings {
  hash: HashName;
  stated: Uint8Array;
}

export function readMac(macData: Asn1): Mac {
  const fields = macData.fields();
  const info = fields.next().fields();
  const oid = info.next().fields().next().oid();
  const hash = hashByOid(oid);
  if (!hash) throw unsupportedProtection(oid);
  const stated = info.next().octets();
  return { hash, stated, ...kdfSettings(fields.next().octets(), fields.optional()?.number() ?? 1) };
}

async function computeMac(
  platform: KeyPlatform,
  mac: Omit<Mac, 'stated'>,
  safe: Uint8Array,
  secret: Uint8Array,
): Promise<Uint8Array> {
  const key = await pkcs12Kdf(platform, mac.hash, secret, mac, Purpose.mac, HASHES[mac.hash].size);
  return platform.hmac(mac.hash, key, safe);
}

export async function macHolds(platform: KeyPlatform, mac: Mac, safe: Uint8Array, password: string): Promise<boolean> {
  for (const secret of pkcs12Passwords(password)) {
    if (equalBytes(mac.stated, await computeMac(platform, mac, safe, secret))) return true;
  }
  return false;
}

export async function encodeMac(
  platform: KeyPlatform,
  { hash, iterations }: StoreProtection['mac'],
  safe: Uint8Array,
  password: string,
): Promise<Uint8Array> {
  const salt = platform.randomBytes(SALT_SIZE);
  const digest = await computeMac(
    platform,
    { hash, salt, iterations },
    safe,
    pkcs12Passwords(password)[0] as Uint8Array,
  );
  return der.sequence(digestInfo(hash, digest), der.octetString(salt), der.integer(iterations));
}
