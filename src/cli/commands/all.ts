import { inManner } from '../print/manner.js';
import type { Subcommand } from '../process/command.js';
import { entry } from '../process/dispatch.js';

const under = (section: string, entries: readonly Subcommand[]): Subcommand[] =>
  entries.map((each, index) => (index === 0 ? { ...each, section } : each));

/** Scripts read what a drop-in prints, as they read its tool. */
function asDropIn(subcommand: Subcommand): Subcommand {
  const run = (words: readonly string[]): Promise<number> =>
    inManner({ isDropIn: true }, async () => (await subcommand.load()).run(words));
  return { ...subcommand, load: async () => ({ run }) };
}

export const DROP_INS: readonly Subcommand[] = [
  entry('apksigner', "Stand in for Android's apksigner", () => import('../compat/apksigner/main.js')),
  entry('jarsigner', "Stand in for Java's jarsigner", () => import('../compat/jarsigner/main.js')),
  entry('jar', "Stand in for Java's jar, to create an archive", () => import('../compat/jar/main.js')),
  entry('signapk', "Stand in for Android's signapk", () => import('../compat/signapk.js')),
  entry('keytool', "Stand in for Java's keytool", () => import('../compat/keytool/main.js')),
  entry('zipalign', "Stand in for Android's zipalign", () => import('../compat/zipalign.js')),
].map(asDropIn);

export const ALL: readonly Subcommand[] = [
  ...under('Signing', [
    entry('sign', 'Sign and align a package', () => import('./sign.js')),
    entry('align', 'Align a package, or check its alignment', () => import('./align.js')),
  ]),
  ...under('Checking', [
    entry('verify', 'Say which Android versions accept a package, and why', () => import('./verify.js')),
    entry('can-install', 'Say whether an app will install, and why not', () => import('./can-install.js')),
    entry('can-update', 'Say whether one app will install over another', () => import('./can-update.js')),
    entry('can-publish', 'Say whether Google Play will take an upload', () => import('./can-publish.js')),
    entry('explain', 'Walk the chain of digests, to the broken link if any', () => import('./explain.js')),
    entry('inspect', 'List all that a package holds about its signing', () => import('./inspect.js')),
  ]),
  ...under('Keys', [
    entry('key', 'Make, list, convert and rotate keys', () => import('./key/main.js')),
    entry('fingerprint', 'Fingerprint a key, certificate or package', () => import('./fingerprint.js')),
    entry(
      'prove-ownership',
      "Write the APK that Android's developer verification asks for",
      () => import('./prove-ownership.js'),
    ),
  ]),
  ...under('Reproducible builds', [
    entry('compare', 'Say whether a rebuild reproduces a signed app', () => import('./compare.js')),
    entry('signature', 'Copy, extract and attach signatures', () => import('./signature.js')),
  ]),
  ...under('In place of the Java tools', [
    ...DROP_INS,
    entry('shims', 'Write launchers named after the Java tools', () => import('./shims.js')),
  ]),
  ...under('More', [
    entry('web', 'Open a page that verifies, explains and signs in the browser', () => import('./web.js')),
    entry('completion', 'Print a script that completes commands in a shell', async () => ({
      run: (await import('./completion/main.js')).completionOf(ALL),
    })),
  ]),
];
