import { certificatesOfSigner, trustPath } from '../../../api/drop-ins/jarsigner.js';
import { withInput } from '../../../api/files/input.js';
import { signBy } from '../../../api/packages/sign.js';
import { timestamperOf } from '../../../api/packages/timestamp.js';
import { usageError } from '../../../base/errors.js';
import { listed, printable } from '../../../base/printable.js';
import {
  type ClassicalAlgorithm,
  classical,
  HASH_NAMES,
  type HashName,
  hashByName,
  SIGNATURE_OIDS,
} from '../../../crypto/algorithms.js';
import { needsJavaSignature } from '../../../schemes/v1/java-names.js';
import type { JavaPolicy } from '../../../schemes/v1/java-policy.js';
import { jarsignerSigning } from '../../../sign/drop-ins/jarsigner.js';
import type { Timestamp } from '../../../verify/jar/timestamp.js';
import { isSelfSigned } from '../../../verify/jar/trust.js';
import { readArchive } from '../../../zip/archive.js';
import { nameOf } from '../../../zip/entry.js';
import type { Arguments } from '../../options/parse.js';
import { print } from '../../print/output.js';
import { releaseSignals } from '../../process/signals.js';
import { Bit, type Concern, certificateConcerns, conclude } from './concerns.js';
import { openSigner } from './keystore.js';
import { authorityConcerns, authorityOf } from './timestamp.js';

export async function signCommand(
  args: Arguments,
  file: string,
  alias: string,
  policy: JavaPolicy | undefined,
): Promise<number> {
  const [digest, algorithm] = [digestOf(args, '-digestalg'), algorithmOf(args)];
  const stamps: Timestamp[] = [];
  const asked = { hash: digestOf(args, '-tsadigestalg'), policy: args.text('-tsapolicyid') };
  const output = args.text('-signedjar') ?? file;
  const { signer, ...known } = await openSigner(args, alias, output);
  const { anchors } = known;
  const url = authorityOf(args, known);
  const signing = jarsignerSigning({
    name: args.text('-sigfile') ?? alias,
    digest,
    algorithm,
    policy,
    timestamper:
      url === undefined ? undefined : timestamperOf({ ...asked, url, onTimestamp: (stamp) => stamps.push(stamp) }),
  });
  const { findings } = await signBy(signing, file, { signers: [signer], output });
  await releaseSignals();
  if (args.given.some(({ name }) => name.startsWith('-verbose'))) {
    const { entries } = await withInput(output, readArchive);
    for (const entry of entries) print(`${needsJavaSignature(entry) ? '  signing' : '   adding'}: ${nameOf(entry)}`);
  }
  const { certificate, bag } = certificatesOfSigner(signer);
  const now = new Date();
  return conclude(args, 'signed', [
    ...(isSelfSigned(certificate) ? [[Bit.signer, "The signer's certificate is self-signed."] as const] : []),
    ...certificateConcerns(await trustPath({ certificate, bag }, anchors, now), now),
    ...(stamps[0] ? await authorityConcerns(stamps[0], certificate, anchors) : []),
    ...findings.map(({ code, message }): Concern => [code === 'disabled-algorithm' ? Bit.signer : Bit.none, message]),
  ]);
}

function digestOf(args: Arguments, option: string): HashName {
  const name = args.text(option) ?? 'SHA-256';
  const hash = hashByName(name);
  if (hash) return hash;
  throw usageError(
    `${option} ${printable(name)} is not supported. apkseal has ${listed(HASH_NAMES, HASH_NAMES.length)}.`,
  );
}

function algorithmOf(args: Arguments): ClassicalAlgorithm | undefined {
  const name = args.text('-sigalg');
  if (name === undefined) return undefined;
  if (name.toUpperCase() === 'RSASSA-PSS') return classical('RSA', 'SHA-256', true);
  const algorithm = SIGNATURE_OIDS.find((known) => known.name.toUpperCase() === name.toUpperCase());
  if (algorithm) return algorithm;
  throw usageError(
    `-sigalg ${printable(name)} is not supported. It takes RSASSA-PSS, and names like SHA256withRSA, SHA384withECDSA or SHA1withDSA.`,
  );
}
