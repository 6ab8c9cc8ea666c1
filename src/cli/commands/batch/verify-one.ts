import { rangeAsked } from '../../../android/api-levels.js';
import { verifyAsAsked } from '../../../api/packages/verify.js';
import { ApksealError } from '../../../base/errors.js';
import { fault } from '../../../base/finding.js';
import { jsonLine, printable } from '../../../base/printable.js';
import { withoutSecrets } from '../../../base/secrets.js';
import type { Question } from '../../../verify/question.js';
import { refusal } from '../../../verify/report/report.js';
import { failureLines, failureOf } from '../../print/failure.js';
import type { Line } from '../../print/line.js';
import { verifyLines } from '../../print/verdict.js';
import { withPinConfirmed } from '../../process/answer.js';
import { Exit } from '../../process/command.js';

/** Plain data, so that a thread can be given it. */
export interface BatchSettings {
  question: Question;
  json: boolean;
}

/** One file's answer, ready to print. */
export interface Outcome {
  exit: (typeof Exit)[keyof typeof Exit];
  /** For --json. */
  json?: string;
  lines: Line[];
  errorLines: Line[];
}

export async function verifyOne(file: string, settings: BatchSettings): Promise<Outcome> {
  try {
    const report = await verifyAsAsked(file, settings.question);
    const exit = report.verified ? Exit.yes : Exit.no;
    if (settings.json) return { exit, json: jsonLine(report), lines: [], errorLines: [] };
    const lines = verifyLines(report);
    return { exit, lines: report.verified && settings.question.pins ? withPinConfirmed(lines) : lines, errorLines: [] };
  } catch (error) {
    return unanswered(file, settings, error);
  }
}

/** Even a fault of our own must not stop the other files, and must not pass this one. */
export function unanswered(file: string, { question, json }: BatchSettings, error: unknown): Outcome {
  const message = printable(error instanceof ApksealError ? error.message : `Internal error on ${file}: ${error}`);
  const report = refusal(withoutSecrets(file), rangeAsked(question), fault('unreadable-file', message));
  return {
    exit: Exit.couldNotAsk,
    ...(json && { json: jsonLine({ ...report, ...failureOf(file, error) }) }),
    lines: [],
    errorLines: failureLines(message, [file]),
  };
}
