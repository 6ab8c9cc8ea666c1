import { once } from 'node:events';
import {
  closeSync,
  copyFileSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { withInput } from '../../../src/api/files/input.ts';
import { align, createKeystore, sign } from '../../../src/index.ts';
import { EXAMPLE } from '../../support/apk.js';
import { freshKeyFiles } from '../../support/keys.js';
import { apksealOk, IS_EXECUTABLE, scratch, startApkseal, succeed } from '../../support/run.js';

const at = scratch();
const key = await freshKeyFiles(at('key'), 'EC');
await createKeystore(key.pair, { password: 'secret', output: at('k.p12') });

function folderWithApp(name) {
  mkdirSync(at(name));
  copyFileSync(EXAMPLE, at(name, 'a.apk'));
  return at(name, 'a.apk');
}

describe.runIf(process.platform !== 'win32')('a signal ends the command', () => {
  let pipes = 0;
  const newPipe = () => {
    succeed('mkfifo', [at(`pipe-${++pipes}`)]);
    return at(`pipe-${pipes}`);
  };
  const endOf = async (child, signal) => {
    child.kill(signal);
    return (await once(child, 'exit'))[1];
  };

  // test/executable/key-safety.test.js has these two for a runtime that preloads no script.
  test.skipIf(IS_EXECUTABLE).each([
    ['SIGTERM', `sign --ks k.p12 ${EXAMPLE}`],
    ['SIGINT', 'key list k.p12'],
    ['SIGHUP', 'keytool -printcert'],
    ['SIGTERM', 'keytool -delete -keystore k.p12'],
  ])('%s, while standard input stays silent: %s', async (signal, line) => {
    // The preloaded script says when the read begins. Standard input stays open, so only the signal can end it.
    writeFileSync(
      at('tell.cjs'),
      `const fs = require('node:fs');
      for (const name of ['readSync', 'readFileSync']) {
        const real = fs[name];
        fs[name] = (from, ...rest) => (from === 0 && fs.writeSync(1, 'reading'), real(from, ...rest));
      }`,
    );
    const input = openSync(newPipe(), 'r+');
    const child = startApkseal(line.split(' '), {
      env: { ...process.env, NODE_OPTIONS: '-r ./tell.cjs' },
      cwd: at(),
      stdio: [input, 'pipe', 'inherit'],
    });
    await once(child.stdout, 'data');
    expect(await endOf(child, signal)).toBe(signal);
    closeSync(input);
  });

  test('while a keystore is awaited from a named pipe', async () => {
    const pipe = newPipe();
    const child = startApkseal(['key', 'list', pipe]);
    const writer = await open(pipe, 'w');
    expect(await endOf(child, 'SIGTERM')).toBe('SIGTERM');
    await writer.close();
  });

  test('while a signing program works, and no file is left', async () => {
    const [app, pipe] = [folderWithApp('program'), newPipe()];
    const program = ['--signer-program', 'cat', '--signer-arg', pipe, '--cert', key.certificatePath];
    const child = startApkseal(['sign', ...program, '--v1-signing-enabled', 'false', app]);
    const writer = await open(pipe, 'w');
    expect(await endOf(child, 'SIGTERM')).toBe('SIGTERM');
    await writer.close();
    expect(readdirSync(at('program'))).toEqual(['a.apk']);
  });

  test.skipIf(IS_EXECUTABLE)('a key is synced, and then its folder', () => {
    writeFileSync(
      at('syncs.cjs'),
      `const fs = require('node:fs');
      const real = fs.fsyncSync;
      fs.fsyncSync = (fd) => {
        console.log('sync', fs.fstatSync(fd).isDirectory() ? 'folder' : 'file', fs.existsSync('synced.p12'));
        real(fd);
      };`,
    );
    const syncs = (...more) =>
      apksealOk(['key', 'new', '--type', 'EC', '--out', 'synced.p12', '--ks-pass', 'pass:secret', ...more], {
        cwd: at(),
        env: { NODE_OPTIONS: '-r ./syncs.cjs' },
      }).match(/^sync .*/gm);
    expect(syncs()).toEqual(['sync file false', 'sync folder true']);
    expect(syncs('--add', '--alias', 'b')).toEqual(['sync file true', 'sync folder true']);
  });
});

describe('an aborted call writes nothing', () => {
  const expectNothingWritten = async (name, call) => {
    const app = folderWithApp(name);
    const controller = new AbortController();
    await expect(call(app, { output: app, signal: controller.signal }, () => controller.abort())).rejects.toMatchObject(
      { code: 'aborted' },
    );
    expect([readdirSync(at(name)), readFileSync(app)]).toEqual([['a.apk'], readFileSync(EXAMPLE)]);
  };
  const hanging = (abort) => ({ ...key.signer, sign: () => new Promise(() => setImmediate(abort)) });

  test('while a signer never answers', () =>
    expectNothingWritten('hangs', (app, options, abort) => sign(app, { ...options, signers: [hanging(abort)] })));

  test('while the stamp signer never answers', () =>
    expectNothingWritten('stamp', (app, options, abort) =>
      sign(app, { ...options, signers: [key.signer], stamp: { signer: hanging(abort) } }),
    ));

  test('though the last signature arrives', () =>
    expectNothingWritten('last', (app, options, abort) => {
      const signer = { ...key.signer, sign: (...args) => key.signer.sign(...args).finally(abort) };
      return sign(app, { ...options, v1: false, v3: false, signers: [signer] });
    }));

  test('when aligning has just finished', () =>
    expectNothingWritten('align', (app, options, abort) =>
      align(app, { ...options, onProgress: ({ done, total }) => done === total && abort() }),
    ));
});

describe('while the input is read', () => {
  const during = (app, change) => withInput(app, async () => change() ?? 'read');

  test('a link made or removed is no change', async () => {
    const app = folderWithApp('links');
    expect(await during(app, () => linkSync(app, `${app}.link`))).toBe('read');
    expect(await during(app, () => unlinkSync(`${app}.link`))).toBe('read');
    expect(await during(app, () => unlinkSync(app))).toBe('read');
  });

  test('a write is one, also beside a new link', async () => {
    const app = folderWithApp('written');
    utimesSync(app, 1000, 1000);
    const change = () => {
      linkSync(app, `${app}.link`);
      writeFileSync(app, readFileSync(app).reverse());
    };
    await expect(during(app, change)).rejects.toMatchObject({ code: 'source-changed' });
  });
});
