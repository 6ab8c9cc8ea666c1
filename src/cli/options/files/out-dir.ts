import { basename } from 'node:path';
import { usageError } from '../../../base/errors.js';
import { shownWord } from '../../../base/secrets.js';
import { inFolder, isFolder } from '../../../platform/node/files/folder.js';
import { fileIdOf } from '../../../platform/node/files/input-file.js';
import { expandFolder } from './folders.js';

export interface Target {
  input: string;
  output: string;
}

/**
 * Each result goes into `folder` under its input's name. All are checked before the first is written: none may land on
 * another result, on an input, or on one of `alsoRead`, whatever links lead there.
 */
export function targetsInFolder(operands: readonly string[], folder: string, alsoRead: readonly string[]): Target[] {
  const inputs = operands.flatMap((operand) => [...expandFolder(operand)]);
  const empty = inputs.find(isFolder);
  if (empty !== undefined) throw usageError(`No package could be found in the folder ${shownWord(empty)}.`);
  const read = new Map([...alsoRead, ...inputs].map((path) => [fileIdOf(path), path]));
  const taken = new Map<string, string>();
  return inputs.map((input) => {
    const output = inFolder(folder, basename(input));
    for (const path of [output, `${output}.idsig`]) {
      const id = fileIdOf(path);
      const victim = id && read.get(id);
      if (victim)
        throw usageError(
          `The result for ${shownWord(input)} would replace the input ${shownWord(victim)}. Name another folder, or use --in-place.`,
        );
      // The disks of macOS and Windows do not tell names apart by case.
      for (const place of [path.normalize('NFC').toLowerCase(), ...(id ? [id] : [])]) {
        const rival = taken.get(place);
        if (rival !== undefined)
          throw usageError(
            `The results for ${shownWord(rival)} and ${shownWord(input)} would both be ${shownWord(path)}.`,
          );
        taken.set(place, input);
      }
    }
    return { input, output };
  });
}
