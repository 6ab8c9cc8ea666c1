import { packageHost } from '#host';
import type { openPackage } from '../../android/open-package.js';
import type { Question } from '../../verify/question.js';
import { strictVerifyReport } from '../../verify/report/refused.js';
import type { VerifyReport } from '../../verify/report/report.js';
import { concluded, type Examined, examinePackage } from '../../verify/verify-package.js';
import { appFilesOf, type Input, nameOfInput, readWhole, withInput } from '../files/input.js';
import { type LevelOptions, questionOf } from './question.js';

/** Options of `verify`. */
export interface VerifyOptions extends LevelOptions {
  /** The APK's `.idsig` file, which must then fit too. */
  v4SignatureFile?: Input | undefined;
  /** Accepts a JAR that is signed with SHA-1, which Java no longer does. */
  allowSha1?: boolean | undefined;
  /** Makes every warning an error, and so a no for the levels that it concerns. */
  strict?: boolean | undefined;
}

/**
 * Says which Android versions accept a package's signatures, under which signer, and why the others do not. It tells
 * APKs, JARs, app bundles, split sets and OTA packages apart by content. A list of APKs is judged as one split set. A
 * bad package is a report, not an error. Anybody can sign, so pin the signer with `expectSigner`.
 *
 * @example
 * const { verified, findings } = await verify('app.apk', { expectSigner: 'release.x509.pem' });
 * @throws {ApksealError} `io` or `source-changed` if the file cannot be read; `usage` for a bad or mistyped option;
 * `bad-key-file` for a pin that cannot be read or does not verify; `aborted`.
 */
export async function verify(input: Input | readonly Input[], options: VerifyOptions = {}): Promise<VerifyReport> {
  return verifyAsAsked(input, await verifyQuestionOf(options));
}

export async function verifyQuestionOf(options: VerifyOptions): Promise<Question> {
  const { allowSha1, strict, v4SignatureFile } = options;
  const question = await questionOf(options, { allowSha1: true, strict: true, v4SignatureFile: true });
  const v4Signature = v4SignatureFile === undefined ? undefined : await readWhole(v4SignatureFile, 'v4File');
  return { ...question, allowSha1, strict, v4Signature };
}

/** For a caller that puts one question to many files, and so reads the pins once. */
export async function verifyAsAsked(input: Input | readonly Input[], question: Question): Promise<VerifyReport> {
  const report = Array.isArray(input)
    ? await verifyAsSet(input, question)
    : (await examineInput(input as Input, question)).report;
  return question.strict ? strictVerifyReport(report) : report;
}

async function verifyAsSet(inputs: readonly Input[], question: Question): Promise<VerifyReport> {
  const { verifyLooseApks } = await import('../../verify/split-set/verify-set.js');
  const { report } = await verifyLooseApks(packageHost, appFilesOf(inputs), question);
  return concluded(packageHost, report, question);
}

export function examineInput(input: Input, question: Question, open?: typeof openPackage): Promise<Examined> {
  return withInput(input, (source) => examinePackage(packageHost, source, nameOfInput(input), question, open));
}
