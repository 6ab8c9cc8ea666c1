import { parse } from 'node:path';
import { version } from '../../../../package.json';
import { IS_EXECUTABLE, readOwnFile } from '../../../platform/node/installation.js';
import { ALL, DROP_INS } from '../../commands/all.js';
import { print, printRaw } from '../../print/output.js';
import { Exit } from '../command.js';
import { dispatcher } from '../dispatch.js';
import { start } from '../start.js';

const MORE_HELP = ['"apkseal --version" shows the version, and --notices the licences.'];

function calledAs(): string {
  const { name } = parse((IS_EXECUTABLE ? process.argv0 : process.argv[1]) ?? '');
  return process.platform === 'win32' ? name.toLowerCase() : name;
}

async function run(words: readonly string[]): Promise<number> {
  // Called through a link or as a copy named after a Java tool, it is that tool.
  const name = calledAs();
  const tool = DROP_INS.find((dropIn) => dropIn.name === name);
  if (tool) return (await tool.load()).run(words);
  if (words[0] === '--version') print(version);
  else if (words[0] === '--notices') printRaw(readOwnFile('NOTICES.txt'));
  else return dispatcher('apkseal', ALL, MORE_HELP)(words);
  return Exit.yes;
}

start(run, process.argv.slice(2));
