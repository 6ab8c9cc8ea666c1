import { fetchPackage } from './npm.mjs';

export const BUN_VERSION = '1.5.0';

export const TARGETS = {
  'linux-x64': {
    forBun: 'bun-linux-x64',
    from: '@oven/bun-linux-x64',
    integrity: 'sha512-D42dKQKqEJGGJ7ECSHkF8BV2M/nTP6ZJPr1p1ph3LHo79R4WPicLRDewd9O7yLRnExExNmr033YebWE8INHAPg==',
  },
  'linux-arm64': {
    forBun: 'bun-linux-arm64',
    from: '@oven/bun-linux-aarch64',
    integrity: 'sha512-2wuCl4uzDRyEcce91YcO/znzgCJPHNQ4tWp8tA24hreFW0jVlOwochNZ4ikPQ7rLFuh13ZpnWj766m3JcrVYhQ==',
  },
  'macos-x64': {
    forBun: 'bun-darwin-x64',
    from: '@oven/bun-darwin-x64',
    integrity: 'sha512-89GflEv5byPV6J6z+Zxu0l6HOxoNp69bY1gDezNp9Cxjb1Oy+ZHf8+9XrOfEdPxgAItKGsQBzaJTGtHdFYEJRg==',
  },
  'macos-arm64': {
    forBun: 'bun-darwin-arm64',
    from: '@oven/bun-darwin-aarch64',
    integrity: 'sha512-4TxAYZCfVYcbjWLSCJQHnSHy6MO+XcVeyntguKYiUZfuYsQAVb3M0urLb4e6GkUosL6r3hfbZUwvjKTiG3uNNQ==',
  },
  'windows-x64': {
    forBun: 'bun-windows-x64',
    from: '@oven/bun-windows-x64',
    integrity: 'sha512-9iCXtcNoh0fpbjttB6ee1m2nAJ2RNQSWbL4gW9DYW5NQfn61Twx/y3E3Ht5vlyD5eN3DKd5DaNJjkhy/IZ3+Fg==',
  },
};

export async function fetchBun(target) {
  const { from, integrity } = TARGETS[target];
  const files = await fetchPackage(`${from}@${BUN_VERSION}`, integrity);
  return files.get('bin/bun') ?? files.get('bin/bun.exe');
}

/**
 * Bun acts on these before any code of ours runs, and has no switch for them. So each constant is overwritten with one
 * of the same length: a variable's name with one that nobody sets, and the address with one that leads nowhere.
 */
const OVERWRITTEN = {
  // Someone's `--preload ./setup.ts` would run a stranger's file, and `--version` would exit with 0, our yes.
  '\0BUN_OPTIONS\0': '\0(not read) \0',
  // On macOS and Windows, Bun sends a report of each crash. The variable turns that on elsewhere, for any address.
  'https://bun.report': 'none://not-sent-to',
  '\0BUN_CRASH_REPORT_URL\0': '\0(not read)          \0',
  '\0BUN_ENABLE_CRASH_REPORTING\0': '\0(not read)                \0',
};

/** A copy of Bun with those constants overwritten. Compiling signs it anew for macOS. */
export function sealed(bun) {
  const copy = Buffer.from(bun);
  for (const [constant, replacement] of Object.entries(OVERWRITTEN)) {
    const at = copy.indexOf(constant);
    if (at < 0 || copy.includes(constant, at + 1))
      throw new Error(`This Bun does not hold ${JSON.stringify(constant)} exactly once.`);
    copy.write(replacement, at, constant.length, 'latin1');
  }
  return copy;
}
