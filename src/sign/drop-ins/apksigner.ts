import type { OpenedPackage } from '../../android/open-package.js';
import type { SignRequest } from '../settings.js';
import { signPackage } from '../sign-package.js';
import type { Signing } from '../signed.js';

export const apksignerSigning: Signing = (platform, input, request, open) =>
  signPackage(platform, input, request, open, withDefaults);

/** apksigner signs a bundle or a JAR only when it is told its SDK versions, which mean nothing to either. */
async function withDefaults(request: SignRequest, { kind }: OpenedPackage): Promise<SignRequest> {
  if (kind === 'apk') return { ...request, v4: request.v4 ?? allowsV4(request) };
  return kind === 'split-set' ? request : { ...request, minSdkVersion: undefined, maxSdkVersion: undefined };
}

/** Unless told to write one, apksigner goes without an .idsig file where there cannot be one. */
function allowsV4({ v2, v3, appendSignature, lineage, signers }: SignRequest): boolean {
  const sideBySide = signers.filter(({ minSdkVersion, hybridRole }) => !minSdkVersion && !hybridRole);
  return (v2 !== false || v3 !== false) && !appendSignature && (sideBySide.length <= 1 || lineage !== undefined);
}
