import { ApksealError } from '../../../base/errors.js';
import { errnoOf } from '../files/io-error.js';
import { IS_EXECUTABLE } from '../installation.js';

/** Bun lacks DSA, rare RSA keys and hybrid EC points, and a system may forbid SHA-1. Deno gives its errors no code. */
const CODES_OF_A_LACK = [
  'ERR_OSSL_EC_INVALID_ENCODING',
  'ERR_OSSL_EVP_UNSUPPORTED',
  'ERR_OSSL_EVP_UNSUPPORTED_ALGORITHM',
  'ERR_OSSL_EVP_INVALID_DIGEST',
  'ERR_OSSL_EVP_INVALID_DIGEST_TYPE',
  'ERR_OSSL_INVALID_DIGEST',
  'ERR_OSSL_RSA_BAD_E_VALUE',
  'ERR_OSSL_RSA_BAD_VERSION',
  'ERR_OSSL_RSA_KEY_SIZE_TOO_SMALL',
  'ERR_OSSL_UNSUPPORTED',
  undefined,
];

/** Runs a primitive, and refuses by name where the runtime lacks it. `action` completes "cannot ...". */
export async function whereSupported<T>(action: string, run: () => T | Promise<T>): Promise<T> {
  try {
    return await run();
  } catch (cause) {
    if (!CODES_OF_A_LACK.includes(errnoOf(cause))) throw cause;
    const message = IS_EXECUTABLE
      ? `This executable cannot ${action}. Use apkseal's npm package, on Node.`
      : `This JavaScript runtime cannot ${action}.`;
    throw new ApksealError('unsupported', message, { cause });
  }
}
