// What the owner of a key should know before it goes to Play, as sentences.
import type { Finding } from '../../../base/finding.js';
import { toHex } from '../../../bytes/encodings.js';
import { parseCertificate } from '../../../x509/certificate.js';
import { certificateWarnings } from '../plain/certificate.js';
import { playDateWarnings } from '../play/play.js';
import { publishedKeyWarnings } from './published-keys.js';

const sentence = ({ message, advice }: Finding): string => `${message} ${advice}`;

export const dateWarnings = (encoded: Uint8Array): string[] =>
  playDateWarnings(parseCertificate(encoded)).map(sentence);

export function exportWarnings(encoded: Uint8Array, sha256: Uint8Array): string[] {
  return [...dateWarnings(encoded), ...publishedKeyWarnings([{ sha256: toHex(sha256) }]).map(sentence)];
}

/** For a certificate that was just made: whether a package that it signs would depart from the plain form. */
export const formWarnings = (encoded: Uint8Array): string[] =>
  certificateWarnings(parseCertificate(encoded)).map(({ message }) => message);
