import { listKeys } from '../../../api/keys/list.js';
import type { KeyListEntry } from '../../../keys/list.js';
import { KEYSTORE_OPTIONS } from '../../options/keys/key.js';
import {
  DEBUG_OPTION,
  keyFilesOf,
  warnOfUnusedPassword,
  withKeyOperandOrToken,
} from '../../options/keys/key-operand.js';
import { TOKEN_OPTIONS } from '../../options/keys/token.js';
import { certificateLines } from '../../print/certificate.js';
import { print, printError, printJson } from '../../print/output.js';
import { Exit, type Program, program } from '../../process/command.js';

const KINDS = { key: 'private key', certificate: 'certificate', secret: 'secret key' };

export const run: Program = program({
  usage: ['key list [options] FILE', 'key list --pkcs11-module LIBRARY [options]'],
  about:
    'Shows the aliases, subjects, validity, keys and fingerprints in a keystore, a certificate file or a token. JKS, JCEKS and BKS need no password for that.',
  examples: ['key list release.p12', 'key list --debug'],
  common: ['--verbose', '--debug', '--ks-key-alias', '--ks-pass', '--json'],
  files: keyFilesOf,
  options: [
    { name: '--verbose', aliases: ['-v'], help: 'Also show issuers, serial numbers and extensions' },
    { name: '--json', help: 'Print everything as JSON' },
    DEBUG_OPTION,
    ...KEYSTORE_OPTIONS,
    ...TOKEN_OPTIONS,
  ],
  async run(args) {
    const list = await withKeyOperandOrToken(args, listKeys);
    const { type, entries } = list;
    if (!type) warnOfUnusedPassword(args);
    if (args.has('--json')) printJson(list);
    else {
      if (type) print(`${type} keystore, ${entries.length} ${entries.length === 1 ? 'entry' : 'entries'}`);
      print(...entries.flatMap((entry) => entryLines(entry, args.has('--verbose'))));
      if (type && !list.integrityChecked) printError('No password has confirmed that the keystore is unaltered.');
    }
    return Exit.yes;
  },
});

function entryLines({ alias, id, kind, certificates: [own, ...issuers] }: KeyListEntry, isVerbose: boolean): string[] {
  return [
    alias === null ? KINDS[kind] : `${alias} (${KINDS[kind]}${id ? `, ID ${id}` : ''})`,
    ...(own ? certificateLines(own, isVerbose) : []),
    ...(isVerbose || alias === null ? issuers : []).flatMap((issuer) => [
      '  Next in the chain:',
      ...certificateLines(issuer, isVerbose).map((line) => `  ${line}`),
    ]),
  ];
}
