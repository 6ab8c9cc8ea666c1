import { signingConcerns } from '../../../api/drop-ins/jarsigner.js';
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
import { type KnownCertificates, nameOfHolder } from '../../../verify/jar/concerns.js';
import type { Timestamp } from '../../../verify/jar/timestamp.js';
import { authorityAddress } from '../../../x509/cms/timestamp.js';
import { readArchive } from '../../../zip/archive.js';
import { nameOf } from '../../../zip/entry.js';
import type { Arguments } from '../../options/parse.js';
import { warnOfUnused } from '../../options/unused.js';
import { print } from '../../print/output.js';
import { releaseSignals } from '../../process/signals.js';
import { openSigner } from './keystore.js';
import { conclude } from './listing.js';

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
  return conclude(args, 'signed', await signingConcerns(signer, stamps[0], findings, known.anchors));
}

/** The address that the line asks for a timestamp, if it asks. */
function authorityOf(args: Arguments, { byAlias }: KnownCertificates): string | undefined {
  const alias = args.text('-tsacert')?.toLowerCase();
  if (args.has('-tsa')) {
    warnOfUnused(args, ['-tsacert'], 'with -tsa');
    return args.text('-tsa');
  }
  if (alias === undefined) {
    warnOfUnused(args, ['-tsapolicyid', '-tsadigestalg'], 'without -tsa or -tsacert');
    return undefined;
  }
  const [, certificate] = [...byAlias].find(([name]) => name.toLowerCase() === alias) ?? [];
  if (!certificate) throw usageError('The keystore has no certificate under the alias of -tsacert.');
  const address = authorityAddress(certificate);
  if (address) return address;
  throw usageError(`The certificate of ${nameOfHolder(certificate)} gives no address for timestamps. Pass -tsa.`);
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
