import { printable } from './printable.js';

/** How DER, JKS, JCEKS, BKS and PEM begin in base64. */
const BASE64_START = String.raw`(MI[GHI]|M[C-H].CAQ|/u3\+7Q|zs7Ozg|AAAAA[Qg]|LS0tLS1)`;
const DIGIT = String.raw`[\w+/=\s\\-]`;

/** Text that is a key from end to end. A path that only begins like one, or has such a word in it, is not. */
export const KEY_CONTENT = new RegExp(
  String.raw`-----BEGIN |^[\s"']*(data:[\w/.+-]*;base64,)?${BASE64_START}${DIGIT}{50,}["']?\s*$`,
);

/** Within a message, base64 counts if it runs to the end, or for longer than any folder's name. */
const KEY_IN_TEXT = String.raw`-----BEGIN |(?<![^\s:,"'])${BASE64_START}(${DIGIT}{120}|${DIGIT}{50,}["']?$)`;
const SECRET_START = new RegExp(String.raw`${KEY_IN_TEXT}|(?<!\S)pass:|(store|key)Password|[\r\n]`);

/** A path or option for a message. A slip in a script can put a key or a password there, so it is cut where one begins. */
export function withoutSecrets(text: string): string {
  const start = text.search(SECRET_START);
  return start < 0 ? text : `${text.slice(0, start)}[hidden: it may be a secret]`;
}

/** The same, fit for one line of a terminal. */
export const shownWord = (text: string): string => printable(withoutSecrets(text));
