import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { sep } from 'node:path';
import { ApksealError, usageError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { isAscii } from '../../bytes/encodings.js';
import { inFolder } from '../../platform/node/files/folder.js';
import { sameFile } from '../../platform/node/files/input-file.js';
import { io } from '../../platform/node/files/io-error.js';
import { IS_EXECUTABLE, ownFile } from '../../platform/node/installation.js';
import { answer } from '../process/answer.js';
import { type Program, program } from '../process/command.js';
import { quoted } from './completion/tables.js';

const TOOLS = ['apksigner', 'jarsigner', 'keytool', 'signapk', 'zipalign'];
const MARK = 'Written by "apkseal shims".';
const LARGEST_LAUNCHER = 1 << 14;
const PROGRAM = IS_EXECUTABLE ? process.execPath : ownFile('cli.cjs');

export const run: Program = program({
  usage: ['shims [options] DIR'],
  about: `Writes launchers named ${TOOLS.join(', ')} into DIR, for sh and for cmd.exe. With DIR first on the PATH, a script that calls those tools runs apkseal. It replaces its own launchers and links to apkseal, but no other file.`,
  examples: ['shims ~/.local/apkseal-tools', 'shims --jar ~/.local/apkseal-tools'],
  options: [
    { name: '--jar', help: "Also one named jar, which only creates archives and hides a JDK's own" },
    { name: '--json', help: 'Print the paths as JSON' },
  ],
  async run(args) {
    const [folder, extra] = args.operands;
    if (!folder || extra !== undefined) throw usageError('One folder is needed. --help shows the usage.');

    const tools = args.has('--jar') ? [...TOOLS, 'jar'] : TOOLS;
    const launchers = tools.flatMap((tool) => [
      { path: inFolder(folder, tool), text: forSh(tool) },
      { path: inFolder(folder, `${tool}.cmd`), text: forCmd(tool) },
    ]);
    io(`create ${folder}`, () => mkdirSync(folder, { recursive: true }));
    for (const { path } of launchers) refuseStranger(path);
    for (const { path, text } of launchers) writeLauncher(path, text);
    return answer(args, true, { files: launchers.map(({ path }) => path) }, () => [
      `Wrote launchers for ${tools.join(', ')} to ${folder}. Put it first on the PATH.`,
    ]);
  },
});

/** Build tools often run with a PATH that has no Node, so this one is named. After an upgrade it may be gone. */
function forSh(tool: string): string {
  const call = `${quoted(PROGRAM)} ${tool} "$@"`;
  const withNode = [`node=${quoted(process.execPath)}`, '[ -x "$node" ] || node=node', `exec "$node" ${call}`];
  return ['#!/bin/sh', `# ${MARK}`, ...(IS_EXECUTABLE ? [`exec ${call}`] : withNode), ''].join('\n');
}

function forCmd(tool: string): string {
  const call = `"${cmdPath(PROGRAM)}" ${tool} %*`;
  const withNode = [
    `set "APKSEAL_NODE=${cmdPath(process.execPath)}"`,
    'if not exist "%APKSEAL_NODE%" set "APKSEAL_NODE=node"',
    `"%APKSEAL_NODE%" ${call}`,
  ];
  return [
    '@echo off',
    `rem ${MARK}`,
    'setlocal DisableDelayedExpansion',
    ...(IS_EXECUTABLE ? [call] : withNode),
    'exit /b %ERRORLEVEL%',
    '',
  ].join('\r\n');
}

/** cmd.exe reads a file in the console's code page, so a user's name that is not ASCII comes from its variable. */
function cmdPath(path: string): string {
  const home = homedir();
  const isByVariable = !isAscii(home) && path.startsWith(home + sep);
  return (isByVariable ? '%USERPROFILE%' : '') + path.slice(isByVariable ? home.length : 0).replaceAll('%', '%%');
}

function refuseStranger(path: string): void {
  const isFree = io(`read ${path}`, () => {
    const found = lstatSync(path, { throwIfNoEntry: false });
    if (!found) return true;
    if (found.isSymbolicLink()) return [PROGRAM, ownFile('../bin/apkseal.cjs')].some((own) => sameFile(path, own));
    return found.isFile() && found.size < LARGEST_LAUNCHER && readFileSync(path, 'utf8').includes(MARK);
  });
  if (!isFree)
    throw new ApksealError(
      'exists',
      `${printable(path)} is not a launcher of apkseal's. Move it away first. Nothing was written.`,
    );
}

/** Renaming replaces a link, where writing would go through it. */
function writeLauncher(path: string, text: string): void {
  const temporary = `${path}.${process.pid}.tmp`;
  io(`write ${path}`, () => {
    try {
      writeFileSync(temporary, text, { mode: 0o755, flag: 'wx' });
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}
