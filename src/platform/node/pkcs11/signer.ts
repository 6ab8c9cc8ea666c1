import type { Mechanism } from 'pkcs11js';
import { ApksealError } from '../../../base/errors.js';
import { takingTurns } from '../../../base/turns.js';
import type { SignatureAlgorithm } from '../../../crypto/algorithms.js';
import type { TokenKey } from '../../../keys/holders.js';
import { pairToDer } from '../../../keys/outside-signature.js';
import type { Signer } from '../../../keys/signer.js';
import { digestInfo } from '../../../x509/digest-signature.js';
import { asBuffer, nodePlatform } from '../platform.js';
import type { Binding } from './binding.js';
import { Login } from './login.js';
import { certificateFor, chainInToken, findKey } from './objects.js';
import { attributeOf, calling, openToken, type SlottedToken } from './token.js';

const LONGEST_SIGNATURE = 2048;

export async function tokenSigner(wanted: TokenKey & SlottedToken): Promise<Signer> {
  const token = await openToken(wanted);
  const { ck, api, session } = token;
  const login = new Login(token, wanted);
  await login.asUser();
  return calling(`read the ${token.name}`, () => {
    const key = findKey(token, wanted);
    const wantsPinEachTime = attributeOf(token, key.handle, ck.CKA_ALWAYS_AUTHENTICATE)[0] === 1;
    const signNow = async (data: Uint8Array, algorithm: SignatureAlgorithm): Promise<Uint8Array> => {
      const [mechanism, input] = requestFor(ck, algorithm, data);
      api.C_SignInit(session, mechanism, key.handle);
      if (wantsPinEachTime) await login.forOneSignature();
      // A token may wait for a touch, and the run must be able to stop meanwhile.
      const signature = await api.C_SignAsync(session, asBuffer(input), Buffer.alloc(LONGEST_SIGNATURE));
      return algorithm.key === 'RSA' ? signature : pairToDer(signature);
    };
    // A session makes one signature at a time.
    const inTurn = takingTurns();
    const ownCertificates = (): Uint8Array[] => {
      const { encoded } = certificateFor(token, key, wanted.alias);
      return wanted.slot ? chainInToken(token, encoded) : [encoded];
    };
    return {
      name: (wanted.alias ?? key.label) || undefined,
      certificates: wanted.certificates ?? ownCertificates(),
      sign: (data, algorithm) =>
        inTurn(() => calling(`sign ${algorithm.name} in the ${token.name}`, () => signNow(data, algorithm))),
    };
  });
}

/** The hash is taken here, since many tokens have only the raw mechanisms. */
function requestFor(ck: Binding, { key, hash, pss }: SignatureAlgorithm, data: Uint8Array): [Mechanism, Uint8Array] {
  if (!hash) throw new ApksealError('unsupported', 'ML-DSA through PKCS#11 is not supported. Use --signer-program.');
  const digest = nodePlatform.hash(hash, data);
  if (key !== 'RSA') return [{ mechanism: key === 'EC' ? ck.CKM_ECDSA : ck.CKM_DSA }, digest];
  if (!pss) return [{ mechanism: ck.CKM_RSA_PKCS }, digestInfo(hash, digest)];
  // Android has PSS with these two hashes only.
  const [hashAlg, mgf] = hash === 'SHA-256' ? [ck.CKM_SHA256, ck.CKG_MGF1_SHA256] : [ck.CKM_SHA512, ck.CKG_MGF1_SHA512];
  const parameter = { type: ck.CK_PARAMS_RSA_PSS, hashAlg, mgf, saltLen: digest.length };
  return [{ mechanism: ck.CKM_RSA_PKCS_PSS, parameter }, digest];
}
