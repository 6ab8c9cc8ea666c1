import { ApksealError } from '../../base/errors.js';
import { reportError } from '../process/command.js';

/** Only signapk and zipalign tell bad usage from other failures. */
export const [OK, FAILED, BAD_USAGE] = [0, 1, 2];

export function reportFailure(error: unknown): number {
  reportError(error);
  return error instanceof ApksealError && error.code === 'usage' ? BAD_USAGE : FAILED;
}

export function reportPlainFailure(error: unknown): number {
  reportError(error);
  return FAILED;
}
