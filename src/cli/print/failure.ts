import { ApksealError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { withoutSecrets } from '../../base/secrets.js';
import type { Styled } from './line.js';

/** What --json says of a file that got no answer. */
interface Failure {
  file: string | null;
  error: { code: string; message: string };
}

export function failureOf(file: string | null, error: unknown): Failure {
  const { code, message } =
    error instanceof ApksealError
      ? error
      : { code: 'internal', message: `Internal error: ${printable(String(error))}` };
  return { file: file && withoutSecrets(file), error: { code, message } };
}

/** For standard error. `paths` are those in the message that the command line may not have. */
export function failureLines(message: string, paths: readonly string[] = []): Styled[] {
  const [first, ...more] = message.split('\n');
  return [
    { text: `apkseal: ${first}`, tone: 'no', label: 'apkseal:', whole: paths },
    ...more.map((line) => ({ text: `  ${line}`, whole: paths })),
  ];
}
