import { ifRead } from '../../../base/parsed.js';
import { findJavaManifest, isJavaSignatureFile, needsJavaSignature } from '../../../schemes/v1/java-names.js';
import { Bit, type Concern, type ListedSigner, nameOfHolder } from '../../../verify/jar/concerns.js';
import type { Coverage } from '../../../verify/jar/coverage.js';
import type { JarJudgement } from '../../../verify/jar/judge-jar.js';
import type { JavaSignature } from '../../../verify/jar/signer-info.js';
import { signatureAlgorithmName } from '../../../x509/certificate.js';
import { formatName } from '../../../x509/name.js';
import type { Archive } from '../../../zip/archive.js';
import { type Entry, nameOf } from '../../../zip/entry.js';
import type { Arguments } from '../../options/parse.js';
import { print } from '../../print/output.js';

/** What -verify -verbose shows: entries with the same marks and signers stand together, as in jarsigner. */
export function printListing(
  args: Arguments,
  { archive, v1, signers: all }: JarJudgement & { archive: Archive },
  signers: readonly ListedSigner[],
  hasAliases: boolean,
): void {
  const mode = args.given.findLast(({ name }) => name.startsWith('-verbose'))?.name;
  if (!mode) return;
  const manifest = findJavaManifest(archive);
  const sections = ifRead(v1?.manifest)?.sections;
  const groups = new Map<string, { marks: string; own: ListedSigner[]; entries: Entry[] }>();
  for (const entry of archive.entries) {
    const own = signers.filter(({ covered }) => entry === manifest || covered.has(entry.key));
    const marks = [
      own.length > 0 ? 's' : ' ',
      sections?.has(entry.key) ? 'm' : ' ',
      own.some(({ isInKeystore }) => isInKeystore) ? 'k' : ' ',
      hasAliases && own.length > 0 && !own.some(({ isAsked }) => isAsked) ? 'X' : ' ',
      own.length === 0 && needsJavaSignature(entry) ? '?' : ' ',
    ].join('');
    const id = [
      marks,
      isJavaSignatureFile(entry.key),
      ...(args.has('-certs') ? own.map((one) => signers.indexOf(one)) : []),
    ].join();
    if (!groups.has(id)) groups.set(id, { marks, own, entries: [] });
    groups.get(id)?.entries.push(entry);
  }
  print('');
  for (const { marks, own, entries } of groups.values()) {
    const certificates =
      args.has('-certs') && own.length > 0
        ? ['', ...own.flatMap(({ signatures }) => signatures.flatMap(certificateLines))]
        : [];
    const more = mode === '-verbose:summary' && entries.length > 1 ? ` (and ${entries.length - 1} more)` : '';
    for (const entry of more ? entries.slice(0, 1) : entries) {
      print(`${marks} ${String(entry.size).padStart(6)} ${javaDate(dateOf(entry))} ${nameOf(entry)}${more}`);
      if (mode === '-verbose') print(...certificates);
    }
    if (mode !== '-verbose') print(...certificates);
  }
  print('', '  s: signed   m: in the manifest   k: signer in the keystore   X: not by the aliases given   ?: unsigned');
  print(...all.flatMap(historyLines));
}

function certificateLines({ certificate }: JavaSignature): string[] {
  return [
    '      >>> Signer',
    `      X.509, ${formatName(certificate.subject)}`,
    `      Signature algorithm: ${signatureAlgorithmName(certificate)}, ${certificate.publicKey.bits}-bit key`,
    `      [certificate is valid from ${javaDate(certificate.notBefore)} to ${javaDate(certificate.notAfter)}]`,
    '',
  ];
}

function historyLines({ signatures, hashes }: Coverage): string[] {
  const how = ({ algorithm, key }: JavaSignature): string =>
    `${algorithm.pss ? 'RSASSA-PSS' : algorithm.name}, ${key.bits}-bit key`;
  return signatures.flatMap((signature) => {
    const { certificate, timestamp } = signature;
    const stamp = timestamp && [
      `  Timestamped by ${nameOfHolder(timestamp.certificate)} on ${javaDate(timestamp.time)}`,
      `    Timestamp digest algorithm: ${timestamp.imprintHash}`,
      `    Timestamp signature algorithm: ${how(timestamp)}`,
    ];
    return [
      '',
      `- Signed by ${nameOfHolder(certificate)}`,
      `    Digest algorithm: ${[...hashes].join(', ')}`,
      `    Signature algorithm: ${how(signature)}`,
      ...(stamp ?? []),
    ];
  });
}

/** DOS time names no zone, so it is shown as it stands. */
function dateOf({ modified }: Entry): Date {
  const bits = (from: number, count: number): number => (modified >>> from) & ((1 << count) - 1);
  return new Date(Date.UTC(1980 + bits(25, 7), bits(21, 4) - 1, bits(16, 5), bits(11, 5), bits(5, 6), 2 * bits(0, 5)));
}

function javaDate(date: Date): string {
  const [weekday, day, month, year, time] = date.toUTCString().replace(',', '').split(' ');
  return `${weekday} ${month} ${day} ${time} UTC ${year}`;
}

/** Prints the line that scripts look for, then the concerns, and gives the exit code. */
export function conclude(args: Arguments, done: 'signed' | 'verified', concerns: readonly Concern[]): number {
  const errors = args.has('-strict') ? concerns.filter(([bit]) => bit !== Bit.none) : [];
  const section = (heading: string, some: readonly Concern[]): string[] =>
    some.length > 0 ? ['', heading, ...new Set(some.map(([, text]) => text))] : [];
  print(
    errors.length > 0 ? `jar ${done}, with signer errors.` : `jar ${done}.`,
    ...section('Error: ', errors),
    ...section(
      'Warning: ',
      concerns.filter((concern) => !errors.includes(concern)),
    ),
  );
  return errors.reduce((code, [bit]) => code | bit, 0);
}
