import { ApksealError } from '../../base/errors.js';
import { shownWord } from '../../base/secrets.js';
import { NoSuchEntry, WrongStorePassword } from '../../keys/stores/keystore.js';

function javaWords(error: ApksealError, alias: string | undefined): string | undefined {
  if (error instanceof WrongStorePassword && error.storeType !== 'PKCS12')
    return 'Keystore was tampered with, or password was incorrect';
  if (error instanceof WrongStorePassword) return 'keystore password was incorrect';
  if (error.code === 'wrong-key-password') return 'Cannot recover key';
  if (error instanceof NoSuchEntry && alias !== undefined) return `Alias <${shownWord(alias)}> does not exist`;
  return undefined;
}

/** Scripts look for Java's words for these faults. */
export function withJavaWords(error: unknown, alias?: string): unknown {
  if (!(error instanceof ApksealError)) return error;
  const words = javaWords(error, alias);
  return words ? new ApksealError(error.code, `${words}. ${error.message}`) : error;
}
