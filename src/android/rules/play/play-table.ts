// What Google Play demands of an upload. docs/publishing.md shows this table, and a test holds the two together.
// A day is YYYY-MM-DD, so that days compare as text.

/** Google's pages are known as they stood on this day. */
export const PLAY_CHECKED_ON = '2026-10-01';

/** The devices that an app can be for alone. Any other app is held to the rules for phones. */
export type FormFactor = 'phone' | 'wear' | 'tv' | 'automotive' | 'xr';

interface Row {
  /** Null for a rule that is older than the rows with dates. */
  since: string | null;
  source: string;
}

const GUIDES = 'developer.android.com';
const HELP = 'support.google.com/googleplay/android-developer/answer';
const CONSOLE = "The Play Console's message on upload";
const TARGETS = `${GUIDES}/google/play/requirements/target-sdk`;
const WIDTHS = `${GUIDES}/google/play/requirements/64-bit`;

export const PLAY = {
  oneSigner: { since: null, source: CONSOLE },
  noSha1: { since: null, source: 'jdk.jar.disabledAlgorithms' },
  uploadKey: { since: null, source: `${HELP}/9842756`, type: 'RSA', leastBits: 2048 },
  certificate: { since: null, source: `${GUIDES}/studio/publish/app-signing`, validPast: '2033-10-22' },
  notDebuggable: { since: null, source: CONSOLE },
  notTestOnly: { since: null, source: 'ApplicationInfo.FLAG_TEST_ONLY' },
  packageName: { since: null, source: CONSOLE, restricted: 'com.example' },
  versionCode: { since: null, source: `${GUIDES}/studio/publish/versioning`, most: 2_100_000_000 },
  structure: { since: null, source: 'bundletool validate' },
  bundleForNewApps: { since: '2021-08-01', source: `${GUIDES}/guide/app-bundle` },
  /** An app for no device from `fromLevel` on is exempt. */
  code64: { since: '2019-08-01', source: WIDTHS, fromLevel: 28 },
  code64OnTv: { since: '2026-08-01', source: "Google's announcement of 21 August 2025" },
  code64OnWear: { since: '2026-09-15', source: "Google's announcement of 1 April 2026" },
  largePages: { since: '2025-11-01', source: `${GUIDES}/guide/practices/page-sizes`, fromTarget: 35 },
  /** The lowest target API level. Null where there is none. */
  targets: [
    { since: '2024-08-31', source: TARGETS, least: { phone: 34, wear: 33, tv: 33, automotive: null, xr: 34 } },
    { since: '2025-08-31', source: `${HELP}/11926878`, least: { phone: 35, wear: 34, tv: 34, automotive: 34, xr: 34 } },
    { since: '2026-08-31', source: TARGETS, least: { phone: 36, wear: 35, tv: 34, automotive: 35, xr: 34 } },
  ],
} as const satisfies Record<string, (Row & Record<string, unknown>) | readonly (Row & Record<string, unknown>)[]>;

/** Of earlier days the table does not know the lowest target. */
export const PLAY_KNOWN_FROM = PLAY.targets[0].since;

export function isInForce({ since }: Row, day: string): boolean {
  return since === null || since <= day;
}

export const dayOf = (date: Date): string => date.toISOString().slice(0, 10);
