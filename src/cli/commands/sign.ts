import { existsSync } from 'node:fs';
import { loadSigner } from '../../api/keys/signers.js';
import { readPins } from '../../api/packages/pins.js';
import { type SignResult, signInput, signRequestOf } from '../../api/packages/sign.js';
import { signingTogether } from '../../api/packages/sign-together.js';
import { listed } from '../../base/printable.js';
import type { Signer } from '../../keys/signer.js';
import { EXPECT_SIGNER_OPTIONS, expectSignerOf } from '../options/expect-signer.js';
import type { Target } from '../options/files/out-dir.js';
import { forEachTarget, namedInputs, refuseBadOperands, targetOptions, targetsOf } from '../options/files/targets.js';
import { DEBUG_KEY, ensureDebugKeystore } from '../options/keys/debug-keystore.js';
import type { Arguments } from '../options/parse.js';
import { SIGN_OPTIONS, signOptionsOf } from '../options/sign.js';
import { threadOptions, threadsOf } from '../options/threads.js';
import { warnOfUnused } from '../options/unused.js';
import { printError } from '../print/output.js';
import { withProgress } from '../print/progress.js';
import { wrote } from '../process/answer.js';
import { type Program, program } from '../process/command.js';

export const run: Program = program({
  usage: ['sign [options] FILE...', 'sign [options] --out-dir DIR FILE|FOLDER...'],
  about:
    'Signs an APK with v1, v2 and v3, aligns it, and replaces its old signatures. It also takes JARs, app bundles, split sets and OTA packages. With no key option it uses the Android debug key.',
  examples: ['sign --ks release.p12 app.apk', 'sign --ks release.p12 --ks-pass env:PASSWORD --out-dir signed build'],
  common: ['--ks', '--ks-key-alias', '--ks-pass', '--out', '--out-dir', '--in-place', '--json'],
  files: namedInputs,
  options: [
    ...targetOptions('signed'),
    { name: '--json', help: 'Print one line of JSON for each file' },
    { name: '--verbose', aliases: ['-v'], help: "Also print each signer's fingerprint" },
    ...threadOptions('one for each core, up to 4'),
    ...EXPECT_SIGNER_OPTIONS,
    { name: '--tsa', value: 'URL', help: 'Have this authority timestamp a JAR or bundle' },
    ...SIGN_OPTIONS,
  ],
  async run(args) {
    const targets = targetsOf(args, 'signed');
    const threads = threadsOf(args);
    if (!args.boolean('--v4-signing-enabled'))
      warnOfUnused(args, ['--v4-no-merkle-tree'], 'without --v4-signing-enabled');
    // Before anyone is asked for a password.
    const pins = await readPins({ expectSigner: expectSignerOf(args), threads });
    const options = await signOptionsOf(args, () => refuseBadOperands(targets).then(debugSigner));
    const request = { ...(await signRequestOf({ ...options, tsa: args.text('--tsa'), threads })), pins };
    const signing = await signingTogether(targets.map(({ input }) => input));
    return forEachTarget(args, targets, async (target) => {
      const { input, output } = target;
      const result = await withProgress(`signing ${input}`, (onProgress) =>
        signInput(input, { ...request, onProgress }, output, signing),
      );
      return report(args, target, result);
    });
  },
});

/** The Android SDK's debug key, made if there is none. The signer has no name, so its v1 files are CERT.*. */
async function debugSigner(): Promise<Signer> {
  const { path, created } = await ensureDebugKeystore();
  const signer = await loadSigner({ keystore: path, ...DEBUG_KEY });
  printError(
    { text: `No key was given, so the ${created ? 'newly made ' : ''}debug key in ${path} is used.`, whole: [path] },
    'A debug key is for testing: stores refuse it. Pass --ks or --key to use your own.',
  );
  return { ...signer, name: undefined };
}

function report(
  args: Arguments,
  { input, output }: Target,
  { kind, schemes, signers, findings, idsig }: SignResult,
): number {
  if (!idsig && existsSync(`${output}.idsig`)) {
    const text = `  warning: ${output}.idsig is from an earlier signing. Remove it, or pass --v4-signing-enabled true.`;
    printError({ text, tone: 'warning', label: 'warning:', whole: [output] });
  }
  return wrote(args, { file: input, output, kind, schemes, signers, findings }, [
    `Wrote ${output}, signed with ${kind === 'ota' ? 'a whole-file signature' : listed(schemes, schemes.length)}`,
    ...signers.flatMap(({ subject, key, sha256 }) => [
      `  by ${subject} (${key})`,
      ...(args.has('--verbose') ? [`     SHA-256 ${sha256}`] : []),
    ]),
  ]);
}
