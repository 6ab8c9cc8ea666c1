import { existsSync, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { ApksealError } from '../../../base/errors.js';
import { io } from '../../../platform/node/files/io-error.js';

export const DEBUG_KEY = { alias: 'androiddebugkey', password: 'android' };

/** The SDK's older variables name the folder above `.android`. */
export function debugKeystorePath(): string {
  const { ANDROID_USER_HOME, ANDROID_PREFS_ROOT, ANDROID_SDK_HOME } = process.env;
  return join(
    ANDROID_USER_HOME || join(ANDROID_PREFS_ROOT || ANDROID_SDK_HOME || homedir(), '.android'),
    'debug.keystore',
  );
}

export async function ensureDebugKeystore(): Promise<{ path: string; created: boolean }> {
  const path = debugKeystorePath();
  if (existsSync(path)) return { path, created: false };
  io(`create ${dirname(path)}`, () => mkdirSync(dirname(path), { recursive: true }));
  // Writing a keystore is a key format's work, which only the first run needs.
  const { createKeystore, generateKey } = await import('../../../api/keys/create.js');
  try {
    await createKeystore(await generateKey({ subject: 'CN=Android Debug, O=Android, C=US' }), {
      ...DEBUG_KEY,
      output: path,
    });
    return { path, created: true };
  } catch (error) {
    // Another build made one meanwhile, and both must sign with that.
    if (error instanceof ApksealError && error.code === 'exists') return { path, created: false };
    throw error;
  }
}
