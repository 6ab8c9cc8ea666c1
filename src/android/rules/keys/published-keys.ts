import { type Finding, warning } from '../../../base/finding.js';

/** By the SHA-256 of the certificate. AOSP has their private keys in `build/target/product/security`. */
export const PUBLISHED_KEYS: Map<string, string> = new Map([
  ['a40da80a59d170caa950cf15c18c454d47a39b26989d8b640ecd745ba71bf5dc', 'testkey'],
  ['c8a2e9bccf597c2fb6dc66bee293fc13f2fc47ec77bc6b2b0d52c11f51192ab8', 'platform'],
  ['28bbfe4a7b97e74681dc55c2fbb6ccb8d6c74963733f6af6ae74d8c3a6e879fd', 'shared'],
  ['465983f7791f2abeb43ea2cbdc7f21a8260b72bc08a55c839fc1a43bc741a81e', 'media'],
  ['e1dbadce60dc080d15b58a014b0dcf9400e24de23fa00b287a5a982bfebda2ee', 'networkstack'],
  ['a6ccc500ff0e7421200eb66a7fe174ef1b00e52ca91727070cbedf061ff76c35', 'bluetooth'],
  ['fae9122a8721d6e2a196d2224dffcf773c9127e2bb956cbddb40b009192ffdfd', 'nfc'],
  ['abf21f9e2af1d881cc673fddcefa6ed9c269a437bd64b279cf45844cfd589126', 'sdk_sandbox'],
  ['ce7b2b47ae2b7552c8f92cc29124279883041fb623a5f194a82c9bf15d492aa0', 'cts_uicc_2021'],
]);

export function publishedKeyWarnings(signers: readonly { sha256: string }[]): Finding[] {
  return signers.flatMap(({ sha256 }) => {
    const name = PUBLISHED_KEYS.get(sha256);
    if (name === undefined) return [];
    const message = `The signer is AOSP's test key "${name}", whose private key is public: anyone can sign as it.`;
    return warning('published-key', message, { cure: 'change-key' });
  });
}
