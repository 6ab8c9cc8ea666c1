// Sets that the real bundletool builds: which APKs each device gets, and that they verify, install and can be signed.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { host } from '#host';
import { appFilesOf } from '../../src/api/files/input.js';
import { canInstall, canUpdate, createKeystore, rotateKey, sign, verify } from '../../src/index.js';
import { readApp } from '../../src/install/app/app.js';
import { codes } from '../support/apk.js';
import { bundleCommand, bundletool, tryBundletool } from '../support/bundletool.js';
import { answers } from '../support/install.js';
import { freshKeyFiles } from '../support/keys.js';
import { protobuf } from '../support/protobuf.js';
import { scratch } from '../support/run.js';
import { unzip } from '../support/zip.js';

const at = scratch();
function written(name, content) {
  writeFileSync(
    at(name),
    content instanceof Uint8Array || typeof content === 'string' ? content : JSON.stringify(content),
  );
  return at(name);
}

const PASSWORD = 'test-password';
async function keyNamed(name) {
  const key = await freshKeyFiles(at(name));
  const store = written(`${name}.p12`, await createKeystore(key.pair, { password: PASSWORD, alias: name }));
  return { ...key, options: [`ks=${store}`, `ks-key-alias=${name}`, `ks-pass=pass:${PASSWORD}`] };
}
const [old, next] = [await keyNamed('old'), await keyNamed('next')];
const flagsOf = ({ options }) => options.map((option) => `--${option}`);
const rotation = [
  ...flagsOf(next),
  `--lineage=${written('lineage', (await rotateKey({ oldSigner: old.signer, newSigner: next.signer })).bytes)}`,
  `--oldest-signer=${written('old.properties', old.options.join('\n'))}`,
  '--min-v3-rotation-api-version=33',
];

const CAMERA = 'android.hardware.camera.ar';
const LAUNCHER = `<activity android:name=".Main" android:exported="true"><intent-filter>
  <action android:name="android.intent.action.MAIN"/><category android:name="android.intent.category.LAUNCHER"/>
  </intent-filter></activity>`;
const ABIS = ['arm64-v8a', 'armeabi-v7a'];
const only = (...dimensions) => ({
  optimizations: {
    splitsConfig: {
      splitDimension: ['ABI', 'SCREEN_DENSITY', 'LANGUAGE'].map((value) => ({
        value,
        negate: !dimensions.includes(value),
      })),
    },
  },
});
const when = (conditions) => `<dist:install-time><dist:conditions>${conditions}</dist:conditions></dist:install-time>`;
const title = (text) => `<string name="title">${text}</string>`;
const dot = (colour) => `<drawable name="dot">${colour}</drawable>`;
const pack = (delivery) => ({ type: 'asset-pack', delivery });
const SDK = { sdkPackageName: 'com.example.sdk', sdkVersion: { major: 1 }, sdkProviderClassName: 'com.example.sdk.P' };
const NEEDS_SDK = protobuf({
  1: { 1: SDK.sdkPackageName, 2: 1, 4: old.sha256.toUpperCase().match(/../g).join(':'), 5: 0x7e },
});

const BUNDLES = {
  native: { minSdk: 19, config: only('ABI'), modules: { base: { abis: ABIS } } },
  screens: {
    minSdk: 19,
    config: only('SCREEN_DENSITY', 'LANGUAGE'),
    modules: {
      base: {
        code: false,
        values: { 'values-de': title('Titel'), 'values-mdpi': dot('#111'), 'values-xxhdpi': dot('#222') },
      },
    },
  },
  modules: {
    minSdk: 29,
    modules: {
      base: { instant: true },
      camera: { delivery: when(`<dist:device-feature dist:name="${CAMERA}"/>`) },
      middle: { delivery: when('<dist:min-sdk dist:value="30"/><dist:max-sdk dist:value="32"/>') },
      later: { delivery: 'on-demand' },
      first: pack('install-time'),
      second: pack('fast-follow'),
      third: pack('on-demand'),
    },
  },
  plain: { minSdk: 29, modules: { base: { inner: LAUNCHER } } },
  runtime: { minSdk: 29, modules: { base: { files: { 'runtime_enabled_sdk_config.pb': NEEDS_SDK } } } },
};

const specOf = ({ level, abis, density = 160, features = [], runtime = false }) => ({
  sdkVersion: level,
  supportedAbis: abis,
  screenDensity: density,
  supportedLocales: ['en', 'de'],
  // bundletool takes a device that lists no feature to have them all.
  deviceFeatures: ['android.hardware.wifi', ...features],
  sdkRuntime: { supported: runtime },
});

/** Each set's bundle, its options, and the devices to ask about: all combinations of these traits. */
const SETS = {
  native: ['native', flagsOf(old), { level: [19, 21, 22, 23, 29, 31, 35], abis: [ABIS, [ABIS[1]], ['x86']] }],
  screens: ['screens', flagsOf(old), { level: [19, 21], density: [120, 160, 213, 240, 320, 480, 640] }],
  modules: ['modules', flagsOf(old), { level: [29, 30, 32, 33], features: [[], [CAMERA]] }],
  rotated: ['plain', rotation, { level: [29, 32, 33, 35] }],
  universal: ['native', [...flagsOf(old), '--mode=universal'], { level: [19, 35] }],
  instant: ['modules', [...flagsOf(old), '--mode=instant'], { level: [29] }],
  runtime: [
    'runtime',
    [...flagsOf(old), `--sdk-bundles=${at('sdk.asb')}`],
    { level: [29, 33, 34, 35], runtime: [false, true] },
  ],
  device: [
    'native',
    [...flagsOf(old), `--device-spec=${written('device.json', specOf({ level: 23, abis: ABIS }))}`],
    { level: [21, 23, 35], abis: [ABIS, [ABIS[1]]] },
  ],
};

const sdkModule = bundleCommand(at('sdk'), {
  packageName: SDK.sdkPackageName,
  minSdk: 29,
  modules: { base: { code: false } },
})[1];
bundletool(
  ...Object.entries(BUNDLES).map(([name, bundle]) => bundleCommand(at(name), bundle)),
  ['build-sdk-bundle', sdkModule, `--sdk-modules-config=${written('sdk.json', SDK)}`, `--output=${at('sdk.asb')}`],
  ['build-sdk-apks', `--sdk-bundle=${at('sdk.asb')}`, `--output=${at('sdk.apks')}`, ...flagsOf(old)],
  ...Object.entries({ ...SETS, archived: ['plain', [...flagsOf(old), '--mode=archive']] }).map(
    ([name, [bundle, options]]) => [
      ...['build-apks', `--bundle=${at(`${bundle}.aab`)}`, `--output=${at(`${name}.apks`)}`],
      ...options,
    ],
  ),
);

// bundletool picks from what we have signed again, which shows that it still reads that.
const signings = {};
for (const name of Object.keys(SETS))
  signings[name] = await sign(at(`${name}.apks`), { signers: [next.signer], output: at(`${name}-signed.apks`) });

const combinations = (traits) =>
  Object.entries(traits).reduce(
    (devices, [trait, values]) => devices.flatMap((device) => values.map((value) => ({ ...device, [trait]: value }))),
    [{ abis: ABIS }],
  );
const picks = Object.entries(SETS)
  .flatMap(([name, [, , traits]]) => combinations(traits).map((device) => ({ name, device })))
  .map((pick, index) => ({ ...pick, folder: at(`pick-${index}`) }));
const outcomes = tryBundletool(
  ...picks.map(({ name, device, folder }) => {
    mkdirSync(folder);
    const spec = written(`${basename(folder)}.json`, specOf(device));
    const instant = name === 'instant' ? ['--instant'] : [];
    return [
      'extract-apks',
      `--apks=${at(`${name}-signed.apks`)}`,
      `--device-spec=${spec}`,
      `--output-dir=${folder}`,
      ...instant,
    ];
  }),
);

const sortedLists = (lists) => [...new Set(lists.map((files) => [...new Set(files)].sort().join(' ')))].sort();

/** We take the splits for all screens together, so the picks that differ in nothing else are joined. */
function picksByQuestion(name) {
  const questions = new Map();
  for (const [index, { name: own, device, folder }] of picks.entries()) {
    if (own !== name) continue;
    const { level, abis, density: _, ...others } = device;
    const [files, { status, output }] = [readdirSync(folder), outcomes[index]];
    if (status !== 0) expect(output).toContain('IncompatibleDeviceException');
    const question = JSON.stringify({ level, abis });
    const installs = questions.get(question) ?? {};
    const key = JSON.stringify([others, files.filter((file) => file.startsWith('standalone'))]);
    if (status === 0) installs[key] = [...(installs[key] ?? []), ...files];
    questions.set(question, installs);
  }
  return Object.fromEntries(
    [...questions].map(([question, installs]) => [question, sortedLists(Object.values(installs))]),
  );
}

describe.each(Object.keys(SETS))('the %s set', (name) => {
  const [original, again] = [at(`${name}.apks`), at(`${name}-signed.apks`)];

  test('gives each device the APKs that extract-apks does', async () => {
    const { set } = await readApp(host, appFilesOf(original), {});
    const expected = picksByQuestion(name);
    const offered = (question) =>
      sortedLists(set.offersTo(JSON.parse(question)).map(({ members }) => members.map(({ file }) => basename(file))));
    expect(Object.values(expected).flat()).not.toEqual([]);
    expect(Object.fromEntries(Object.keys(expected).map((question) => [question, offered(question)]))).toEqual(
      expected,
    );
  });

  test('verifies and installs, also when signed again, which has nothing to mend', async () => {
    for (const file of [original, again]) {
      expect(codes(await verify(file))).toEqual([]);
      expect(answers(await canInstall(file))).toMatch(name === 'device' ? /^23 yes, \d+ no$/ : /^\d+ yes$/);
    }
    expect(signings[name].findings.filter(({ code }) => code !== 'signature-removed')).toEqual([]);
  });
});

test('a library that was rightly compressed stays so', () => {
  const storedLibraries = (file) =>
    unzip(readFileSync(at(file)))
      .filter(({ name }) => name.includes('arm64'))
      .map(({ data }) => data.includes('arm64-v8a arm64-v8a arm64-v8a '));
  expect(new Set(storedLibraries('native.apks'))).toEqual(new Set([false, true]));
  expect(storedLibraries('native-signed.apks')).toEqual(storedLibraries('native.apks'));
});

test('each level of a rotated set has the key of its variant', async () => {
  const { levels } = await verify(at('rotated.apks'), { expectSha256: [old.sha256, next.sha256] });
  expect(levels.map(({ min, signers }) => [min, signers])).toEqual([
    [29, [old.sha256]],
    [33, [next.sha256]],
  ]);
  expect((await canUpdate(at('rotated.apks'), at('rotated.apks'))).canUpdate).toBe(true);
});

test.each(['archived', 'sdk'])('the %s set verifies and installs', async (name) => {
  expect(codes(await verify(at(`${name}.apks`)))).toEqual([]);
  expect(answers(await canInstall(at(`${name}.apks`)))).toMatch(/^\d+ yes$/);
});
