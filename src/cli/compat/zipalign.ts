import { zipalign, zipalignPlaces } from '../../api/drop-ins/zipalign.js';
import { ApksealError, usageError } from '../../base/errors.js';
import { sameFile } from '../../platform/node/files/input-file.js';
import type { Boundaries, EntryPlace } from '../../sign/align/zipalign.js';
import { isFolder, nameOf } from '../../zip/entry.js';
import type { Arguments } from '../options/parse.js';
import { refuseUnused, warnOfUnused } from '../options/unused.js';
import { print, printError } from '../print/output.js';
import { type Program, program } from '../process/command.js';
import { releaseSignals } from '../process/signals.js';
import { FAILED, OK, reportFailure } from './exit-codes.js';

const command = program({
  usage: ['zipalign [-f] [-p] [-P KB] [-v] ALIGNMENT INPUT OUTPUT', 'zipalign -c [-p] [-P KB] [-v] ALIGNMENT INPUT'],
  about: "Takes the place of Android's zipalign. ALIGNMENT is in bytes, and for an APK it is 4.",
  options: [
    { name: '-c', help: 'Only check' },
    { name: '-f', help: 'Replace OUTPUT if it exists' },
    { name: '-p', help: 'Put stored .so files on 4 KB pages' },
    { name: '-P', value: '4|16|64', help: 'Put stored .so files on pages of this many KB' },
    { name: '-v', help: 'List each entry' },
    { name: '-z', help: 'Has no effect with -c, and is refused without' },
  ],
  outputOperand: (args) => (args.has('-c') ? undefined : args.operands.at(-1)),
  async run(args) {
    const isCheck = args.has('-c');
    const [alignment = '', input, output = input] = args.operands;
    if (!input || !output || args.operands.length !== (isCheck ? 2 : 3))
      throw usageError('Wrong number of arguments. --help shows the usage.');
    const boundaries = boundariesOf(args, alignment);
    if (isCheck) warnOfUnused(args, ['-f', '-z'], 'with -c');
    else {
      refuseUnused(args, ['-z'], 'is not supported: apkseal never recompresses entries');
      if (sameFile(input, output)) throw new ApksealError('exists', 'The input and the output are the same file.');
      const { lostSignature } = await zipalign(input, output, boundaries, args.has('-f'));
      await releaseSignals();
      if (lostSignature)
        printError(`warning: ${output} has lost its v2 and later signatures. Align before signing, not after.`);
    }
    const places = await zipalignPlaces(output, boundaries);
    const isAligned = places.every(({ entry, excess }) => !excess || isFolder(entry));
    if (args.has('-v')) {
      print(`Verifying alignment of ${output} (${boundaries.stored})...`);
      for (const place of places)
        print(`${String(place.dataOffset).padStart(8)} ${nameOf(place.entry)} (${stateOf(place)})`);
      print(`Verification ${isAligned ? 'successful' : 'FAILED'}`);
    }
    return isAligned ? OK : FAILED;
  },
});

function boundariesOf(args: Arguments, alignment: string): Boundaries {
  if (!/^[1-9]\d{0,4}$/.test(alignment)) throw usageError('The alignment must be a number of bytes, such as 4.');
  if (args.has('-p') && args.has('-P')) throw usageError('-p and -P exclude each other.');
  const kilobytes = args.choice('-P', ['4', '16', '64']) ?? (args.has('-p') ? '4' : undefined);
  return { stored: Number(alignment), library: kilobytes && 1024 * Number(kilobytes) };
}

function stateOf({ entry, excess }: EntryPlace): string {
  if (excess === undefined) return 'OK - compressed';
  return excess === 0 ? 'OK' : isFolder(entry) ? 'OK - directory' : `BAD - ${excess}`;
}

/** zipalign reads its flags with getopt, so `-fv` and `-P16` are two words each. */
function separateFlags(word: string): string[] {
  const [, flags, page, size] = /^-([cfpvz]*)(?:(P)(\d*))?$/.exec(word) ?? [];
  if (!flags && !page) return [word];
  return [...`${flags}${page ?? ''}`].map((flag) => `-${flag}`).concat(size || []);
}

export const run: Program = (words) => command(words.flatMap(separateFlags)).catch(reportFailure);
