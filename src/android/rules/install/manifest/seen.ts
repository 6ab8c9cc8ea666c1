import { NameMap, NameSet } from '../../../../base/name-maps/name-map.js';
import { LAST_KNOWN_LEVEL } from '../../../api-levels.js';
import type { Objection, Span } from './objection.js';

/** What the parser remembers of the elements before the one at hand. */
export class Seen {
  /** Of the last <uses-sdk>. */
  target: number | undefined;
  hasSharedUser = false;
  /** It has `cantSaveState`. */
  isHeavy = false;
  /** By full name, the first level that knows each activity and alias. */
  readonly activities = new NameMap<string, number>();
  hasUnknownActivity = false;
  /** The permissions that are asked for only on some devices. */
  readonly optionalPermissions = new NameSet();
  readonly mimeGroups = new NameSet();
  private readonly claims = new NameMap<string, (string | undefined)[]>();
  private unique = 0;

  constructor(
    readonly packageName: string,
    readonly isBase: boolean,
  ) {}

  /** `ParsingUtils.buildClassName` */
  fullName(name: string): string {
    if (name.startsWith('.')) return this.packageName + name;
    return name.includes('.') ? name : `${this.packageName}.${name}`;
  }

  /** Gives `objection` for each level that met `key` before: with other `traits`, or without those at all. */
  claim(key: string, { since, until }: Span, objection: Objection, traits = String(this.unique++)): Objection[] {
    const known = this.claims.get(key);
    const byLevel = known ?? [];
    if (!known) this.claims.set(key, byLevel);
    const objections: Objection[] = [];
    for (let level = since; level <= Math.min(until, LAST_KNOWN_LEVEL); level++) {
      byLevel[level] ??= traits;
      if (byLevel[level] !== traits)
        objections.push({ ...objection, since: level, until: level === LAST_KNOWN_LEVEL ? until : level });
    }
    return objections;
  }
}
