// The real bundletool, and modules for it from aapt2.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compiled } from './java/compiled.js';
import { succeed } from './run.js';
import { extra } from './runtimes.js';
import { unzip, zip } from './zip.js';

const FRAMEWORK = '/usr/share/android-framework-res/framework-res.apk';
const NAMESPACES =
  'xmlns:android="http://schemas.android.com/apk/res/android" xmlns:dist="http://schemas.android.com/apk/distribution"';

/**
 * Runs commands in one JVM, whose start costs more than most of them. Each is a list of words, and gives
 * `{ status, output }`. `build-apks` leaves its APKs unsigned unless it is given `--ks`.
 */
export function tryBundletool(...commands) {
  const jar = extra('../bundletool.jar');
  // With its home elsewhere, it finds no debug keystore of the user's.
  const java = ['-cp', `${jar}:${compiled('Bundletool', jar)}`, `-Duser.home=${extra('..')}`];
  const input = commands.map((words) => `${words.join('\t')}\n`).join('');
  const env = { ANDROID_SDK_HOME: extra('..'), HOME: extra('..') };
  const lines = succeed('java', [...java, 'Bundletool'], { input, env }).split('\n');
  return commands.map((_, i) => ({
    status: Number(lines[i][0]),
    output: Buffer.from(lines[i].slice(2), 'base64').toString(),
  }));
}

/** The same for commands that must succeed. Gives their outputs. */
export const bundletool = (...commands) =>
  tryBundletool(...commands).map(({ status, output }, i) => {
    if (status !== 0) throw new Error(`bundletool ${commands[i].join(' ')} failed\n${output}`);
    return output;
  });

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

const DELIVERIES = ['install-time', 'on-demand', 'fast-follow'];

function manifestOf(name, module, app) {
  const { type = 'feature', delivery = 'install-time', instant, fused = true, code = type === 'feature' } = module;
  const { root = '', outer = '', application = '', inner = '' } = module;
  const { packageName = 'com.example.app', versionCode = 1, minSdk = 21, targetSdk = 34 } = { ...app, ...module };
  const instantly = instant === undefined ? '' : `dist:instant="${instant}"`;
  const how = `<dist:delivery>${DELIVERIES.includes(delivery) ? `<dist:${delivery}/>` : delivery}</dist:delivery>
    <dist:fusing dist:include="${fused}"/>`;
  const start = `<manifest ${NAMESPACES} package="${packageName}" ${root}`;
  if (type === 'asset-pack')
    return `${start} split="${name}"><dist:module dist:type="asset-pack">${how}</dist:module>${outer}</manifest>`;
  const place =
    name === 'base'
      ? `>${instantly && `<dist:module ${instantly}/>`}`
      : `split="${name}" android:isFeatureSplit="true"><dist:module dist:title="@string/title" ${instantly}>${how}</dist:module>`;
  return `${start} android:versionCode="${versionCode}" ${place}
    <uses-sdk android:minSdkVersion="${minSdk}" android:targetSdkVersion="${targetSdk}"/>${outer}
    <application android:hasCode="${code}" ${application}>${inner}</application></manifest>`;
}

/** Links one module, and gives the path of the ZIP file that `build-bundle` takes. */
function buildModule(folder, name, module, app, index) {
  const here = (...names) => join(folder, name, ...names);
  const { type = 'feature', code = type === 'feature', abis = [], values = {}, files = {} } = module;
  const isBase = name === 'base';
  const resources = Object.entries(values).map(([qualified, content]) => [`${qualified}/values.xml`, content]);
  if (isBase) resources.push(['values/title.xml', '<string name="title">Title</string>']);
  for (const [path, content] of resources) write(here('res', path), `<resources>${content}</resources>`);
  if (resources.length > 0) succeed('aapt2', ['compile', '--dir', here('res'), '-o', here('res.zip')]);
  const link = [
    ...['link', '-I', FRAMEWORK, '--manifest', write(here('AndroidManifest.xml'), manifestOf(name, module, app))],
    ...(isBase ? [] : ['-I', join(folder, 'base/binary.apk'), '--package-id', `${0x7f + index}`]),
    ...(resources.length > 0 ? [here('res.zip')] : []),
  ];
  succeed('aapt2', [...link, '--proto-format', '-o', here('proto.apk')]);
  if (isBase) succeed('aapt2', [...link, '-o', here('binary.apk')]);
  const linked = unzip(readFileSync(here('proto.apk')))
    .filter((entry) => entry.name !== 'resources.pb' || resources.length > 0)
    .map((entry) => ({ ...entry, name: entry.name.replace(/^(?=AndroidManifest)/, 'manifest/') }));
  const added = {
    ...(code && { 'dex/classes.dex': `dex\n035\0${name.repeat(200)}` }),
    ...Object.fromEntries(abis.map((abi) => [`lib/${abi}/lib${name}.so`, `${abi} `.repeat(500)])),
    ...(type === 'asset-pack' && { [`assets/${name}.txt`]: name }),
    ...files,
  };
  const entries = Object.entries(added).map(([path, data]) => ({ name: path, data }));
  return write(join(folder, `${name}.zip`), zip([...linked, ...entries]));
}

/**
 * Makes the modules in `folder`, and gives the `build-bundle` command that writes the bundle to `folder.aab`.
 *
 * `app` is `{ packageName, versionCode, minSdk, targetSdk, config, modules }`, where `config` is BundleConfig as JSON
 * and `modules` maps a name to:
 * - `type`: 'feature' or 'asset-pack'; `delivery`: one of DELIVERIES, or the XML inside `<dist:delivery>`;
 * - `instant`, `fused`, `code`, `minSdk`; `abis`, each with one library; `files`, by their path in the module;
 * - `values`: resources by folder, as in `{ 'values-de': '<string name="title">Titel</string>' }`;
 * - XML for the manifest: attributes in `root` and `application`, elements in `outer` and `inner`.
 *
 * Below API 21, bundletool merges the code of fused modules, so give only the base any there.
 */
export function bundleCommand(folder, { modules = {}, config, ...app } = {}) {
  const paths = Object.entries({ base: {}, ...modules }).map(([name, module], index) =>
    buildModule(folder, name, module, app, index),
  );
  const settings = config ? [`--config=${write(join(folder, 'config.json'), JSON.stringify(config))}`] : [];
  return ['build-bundle', `--modules=${paths}`, `--output=${folder}.aab`, ...settings];
}
