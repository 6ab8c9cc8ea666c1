import { packageHost } from '#host';
import { badKeyFile, damageOf, usageError } from '../../base/errors.js';
import type { OptionNames } from '../../base/near-miss.js';
import { printable } from '../../base/printable.js';
import type { RunOptions } from '../../base/run-options.js';
import { shownWord } from '../../base/secrets.js';
import { asBytes } from '../../bytes/bytes.js';
import { trustInContent } from '../../keys/pins/content.js';
import type { Pins, Trust } from '../../keys/pins/pins.js';
import { bareText, fingerprintIn } from '../../keys/pins/text.js';
import { trustsInReport } from '../../verify/report/pinned.js';
import { type Input, isArchive, nameOfInput, readWhole, withInput } from '../files/input.js';

/** Whom to trust. Any other signer gets the finding `unexpected-signer`, or in signing is refused before a byte is written. */
export interface PinOptions {
  /**
   * A SHA-256 or SHA-1 in hex, a certificate, an earlier package that verifies, or AppVerifier's text, which pins the
   * package name too. A string that is no fingerprint is a path.
   */
  expectSigner?: Input | readonly Input[] | undefined;
  /** Another spelling of `expectSigner`. The two add up. */
  expectSha256?: string | readonly string[] | undefined;
}

export const PIN_OPTIONS: OptionNames<PinOptions> = { expectSigner: true, expectSha256: true };

const FORMS = 'A pin is a SHA-256, a SHA-1, a certificate, a signed package, or a file of AppVerifier text.';

/** Reads each pin once. One that says nothing, or cannot be read, is an error: it must never pass a package. */
export async function readPins(options: PinOptions & RunOptions): Promise<Pins | undefined> {
  const lists = [options.expectSigner, options.expectSha256]
    .filter((given) => given !== undefined)
    .map((given) => [given].flat());
  if (lists.length === 0) return undefined;
  if (lists.some(({ length }) => length === 0)) throw usageError('The list of expected signers is empty.');
  const pins: Pins = { trusts: [], paths: [] };
  for (const pin of lists.flat()) {
    const fingerprint = typeof pin === 'string' ? fingerprintIn(pin) : undefined;
    if (fingerprint !== undefined) {
      pins.trusts.push({ form: 'each', fingerprints: [fingerprint], lastLevel: null });
      continue;
    }
    if (typeof pin === 'string') pins.paths.push(checkedPinPath(pin));
    else if (!asBytes(pin) && !(pin instanceof Blob)) throw usageError(`An expected signer is missing. ${FORMS}`);
    pins.trusts.push(...(await trustsInFile(pin, options)));
  }
  return pins;
}

function checkedPinPath(pin: string): string {
  if (bareText(pin) === '') throw usageError('An expected signer is empty. Is a variable unset?');
  if (packageHost.sameFile(pin, pin)) return pin;
  const digits = pin.replace(/[\s:]/g, '');
  const why = /^[0-9a-f]+$/i.test(digits)
    ? `has ${digits.length} hex digits, but a SHA-256 has 64 and a SHA-1 has 40`
    : 'is neither a fingerprint nor a file that exists';
  throw usageError(`The expected signer "${shownWord(pin)}" ${why}.\n${FORMS}`);
}

async function trustsInFile(pin: Input, { signal, threads }: RunOptions): Promise<Trust[]> {
  const name = printable(nameOfInput(pin) ?? 'the bytes given');
  // The file is read first, since it may be a pipe. But an archive is a package whatever precedes it.
  const read = async (): Promise<Uint8Array> =>
    typeof pin === 'string' ? packageHost.readSmallFile(pin, 'the expected signer') : readWhole(pin, 'keyFile');
  const content = read();
  await content.catch(() => {});
  if (await isArchive(pin)) {
    // Signing reads pins too, and loads the verifier only for one that is a package.
    const { examinePackage } = await import('../../verify/verify-package.js');
    const { report } = await withInput(pin, (source) =>
      examinePackage(packageHost, source, nameOfInput(pin), { signal, threads }),
    );
    return trustsInReport(report, name);
  }
  try {
    return [trustInContent(packageHost, await content, name)];
  } catch (error) {
    throw badKeyFile(`Cannot take an expected signer from ${name}: ${damageOf(error).message}.\n${FORMS}`, error);
  }
}
