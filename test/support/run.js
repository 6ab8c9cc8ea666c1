import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { fitsInProcess, runInProcess } from './command/in-process.js';
import { runInResident } from './java/resident.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.cjs');

/** The path of an executable to test in place of the build. Every call of the command then starts it. */
const OTHER_PROGRAM = process.env.APKSEAL_PROGRAM && resolve(process.env.APKSEAL_PROGRAM);
/** Whether that is the single file, which takes no script of Node's to preload. */
export const IS_EXECUTABLE = Boolean(OTHER_PROGRAM) && !OTHER_PROGRAM.endsWith('.cjs');
/** The command as one executable file, to link to. */
export const PROGRAM = OTHER_PROGRAM || CLI;
/** The words that start the command. */
export const COMMAND = OTHER_PROGRAM ? [OTHER_PROGRAM] : [process.execPath, CLI];

/** A folder for one test file, removed after it. Gives a function that makes paths in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'apkseal-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...names) => join(folder, ...names);
}

const JAVA_TOOLS = ['java', 'javac', 'jar', 'keytool', 'jarsigner', 'apksigner', 'signapk', 'apksigcopier'];
/** A short run of the JVM costs some 40% less without its optimising compiler and its parallel collector. */
export const QUICK_JAVA = { JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData' };
const JAVA_NOTICE = `Picked up JAVA_TOOL_OPTIONS: ${QUICK_JAVA.JAVA_TOOL_OPTIONS}\n`;

/** Runs a program. One that is not installed is an error, never a skip. */
export function run(program, args, { env, ...options } = {}) {
  // Node reads every certificate that this variable names at each start, and nothing here uses a network.
  const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
  const answer = runInResident(program, args, { env: { ...inherited, ...env }, ...options });
  if (answer) return answer;
  const isJava = JAVA_TOOLS.includes(program) && !('encoding' in options);
  const done = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    env: { ...inherited, ...(isJava && QUICK_JAVA), ...env },
    ...options,
  });
  if (done.error && done.error.code !== 'EPIPE') throw done.error;
  const stderr = isJava ? done.stderr?.replaceAll(JAVA_NOTICE, '') : done.stderr;
  return { status: done.status, signal: done.signal, stdout: done.stdout, stderr };
}

function outputOf({ status, stdout, stderr }, words) {
  if (status !== 0) throw new Error(`${words.join(' ')} exited with ${status}\n${stdout}${stderr}`);
  return stdout;
}

/** Runs a program that must succeed, and gives its output. */
export const succeed = (program, args, options) => outputOf(run(program, args, options), [program, ...args]);

/** Runs the command as a process of its own, for a test of what only a process has. */
export const apksealProcess = (args, options) => run(COMMAND[0], [...COMMAND.slice(1), ...args], options);

/** Starts the command as a process, and gives the child. */
export const startApkseal = (args, options) => spawn(COMMAND[0], [...COMMAND.slice(1), ...args], options);

/** Runs the built command: within this process, unless the call or APKSEAL_PROGRAM asks for another. */
export const apkseal = (args, options) =>
  !OTHER_PROGRAM && fitsInProcess(args, options) ? runInProcess(CLI, args, options) : apksealProcess(args, options);

export const apksealOk = (args, options) => outputOf(apkseal(args, options), ['apkseal', ...args]);
