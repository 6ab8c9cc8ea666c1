// What scripts/build/browser.mjs puts in.

declare const WORKER_SOURCE: string;

declare module '*.apk' {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}
