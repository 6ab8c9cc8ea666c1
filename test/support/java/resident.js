// A JVM that starts for one call spends nine tenths of its time on starting. So the real tools' main methods are called
// in one that stays for the test file. It cannot change its folder or its environment, so each pair of them has its own.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { compiled } from './compiled.js';

/** What each launcher runs, on Debian. */
const TOOLS = {
  keytool: 'sun.security.tools.keytool.Main',
  jarsigner: 'sun.security.tools.jarsigner.Main',
  apksigner: '/usr/share/java/apksigner.jar',
};
const SIGNAPK = '/usr/share/signapk/signapk.jar';

const JVM_OPTIONS = [
  '-Djava.security.manager=allow',
  '--add-opens=java.base/sun.security.tools.keytool=ALL-UNNAMED',
  '--add-opens=jdk.jartool/sun.security.tools.jarsigner=ALL-UNNAMED',
  '-XX:+UseSerialGC',
  '-XX:-UsePerfData',
  // As apksigner's launcher has it.
  '-Xmx1024M',
  // The optimising compiler pays only for the hottest loops, but it alone hashes with the processor's own instructions.
  '-XX:Tier4InvocationThreshold=100000',
  '-XX:Tier4MinInvocationThreshold=10000',
  '-XX:Tier4CompileThreshold=200000',
  '-XX:Tier4BackEdgeThreshold=2000000',
];

/** Options of the JVM, a token's native module, and the names of a process's own streams. */
const WORDS_OF_A_PROCESS = /^-J|pkcs11|\/dev\/|\/proc\//i;

const residents = new Map();

/** Both ends of a named pipe, which unlike a child's own pipes can be read synchronously. */
function openPipe(path) {
  execFileSync('mkfifo', [path]);
  // Alone, either end would wait for the other.
  const holder = openSync(path, 'r+');
  const ends = { reader: openSync(path, 'r'), writer: openSync(path, 'w') };
  closeSync(holder);
  return ends;
}

/** Gives undefined if the writer has ended. */
function readLine(descriptor) {
  const buffer = Buffer.alloc(1 << 16);
  let line = '';
  while (!line.endsWith('\n')) {
    const length = readSync(descriptor, buffer);
    if (length === 0) return undefined;
    line += buffer.toString('latin1', 0, length);
  }
  return line.slice(0, -1);
}

function start(cwd, env) {
  const words = [...JVM_OPTIONS, '-cp', compiled('Resident'), 'Resident'];
  const folder = mkdtempSync(join(tmpdir(), 'apkseal-java-'));
  const [calls, answers] = ['calls', 'answers'].map((name) => openPipe(join(folder, name)));
  rmSync(folder, { recursive: true });
  const child = spawn('java', words, { cwd, env, stdio: [calls.reader, answers.writer, 'ignore'] });
  const ended = once(child, 'exit');
  closeSync(calls.reader);
  closeSync(answers.writer);
  return {
    // From Java 24 on, nothing can catch System.exit, and the JVM refuses to start in this way.
    isReady: readLine(answers.reader) === 'ready',
    ask(line) {
      writeFileSync(calls.writer, `${line}\n`);
      return readLine(answers.reader);
    },
    async stop() {
      closeSync(calls.writer);
      closeSync(answers.reader);
      await ended;
    },
  };
}

function toolAndWords(program, args) {
  return program === 'java' && args[0] === '-jar' && args[1] === SIGNAPK ? args.slice(1) : [TOOLS[program], ...args];
}

/**
 * Takes the options of `spawnSync`, with the whole environment, and gives what `run` does. Gives undefined for a call that
 * needs a process of its own, as all do under APKSEAL_JAVA_PROCESSES.
 */
export function runInResident(program, args, { cwd = '.', env, input = '', ...others }) {
  const [tool, ...words] = toolAndWords(program, args);
  if (!tool || (tool.endsWith('.jar') && !existsSync(tool)) || env.APKSEAL_JAVA_PROCESSES) return undefined;
  if (Object.keys(others).length > 0 || words.some((word) => WORDS_OF_A_PROCESS.test(word))) return undefined;
  // On another PATH the name may be another program's, such as one of apkseal's own launchers.
  if (env.PATH !== process.env.PATH) return undefined;
  const place = JSON.stringify([resolve(cwd), env]);
  if (!residents.has(place)) residents.set(place, start(cwd, env));
  const resident = residents.get(place);
  if (!resident.isReady) return undefined;
  const fields = [tool, input, ...words.map(String)];
  const answer = resident.ask(fields.map((field) => Buffer.from(field).toString('base64')).join(' '));
  if (!answer) throw new Error(`The JVM ended during: ${program} ${args.join(' ')}`);
  const [status, ...outputs] = answer.split(' ');
  const [stdout, stderr] = outputs.map((output) => Buffer.from(output, 'base64').toString());
  return { status: Number(status), signal: null, stdout, stderr };
}

export async function stopResidents() {
  await Promise.all([...residents.values()].map((resident) => resident.stop()));
  residents.clear();
}
