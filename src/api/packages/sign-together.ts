import type { AppManifest } from '../../android/manifest.js';
import { once } from '../../base/cached.js';
import { ApksealError } from '../../base/errors.js';
import { signPackage } from '../../sign/sign-package.js';
import type { Signing } from '../../sign/signed.js';
import type { ToSign } from '../../sign/split-set/requests.js';
import { type Input, nameOfInput, withPackage } from '../files/input.js';

/** How to sign each of several files, among which may be a base and its splits. */
export async function signingTogether(inputs: readonly Input[]): Promise<Signing> {
  if (inputs.length < 2) return signPackage;
  const { fittedAmong, toSign } = await import('../../sign/split-set/requests.js');
  const bases = once(async () => {
    const found: ToSign[] = [];
    for (const input of inputs) {
      const manifest = await manifestOf(input);
      if (manifest?.app.split === null) found.push(toSign(nameOfInput(input) ?? 'An APK', manifest));
    }
    return found;
  });
  return (platform, input, request, open) => signPackage(platform, input, request, open, fittedAmong(bases));
}

/** A file that cannot be read has its error when its own turn comes, and does not stop the others. */
function manifestOf(input: Input): Promise<AppManifest | undefined> {
  return withPackage(input, async ({ kind, manifest }) => (kind === 'apk' ? manifest() : undefined)).catch((error) => {
    if (error instanceof ApksealError) return undefined;
    throw error;
  });
}
