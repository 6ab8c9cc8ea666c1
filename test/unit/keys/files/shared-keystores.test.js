// Only root can make files of several users, so only root runs these.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createKeystore } from '../../../../src/index.ts';
import { freshKey } from '../../../support/keys.js';
import { COMMAND, IS_EXECUTABLE, ROOT, run, scratch, succeed } from '../../../support/run.js';

const at = scratch();

describe.runIf(process.platform === 'linux' && process.getuid() === 0)(
  'a keystore that several users share',
  async () => {
    // The system knows that nobody is in this group, and knows nothing of a stranger.
    const [alice, team] = ['-u', '-g'].map((flag) => Number(succeed('id', [flag, 'nobody'])));
    const [bob, stranger, otherGroup] = [61_001, 61_002, 61_003];
    const bytes = await createKeystore(await freshKey('EC'), { password: 'secret', alias: 'a', type: 'JKS' });
    fs.cpSync(join(ROOT, 'dist'), at('dist'), { recursive: true });
    fs.copyFileSync(COMMAND[0], at('program'));
    const script = IS_EXECUTABLE ? [] : [at('dist/cli.cjs')];
    fs.writeFileSync(at('die.cjs'), "require('node:fs').fsyncSync = () => process.kill(process.pid, 'SIGKILL');");
    succeed('chmod', ['-R', 'a+rX', at()]);

    let made = 0;
    function store([uid, gid, mode], folderMode = 0o777) {
      const folder = at(`folder-${++made}`);
      fs.mkdirSync(folder);
      fs.writeFileSync(join(folder, 'k.jks'), bytes);
      fs.chownSync(join(folder, 'k.jks'), uid, gid);
      fs.chmodSync(join(folder, 'k.jks'), mode);
      fs.chmodSync(folder, folderMode);
      return folder;
    }
    const ADD = 'key new --add --type EC --alias b --out k.jks --ks-pass pass:secret';
    const RENAME = 'keytool -changealias -alias a -destalias c -keystore k.jks -storepass secret';
    const MIGRATE =
      'keytool -importkeystore -srckeystore k.jks -destkeystore k.jks -deststoretype pkcs12 -srcstorepass secret -deststorepass secret';
    /** Each user has a group of their own, and is also in the team. */
    const as = (uid, cwd, line, ...flags) =>
      run(
        'setpriv',
        [
          `--reuid=${uid}`,
          `--regid=${uid === alice ? 61_000 : uid}`,
          `--groups=${team}`,
          at('program'),
          ...flags,
          ...script,
          ...line.split(' '),
        ],
        { cwd },
      );
    function accessIn(folder) {
      const { uid, gid, mode } = fs.statSync(join(folder, 'k.jks'));
      return [uid, gid, mode & 0o777];
    }

    test.each([
      ['root', 0, [stranger, otherGroup, 0o640], stranger],
      ['its owner', alice, [alice, team, 0o640], alice],
      ['a member, if the owner is one too', bob, [alice, team, 0o660], bob],
      ['a member, if the owner is root', bob, [0, team, 0o660], bob],
      ['a member, if all may use it', bob, [stranger, team, 0o666], bob],
    ])('keeps its group and mode when changed by %s', (_, user, access, owner) => {
      const folder = store(access);
      expect([as(user, folder, ADD).status, accessIn(folder)]).toEqual([0, [owner, ...access.slice(1)]]);
      expect(as(access[0], folder, 'key list k.jks').stdout).toContain('2 entries');
    });

    test.each([
      ['an owner who may be no member', bob, [stranger, team, 0o660], 0o777, /its owner \(user 61002\)/],
      ['a group that the user is not in', bob, [bob, otherGroup, 0o640], 0o777, /its group \(61003\)/],
      ['a read-only folder', bob, [bob, team, 0o660], 0o555, /permission denied/],
      ['a folder in which locks cannot be seen', bob, [bob, team, 0o660], 0o333, /permission denied/],
    ])('is left as it is for %s', (_, user, access, folderMode, reason) => {
      const folder = store(access, folderMode);
      expect(as(user, folder, ADD)).toMatchObject({ status: 2, stderr: expect.stringMatching(reason) });
      expect(as(user, folder, RENAME)).toMatchObject({ status: 1, stdout: expect.stringMatching(reason) });
      expect(as(user, folder, MIGRATE).status).toBe(1);
      const left = [fs.readdirSync(folder), fs.readFileSync(join(folder, 'k.jks')), accessIn(folder)];
      expect(left).toEqual([['k.jks'], Buffer.from(bytes), access]);
    });

    test.skipIf(IS_EXECUTABLE).each([
      [bob, 0o777],
      [bob, 0o1777],
      [0, 0o1777],
    ])("is not blocked by the lock of user %i's killed run (folder mode %i)", (user, folderMode) => {
      const folder = store([alice, team, 0o660], folderMode);
      expect(as(user, folder, ADD, '-r', at('die.cjs')).signal).toBe('SIGKILL');
      expect(fs.readdirSync(folder)).toHaveLength(2);
      expect(as(alice, folder, ADD)).toMatchObject({ status: 0 });
    });
  },
);
