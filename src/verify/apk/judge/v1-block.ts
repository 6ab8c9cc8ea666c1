import { Since } from '../../../android/rules/since.js';
import { isSupportedAt, supportedSince } from '../../../android/rules/v1/algorithms.js';
import { certificateObjection, signerRefusal } from '../../../android/rules/v1/certificate.js';
import { rewritesSignedAttributes, signedDataObjection, whyPassedOver } from '../../../android/rules/v1/signed-data.js';
import type { ApksealError } from '../../../base/errors.js';
import { type Finding, fault } from '../../../base/finding.js';
import type { FindingCode } from '../../../base/finding-codes.js';
import { tryParsing } from '../../../base/parsed.js';
import { whoseRule } from '../../../base/stricter.js';
import { classical, hashByOid } from '../../../crypto/algorithms.js';
import type { CheckedBlock, V1Signer } from '../../../schemes/v1/reader.js';
import type { SignerInfoCheck } from '../../../schemes/v1/signature-block.js';
import type { Certificate } from '../../../x509/certificate.js';
import { checkWellFormed } from '../../../x509/well-formed.js';
import { nameOf, shownName } from '../../../zip/entry.js';

/** The last link of the chain: the certificate whose key signed the .SF file, as one API level sees it. */
export function judgeSignatureBlock({ entries, block }: V1Signer, level: number): Certificate | Finding {
  const name = shownName(entries.block);
  const entry = nameOf(entries.block);
  const unreadable = (code: FindingCode, damage: ApksealError): Finding =>
    fault(code, `${name} cannot be read: ${damage.message}.`, { entry, authority: whoseRule(damage) });
  if (block.state === 'damaged') return unreadable('v1-malformed', block.damage);
  // Every certificate must load, whether or not it is the signer's.
  const bag = tryParsing(() => block.value.signedData.certificates.map(checkWellFormed));
  if (bag.state === 'damaged') return unreadable('v1-certificate', bag.damage);
  const objection = signedDataObjection(block.value.signedData, level);
  if (objection) return fault('v1-malformed', `${name} ${objection}.`, { entry, cure: 'sign-again' });
  const checks = level >= Since.everySignerInfo ? block.value.checks : block.value.checks.slice(0, 1);
  if (checks.length === 0) return fault('v1-malformed', `${name} has no signer.`, { entry });
  // A SignerInfo that merely does not hold is passed over. One that cannot be judged ends it all.
  const unusable = checks.map((check) => whyUnusable(check, block.value, name, level)).find(Boolean);
  if (unusable) return { ...unusable, entry };
  const message = `The signature in ${name} does not hold for ${shownName(entries.signatureFile)}.`;
  return (
    checks.find((check) => holdsAt(check, level))?.certificate ??
    fault('v1-signature-mismatch', message, {
      entry,
      cure: 'sign-again',
      cause: 'One of the two was changed after signing.',
    })
  );
}

/** Why a level goes on as if the signer were not there, though its signature holds. */
export function passingFault({ entries, block }: V1Signer, level: number): Finding | undefined {
  const clause = block.state === 'read' && whyPassedOver(block.value.signedData, level);
  if (!clause) return undefined;
  const message = `${shownName(entries.block)} ${clause}, so Android cannot read it before API ${Since.sunPkcs7}.`;
  return fault('v1-malformed', message, { entry: nameOf(entries.block), cure: 'sign-again' });
}

function holdsAt({ info, signatureHolds, attributes }: SignerInfoCheck, level: number): boolean {
  if (!signatureHolds || !attributes) return signatureHolds;
  if (rewritesSignedAttributes(info, level)) return false;
  return (
    attributes.messageDigest === 'matches' && (level < Since.everySignerInfo || attributes.contentType === 'matches')
  );
}

function whyUnusable(
  { info, algorithm, certificate, attributes }: SignerInfoCheck,
  { signedData, checks }: CheckedBlock,
  name: string,
  level: number,
): Finding | undefined {
  const since = algorithm && supportedSince(algorithm);
  const algorithmName = algorithm
    ? classical(algorithm.key, algorithm.hash).name
    : `${info.digestOid} with ${info.signatureOid}`;
  // Android takes the hash from the first OID and only the type of key from the second, of which it knows more.
  if (!algorithm && hashByOid(info.digestOid))
    return fault('v1-algorithm', `${name} uses ${algorithmName}, which is no known pair.`, { authority: 'apksigner' });
  if (!algorithm || since === undefined)
    return fault('v1-algorithm', `${name} uses ${algorithmName}, which Android does not verify.`);
  const advice =
    'Sign it again with apkseal, which picks an algorithm that fits minSdkVersion, or raise minSdkVersion.';
  if (!isSupportedAt(algorithm, level))
    return fault('v1-algorithm', `${name} uses ${algorithmName}, which needs API ${since}.`, {
      cure: 'change-algorithm',
      advice,
    });

  if (!certificate) {
    // Android goes on to the next SignerInfo, and takes more spellings of an issuer for the same.
    const { id } = info;
    const mayFind =
      checks.length > 1 || signedData.certificates.some(({ serial }) => 'serial' in id && serial === id.serial);
    const authority = mayFind ? 'apksigner' : 'android';
    return fault('v1-certificate', `${name} does not hold the certificate of its signer.`, { authority });
  }
  const objection =
    certificate.publicKey.type === algorithm.key
      ? (certificateObjection(certificate) ?? signerRefusal(certificate, level))
      : `has no ${algorithm.key} key`;
  if (objection) return fault('v1-certificate', `The certificate in ${name} ${objection}.`);

  if (!attributes) return undefined;
  if (level < Since.signedAttributes) {
    return fault('v1-algorithm', `${name} has signed attributes, which need API ${Since.signedAttributes}.`, {
      cure: 'change-algorithm',
      advice,
    });
  }
  const needed = [attributes.messageDigest, ...(level >= Since.everySignerInfo ? [attributes.contentType] : [])];
  if (attributes.hasRepeats || needed.includes('repeated'))
    return fault('v1-malformed', `${name} states a signed attribute twice.`);
  return needed.includes('missing')
    ? fault('v1-malformed', `${name} lacks the signed attribute for its digest or content type.`)
    : undefined;
}
