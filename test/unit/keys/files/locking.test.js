import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { existingKeystore } from '../../../../src/api/keys/commands.ts';
import { createKeystore, editKeystore, editLineage, listKeys, rotateKey, saveKey } from '../../../../src/index.ts';
import { host } from '../../../../src/platform/node/host.ts';
import { freshKeyFiles } from '../../../support/keys.js';
import { CLI, scratch, startApkseal } from '../../../support/run.js';

const at = scratch();
const password = 'secret';
const [key, next, third] = await Promise.all(['key', 'next', 'third'].map((name) => freshKeyFiles(at(name), 'EC')));
const bytes = await createKeystore(key.pair, { password, alias: 'first', type: 'JKS' });
const changed = { code: 'source-changed' };
afterEach(() => vi.restoreAllMocks());

let made = 0;
/** The path of a keystore that is alone in its folder. */
function store(content = bytes) {
  fs.mkdirSync(at(`folder-${++made}`));
  const path = at(`folder-${made}`, 'k.jks');
  if (content) fs.writeFileSync(path, content);
  return path;
}
const beside = (path) => fs.readdirSync(dirname(path));
const aliasesIn = async (path) => (await listKeys(path, { password })).entries.map(({ alias }) => alias).sort();
const add = (output, alias, more) => saveKey(next.pair, { output, password, alias, add: true, ...more });
const start = (args, options) => spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'], ...options });

describe('keys that are added at once all arrive', () => {
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];

  test('from six processes, of key new and of keytool', async () => {
    const path = store();
    const lines = names.map((alias, index) =>
      index % 2
        ? ['key', 'new', '--add', '--type', 'EC', '--out', path, '--alias', alias, '--ks-pass', `pass:${password}`]
        : [
            ...`keytool -genkeypair -keyalg EC -dname CN=x -alias ${alias} -keypass secret -storepass secret -keystore`.split(
              ' ',
            ),
            path,
          ],
    );
    const ends = await Promise.all(lines.map((line) => once(startApkseal(line, { stdio: 'ignore' }), 'exit')));
    expect(ends.map(([status]) => status)).toEqual(names.map(() => 0));
    expect([await aliasesIn(path), beside(path)]).toEqual([[...names, 'first'], ['k.jks']]);
  });

  test('in a keystore that none of them found', async () => {
    const path = store(null);
    await Promise.all(names.map((alias) => add(path, alias)));
    expect([await aliasesIn(path), beside(path)]).toEqual([names, ['k.jks']]);
  });

  test.runIf(process.platform !== 'win32')('through a link from another folder', async () => {
    const path = store();
    fs.symlinkSync(path, at('link'));
    await Promise.all(names.map((alias, index) => add(index % 2 ? path : at('link'), alias)));
    expect([await aliasesIn(path), fs.lstatSync(at('link')).isSymbolicLink()]).toEqual([[...names, 'first'], true]);
  });

  test('but only one under each alias', async () => {
    const path = store();
    const ends = await Promise.allSettled([add(path, 'a'), add(path, 'a', { overwrite: true })]);
    expect(ends.map(({ reason }) => reason?.code).sort()).toEqual(['exists', undefined]);
  });
});

describe('a change is refused, and the other one stays', () => {
  test('for the second of two editors, while neither blocks the file', async () => {
    const path = store();
    const editors = await Promise.all([0, 1, 2].map(() => editKeystore(path, { password })));
    await Promise.all(editors.map((editor, index) => editor.add(next.pair, { alias: `${index}` })));
    expect(beside(path)).toEqual(['k.jks']);
    const ends = await Promise.allSettled(editors.slice(0, 2).map((editor) => editor.save()));
    expect(ends.map(({ reason }) => reason?.code)).toEqual([undefined, changed.code]);
    expect(await aliasesIn(path)).toEqual(['0', 'first']);
  });

  test.each([
    (editor) => editor.delete('first'),
    (editor) => editor.changePassword('another'),
    (editor) => editor.add(third.pair, { alias: 'first', overwrite: true }),
  ])('where it does more than add: %s', async (change) => {
    const path = store();
    const editor = await existingKeystore(path, { password });
    await change(editor);
    await editor.add(third.pair, { alias: 'mine' });
    await add(path, 'theirs');
    await expect(editor.saveAdding()).rejects.toMatchObject(changed);
    expect(await aliasesIn(path)).toEqual(['first', 'theirs']);
  });

  test.each([{ password: 'another', type: 'JKS' }, { password }])('where the file is now %j', async (options) => {
    const path = store();
    const other = await createKeystore(third.pair, options);
    const askPassword = async () => fs.writeFileSync(path, other) ?? password;
    await expect(add(path, 'a', { password: undefined, askPassword })).rejects.toMatchObject(changed);
    expect(fs.readFileSync(path)).toEqual(Buffer.from(other));
  });

  test('for a lineage that is changed in place', async () => {
    const output = at('app.lineage');
    await rotateKey({ oldSigner: key.signer, newSigner: next.signer, output });
    const target = { output, overwrite: true };
    let theirs;
    const sign = async (...args) => {
      theirs = await editLineage(output, { ...target, capabilities: { [key.sha256]: { rollback: true } } });
      return next.signer.sign(...args);
    };
    const rotation = { ...target, lineage: output, oldSigner: { ...next.signer, sign }, newSigner: third.signer };
    await expect(rotateKey(rotation)).rejects.toMatchObject(changed);
    expect(fs.readFileSync(output)).toEqual(Buffer.from(theirs.bytes));
  });

  test('where a program that takes no lock writes while it is held', async () => {
    const path = store();
    const file = await host.lockFile(path, { overwrite: true });
    fs.writeFileSync(path, 'theirs');
    expect(file.commit).toThrow(expect.objectContaining(changed));
    file.discard();
    expect([fs.readFileSync(path, 'utf8'), beside(path)]).toEqual(['theirs', ['k.jks']]);
  });
});

describe('a lock needs no person', () => {
  /** Each look at the clock finds it a second later. */
  function hurry() {
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
  }

  test('that of a killed process goes at once', async () => {
    const path = store();
    fs.writeFileSync(at('die.cjs'), "require('node:fs').fsyncSync = () => process.kill(process.pid, 'SIGKILL');");
    const line = ['key', 'new', '--add', '--type', 'EC', '--out', path, '--ks-pass', `pass:${password}`];
    await once(start(['-r', at('die.cjs'), CLI, ...line]), 'exit');
    expect(beside(path)).toHaveLength(2);
    vi.spyOn(performance, 'now').mockReturnValue(0);
    await add(path, 'a');
    expect([await aliasesIn(path), beside(path)]).toEqual([['a', 'first'], ['k.jks']]);
  });

  test('a stalled one is taken away, and its holder can no longer write', async () => {
    const path = store();
    const stalled = await host.lockFile(path, { overwrite: true });
    stalled.write(Buffer.from('late'), 0);
    hurry();
    const waiting = await host.lockFile(path, { overwrite: true });
    expect(stalled.commit).toThrow(expect.objectContaining(changed));
    stalled.discard();
    expect([fs.readFileSync(path), beside(path).length]).toEqual([Buffer.from(bytes), 2]);
    waiting.write(Buffer.from('new'), 0);
    waiting.commit();
    waiting.discard();
    expect([fs.readFileSync(path, 'utf8'), beside(path)]).toEqual(['new', ['k.jks']]);
  });

  test('a live one is waited for, also under another spelling of the name', async () => {
    const path = store();
    const holder = await host.lockFile(path, { overwrite: true });
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    const waiting = host.lockFile(path.replace('k.jks', 'K.JKS'), { overwrite: true });
    await vi.waitUntil(() => clock.mock.calls.length > 5, { timeout: 60_000 });
    expect(beside(path)).toHaveLength(2);
    holder.commit();
    holder.discard();
    (await waiting).discard();
  });
});
