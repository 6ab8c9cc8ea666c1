import { existsSync } from 'node:fs';
import { basename, delimiter, extname, join, resolve } from 'node:path';
import { usageError } from '../../../base/errors.js';
import { printable } from '../../../base/printable.js';

/** What `spawn` takes. */
export interface Invocation {
  program: string;
  args: string[];
  env?: Record<string, string>;
  windowsVerbatimArguments?: boolean;
}

const BATCH_FILE = /\.(cmd|bat)$/i;
/** In the order that cmd.exe tries them. */
const EXTENSIONS = ['.com', '.exe', '.bat', '.cmd'];

/** Windows looks for a bare name in the current folder first, which may be a stranger's. */
export const inSystemFolder = (name: string): string => join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);

/** `gcloud` and `az` are batch files, which only cmd.exe can run. Any other program is started with no shell. */
export function invocationOnWindows(program: string, args: string[]): Invocation {
  const path = findProgram(program);
  if (!path) refuseStray(program);
  if (!path || !BATCH_FILE.test(path)) return { program: path ?? program, args };
  // cmd.exe expands a variable once, so a percent sign in its value stays text. On the command line none can be escaped.
  return {
    program: inSystemFolder('cmd.exe'),
    args: ['/d', '/v:off', '/s', '/c', '"%APKSEAL_COMMAND%"'],
    env: { APKSEAL_COMMAND: [path, ...args].map(quoted).join(' ') },
    windowsVerbatimArguments: true,
  };
}

/** The current folder is searched only for a name with its extension: a stray `gcloud.cmd` there must not run. */
function findProgram(program: string): string | undefined {
  const isWhole = EXTENSIONS.includes(extname(program).toLowerCase());
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => folder.replaceAll('"', ''));
  const folders = basename(program) === program ? [...(isWhole ? ['.'] : []), ...onPath] : ['.'];
  const names = isWhole ? [program] : EXTENSIONS.map((extension) => program + extension);
  return folders.flatMap((folder) => names.map((name) => resolve(folder, name))).find((path) => existsSync(path));
}

/** Given a bare name, `spawn` would try the current folder first. */
function refuseStray(program: string): void {
  const stray = ['.com', '.exe'].map((extension) => program + extension).find((name) => existsSync(resolve(name)));
  if (stray)
    throw usageError(
      printable(`The signing program ${program} is only in the current folder. To run it, give .\\${stray}.`),
    );
}

/** Within quotes `&`, `|`, `<`, `>` and `^` are text, also when the script hands on `%*`. */
function quoted(arg: string): string {
  if (/["\r\n]/.test(arg))
    throw usageError(
      'An argument of the signing program holds a quote or a line break, which a batch file cannot be given as text.',
    );
  // The program that the script starts would take a last backslash and the quote for a literal quote.
  return `"${arg.replace(/\\+$/, '$&$&')}"`;
}
