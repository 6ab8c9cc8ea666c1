import { asApksignersRule, MOST_SIGNERS, signerLimitOf, withSignerLimit } from '../../../android/rules/schemes.js';
import { Since } from '../../../android/rules/since.js';
import { textObjection } from '../../../android/rules/v1/files.js';
import { cachedWeakly } from '../../../base/cached.js';
import { abridged, type Finding, fault, sentence, withRemedy } from '../../../base/finding.js';
import type { Authority, FindingCode } from '../../../base/finding-codes.js';
import { ifRead, type Parsed } from '../../../base/parsed.js';
import { whoseRule } from '../../../base/stricter.js';
import { isAscii } from '../../../bytes/encodings.js';
import { HOW_ANDROID_READS, signatureAsAndroidReads } from '../../../schemes/v1/android-reading.js';
import { digestEra, SIGNED_WITH } from '../../../schemes/v1/digests.js';
import { attributeOf, type JarManifest } from '../../../schemes/v1/manifest-reader.js';
import { isCheckedByAndroid, MANIFEST, META_INF } from '../../../schemes/v1/names.js';
import { metaInfOf, signatureBlocksOf } from '../../../schemes/v1/reader.js';
import type { Certificate } from '../../../x509/certificate.js';
import { unreadableEntry } from '../../../zip/content/content.js';
import { lacksStream, nameOf, shownName } from '../../../zip/entry.js';
import { damageFault } from '../../report/damage.js';
import type { Evidence } from '../evidence/gather.js';
import type { V1Evidence } from '../evidence/v1.js';
import { unusualSectionOf } from './unusual.js';
import { judgeSignatureBlock, passingFault } from './v1-block.js';
import { entryFaults, manifestFaults, type SignatureFile } from './v1-digests.js';
import { accepted, reasonsIn, rejected, type Verdict, withReasons } from './verdict.js';

export function judgeV1(evidence: Evidence, level: number): Verdict {
  const { archive, v1, v1Signers } = evidence;
  // Android counts every signature block, also one with no .SF file.
  const count =
    level >= Since.signerLimit && v1Signers.length > 0 ? signatureBlocksOf(archive).length : v1Signers.length;
  if (count > MOST_SIGNERS) {
    const message = `The file has ${count} v1 signers. ${signerLimitOf('v1')}.`;
    return refuse(withSignerLimit(fault('too-many-signers', message), level));
  }
  if (v1.state === 'damaged') return refuse(damageFault(v1.damage));
  if (v1.state !== 'read') return refuse(unsignedFault(evidence));

  // The chain must hold as apksigner reads its files and as Android does.
  const byApksigner = judgeChain(evidence, v1.value, level);
  const reread = androidReadingOf(v1.value);
  if (reread === v1.value) return byApksigner;
  const byAndroid = judgeChain(evidence, reread, level);
  if (byAndroid.holdsFor) return withReasons(byAndroid, reasonsIn(byApksigner).map(asApksignersRule));
  if (!byApksigner.holdsFor) return byApksigner;
  return refuse(
    ...reasonsIn(byAndroid).map((reason) => withRemedy(reason, { cure: 'sign-again', cause: HOW_ANDROID_READS })),
  );
}

// Each level asks, and these walk every entry or section.

const androidReadingOf = cachedWeakly(signatureAsAndroidReads<V1Evidence>);
const textObjectionOf = cachedWeakly((file: JarManifest) =>
  unusualSectionOf(file) === undefined ? undefined : textObjection(file.text),
);

function refuse(...faults: Finding[]): Verdict {
  return rejected('v1', faults);
}

/** Walks the chain from its top, and stops at the first link that is broken: all below it would be hearsay. */
function judgeChain(evidence: Evidence, v1: V1Evidence, level: number): Verdict {
  if (v1.manifest.state === 'absent')
    return refuse(fault('v1-malformed', `The file has v1 signers but no ${MANIFEST}.`, { cure: 'sign-again' }));
  const manifest = readable({ key: MANIFEST }, v1.manifest);
  if ('code' in manifest) return refuse(manifest);

  const certificates: Certificate[] = [];
  const files: SignatureFile[] = [];
  const passedOver: Finding[] = [];
  // A device may go on with the other signers, where apkseal refuses the file.
  const mayPassOver = (finding: Finding, may: boolean): Finding =>
    may && v1.signers.length > 1 ? { ...finding, authority: 'apkseal' } : finding;
  for (const signer of v1.signers) {
    const certificate = judgeSignatureBlock(signer, level);
    if ('code' in certificate)
      return refuse(mayPassOver(certificate, level < Since.sunPkcs7 && certificate.code !== 'v1-signature-mismatch'));
    // Android passes over a .SF file without a version, and one that covers none of the app. It reads what a file
    // announces even so, unless it cannot parse the file.
    const stated = ifRead(signer.signatureFile);
    if (stated?.text.startsWith(' ') && !hasVersion(stated)) continue;
    const content = readable(signer.entries.signatureFile, signer.signatureFile);
    if ('code' in content) return refuse(mayPassOver(content, true));
    const file = { name: shownName(signer.entries.signatureFile), content };
    const stripped = strippingFault(evidence, file, level);
    if (stripped) return refuse(stripped);
    if (!hasVersion(content)) continue;
    files.push(file);
    const passing = passingFault(signer, level);
    if (passing) passedOver.push(passing);
    else if (coversTheApp(evidence, content)) certificates.push(certificate);
  }
  if (certificates.length === 0 && passedOver.length > 0) return refuse(...passedOver);
  if (certificates.length === 0)
    return refuse(fault('not-signed', 'No v1 signer covers any entry of the app.', { cure: 'sign-again' }));
  const verdict = withReasons(
    accepted('v1', certificates),
    digestFaults(evidence, v1, manifest, files, level).map((found) => asOfLevel(found, level)),
  );
  const unpacking = verdict.holdsFor && level >= Since.readsAllOfMetaInf && metaInfFault(evidence, v1);
  return unpacking ? withReasons(verdict, [unpacking]) : verdict;
}

function hasVersion({ main }: JarManifest): boolean {
  return attributeOf(main, 'Signature-Version') !== undefined;
}

function asOfLevel(finding: Finding, level: number): Finding {
  return finding.code === 'v1-entry-missing' && level < Since.listedEntriesExist ? asApksignersRule(finding) : finding;
}

function metaInfFault({ archive }: Evidence, { entryFaults }: V1Evidence): Finding | undefined {
  const entry = metaInfOf(archive).find((one) => lacksStream(one) || entryFaults.has(one));
  if (!entry) return undefined;
  const reason = entryFaults.get(entry) ?? 'it is marked as deflated, but has no data';
  return fault('damaged-archive', sentence(unreadableEntry(entry, reason)), {
    cure: 'sign-again',
    cause: `Android unpacks all of ${META_INF} to verify v1.`,
    entry: nameOf(entry),
  });
}

/** A manifest or .SF file that every reader takes in the same way, or else the fault. */
function readable(entry: { key: string }, parsed: Parsed<JarManifest>): JarManifest | Finding {
  const unreadable = (why: string, authority: Authority, code: FindingCode = 'v1-malformed'): Finding =>
    fault(code, `${shownName(entry)} cannot be read: ${why}.`, { entry: nameOf(entry), authority });
  if (parsed.state === 'damaged')
    return unreadable(
      parsed.damage.message,
      whoseRule(parsed.damage),
      parsed.damage.code === 'limit' ? 'limit-exceeded' : undefined,
    );
  const { main, sections } = parsed.value;
  if (main.attributes.length === 0 && sections.size > 0)
    return unreadable('it begins with a blank line, so readers disagree on which is its main section', 'apkseal');
  const objection = textObjectionOf(parsed.value);
  return objection ? unreadable(objection, 'android') : parsed.value;
}

function coversTheApp({ archive }: Evidence, { sections }: JarManifest): boolean {
  for (const key of sections.keys()) if (isCheckedByAndroid(key) && archive.byKey.has(key)) return true;
  return false;
}

/** Thousands of entries are compared once for each era of digests, not once for each level. */
const digestFaultsByEra = cachedWeakly((_: V1Evidence) => new Map<number, Finding[]>());

function digestFaults(
  evidence: Evidence,
  v1: V1Evidence,
  manifest: JarManifest,
  files: readonly SignatureFile[],
  level: number,
): Finding[] {
  const byEra = digestFaultsByEra(v1);
  // Plain files have padded digests, which read alike before and after that stopped to matter.
  const isPlain = [manifest, ...files.map(({ content }) => content)].every(
    (file) => unusualSectionOf(file) === undefined,
  );
  const era = !isPlain && level >= Since.javaBase64 ? Since.javaBase64 : digestEra(level);
  const known = byEra.get(era);
  if (known) return known;
  const upper = files.flatMap((file) => manifestFaults(v1, manifest, file, level));
  const covering = files.filter(({ content }) => coversTheApp(evidence, content));
  const faults = abridged(upper.length > 0 ? upper : entryFaults(evidence.archive, v1, manifest, covering, level));
  byEra.set(era, faults);
  return faults;
}

function unsignedFault({ schemes, block }: Evidence): Finding {
  const present = Object.keys(schemes);
  if (present.length > 0) {
    return fault(
      'v1-needed',
      `The file is signed only with ${present.join(' and ')}, which these versions cannot read.`,
      {
        cure: 'add-scheme',
        advice: `Sign it with v1 and v2 too, or raise minSdkVersion: v2 needs API ${Since.v2}, and v3 needs API ${Since.v3}.`,
      },
    );
  }
  if (block.state === 'damaged')
    return fault('block-malformed', `Android cannot find the file's signature: ${block.damage.message}.`, {
      cure: 'sign-again',
    });
  return fault('not-signed', 'The file is not signed.', { cure: 'sign' });
}

/** A number in a list with commas, as Java reads it: it trims spaces and controls alike. */
const CLAIMS = { 2: /(^|,)[\0- ]*\+?0*2[\0- ]*(,|$)/, 3: /(^|,)[\0- ]*\+?0*3[\0- ]*(,|$)/ };

/** A level that reads v1 though it knows a later scheme has found none. The .SF file says whether there was one. */
function strippingFault({ block }: Evidence, { name, content }: SignatureFile, level: number): Finding | undefined {
  const claimed = attributeOf(content.main, SIGNED_WITH) ?? '';
  // Java also reads the digits of other scripts, so such text may claim any scheme.
  const claims = (scheme: 2 | 3): boolean => !isAscii(claimed) || CLAIMS[scheme].test(claimed);
  const missing = ([2, 3] as const).find((scheme) => level >= Since[`v${scheme}`] && claims(scheme));
  if (!missing) return undefined;
  const but = block.state === 'damaged' ? block.damage.message : 'the file has none';
  return fault('signature-stripped', `${name} says that a v${missing} signature exists, but ${but}.`, {
    authority: CLAIMS[missing].test(claimed) ? 'android' : 'apkseal',
    cure: 'sign-again',
    cause: 'A tool rewrote the archive after signing, often zipalign.',
    advice: 'Sign it again: signing aligns too.',
  });
}
