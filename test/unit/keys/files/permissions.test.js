// Root may read and write any file. So where root starts these tests, the command runs as the user nobody.
import {
  chmodSync,
  chownSync,
  copyFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createKeystore } from '../../../../src/index.ts';
import { EXAMPLE } from '../../../support/apk.js';
import { freshKeyFiles } from '../../../support/keys.js';
import { COMMAND, ROOT, run, scratch, succeed } from '../../../support/run.js';

const at = scratch();
const modeOf = (path) => statSync(path).mode & 0o777;

describe.runIf(process.platform !== 'win32')('as an ordinary user', async () => {
  const isRoot = process.getuid() === 0;
  const user = isRoot ? { uid: 65_534, gid: 65_534 } : {};
  const home = (...names) => at('home', ...names);
  mkdirSync(home());
  // The checkout and Node may both lie in root's own folder.
  cpSync(join(ROOT, 'dist'), at('dist'), { recursive: true });
  copyFileSync(COMMAND[0], at('program'));
  copyFileSync(EXAMPLE, home('app.apk'));
  const key = await freshKeyFiles(home('key'), 'EC');
  await freshKeyFiles(home('next'), 'EC');
  const store = await createKeystore(key.pair, { password: 'secret', alias: 'a' });
  const jks = await createKeystore(key.pair, { password: 'secret', alias: 'a', type: 'JKS' });
  writeFileSync(home('source.p12'), store);
  succeed('chmod', ['-R', 'a+rX', at()]);
  const own = (path) => isRoot && chownSync(path, user.uid, user.gid);
  own(home());

  const script = COMMAND.length > 1 ? [at('dist/cli.cjs')] : [];
  const apkseal = (line) => run(at('program'), [...script, ...line.split(' ')], { cwd: home(), ...user });
  let made = 0;
  function file(content, mode, isOwn = true) {
    const name = `target-${++made}`;
    writeFileSync(home(name), content);
    if (isOwn) own(home(name));
    chmodSync(home(name), mode);
    return name;
  }
  function expectUntouched(line, name, content, reason) {
    const before = readdirSync(home());
    const { status, stdout, stderr } = apkseal(line.replaceAll('TARGET', name));
    expect(stdout + stderr).toMatch(reason);
    expect(status).toBeGreaterThan(0);
    chmodSync(home(name), 0o600);
    expect([readFileSync(home(name)), readdirSync(home())]).toEqual([Buffer.from(content), before]);
  }

  test('the command does not run as root', () => {
    expect(Number(succeed('id', ['-u'], user))).toBeGreaterThan(0);
  });

  const KEY = '--key key.pk8 --cert key.x509.pem';
  const WRITERS = [
    `sign ${KEY} --out TARGET app.apk`,
    'align --out TARGET app.apk',
    'zipalign -f 4 app.apk TARGET',
    'signapk key.x509.pem key.pk8 app.apk TARGET',
    'jarsigner -keystore source.p12 -storepass secret -signedjar TARGET app.apk a',
    'key new --type EC --ks-pass pass:secret --force --out TARGET',
    'key convert source.p12 --ks-pass pass:secret --format pk8 --force --out fresh.pk8 --out-cert TARGET',
    `apksigner rotate --out TARGET --old-signer ${KEY} --new-signer --key next.pk8 --cert next.x509.pem`,
    'keytool -exportcert -keystore source.p12 -storepass secret -alias a -file TARGET',
    'web --out TARGET',
  ];

  test.each(WRITERS)('a file that cannot be read is not replaced by: %s', (line) => {
    // As Docker leaves a keystore. Only root can make another's file, so others take the right to read from their own.
    const name = isRoot ? file(store, 0o600, false) : file(store, 0o200);
    expectUntouched(line, name, store, /permission to read it is denied/);
  });

  test.each(WRITERS)('a read-only file is not replaced by: %s', (line) => {
    expectUntouched(line, file('notes', 0o444), 'notes', /permission to change it is denied/);
  });

  test.each([
    'keytool -delete -alias a -keystore TARGET -storepass secret',
    'keytool -changealias -alias a -destalias b -keystore TARGET -storepass secret',
    'keytool -storepasswd -new another -keystore TARGET -storepass secret',
    'keytool -keypasswd -alias a -new another -keystore TARGET -storepass secret',
    'keytool -importkeystore -srckeystore TARGET -destkeystore TARGET -srcstorepass secret',
    'key new --type EC --add --alias b --out TARGET --ks-pass pass:secret',
  ])('a read-only keystore is not edited by: %s', (line) => {
    expectUntouched(line, file(jks, 0o400), jks, /permission to change it is denied/);
  });

  test('a read-only package is signed to another file, but not in place', () => {
    const content = readFileSync(EXAMPLE);
    const name = file(content, 0o444);
    expect(apkseal(`sign ${KEY} --out copy.apk ${name}`).status).toBe(0);
    expectUntouched(`sign ${KEY} --in-place TARGET`, name, content, /permission to change it is denied/);
  });

  test("a new keystore is its owner's alone, also over an open file; a changed one keeps its permissions", () => {
    const name = file('', 0o666);
    const make = `key new --out ${name} --ks-pass pass:secret --type EC`;
    expect([apkseal(`${make} --force`).status, modeOf(home(name))]).toEqual([0, 0o600]);
    chmodSync(home(name), 0o640);
    expect([apkseal(`${make} --add --alias second`).status, modeOf(home(name))]).toEqual([0, 0o640]);
  });

  test('a key is written into a folder that cannot be listed, and so not synced', () => {
    mkdirSync(home('drop'));
    own(home('drop'));
    chmodSync(home('drop'), 0o300);
    const { status } = apkseal('key new --type EC --out drop/key.pk8');
    chmodSync(home('drop'), 0o700);
    expect([status, readdirSync(home('drop'))]).toEqual([0, ['key.pk8', 'key.x509.pem']]);
  });
});
