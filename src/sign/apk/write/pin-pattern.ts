// The patterns of a pin list come from the package. A backtracking engine can take years over one such as (a*)*b,
// and cannot be stopped, so here RegExp only tests single characters and the work is counted.

/** From the places in `name` where a match may begin, gives those where it may end. */
type Matcher = (name: string, starts: ReadonlySet<number>) => ReadonlySet<number>;

const TOKEN =
  /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|.)|\[(?:\\.|[^\]\\])*\]|\((?:\?(?:<\w+>|.))?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|./gs;
const REPEAT = /^(?:([*+?])|\{(\d+)(,?)(\d*)\})/;
/** References to groups, and looks behind. */
const UNSUPPORTED = /^(\\[\dk]|\(\?[^:=!<]|\(\?<$)/;
/** It bounds how deep groups nest. */
const LONGEST_PATTERN = 1024;

/** A test of whole names, or undefined for what is not a pattern. `spend` hears of each piece of work, and may throw. */
export function compilePattern(
  source: string,
  spend: (steps: number) => void,
): ((name: string) => boolean) | undefined {
  if (source.length > LONGEST_PATTERN) return undefined;
  const tokens: string[] = source.match(TOKEN) ?? [];
  if (tokens.some((token) => UNSUPPORTED.test(token))) return undefined;
  try {
    RegExp(source);
    const matcher = new Compiler(tokens, spend).choice();
    return (name) => matcher(name, new Set([0])).has(name.length);
  } catch {
    return undefined;
  }
}

class Compiler {
  constructor(
    private readonly tokens: string[],
    private readonly spend: (steps: number) => void,
  ) {}

  /** Takes tokens up to the end of the group. */
  choice(): Matcher {
    let branch: Matcher[] = [];
    const branches = [branch];
    for (let token = this.tokens.shift(); token !== undefined && token !== ')'; token = this.tokens.shift()) {
      if (token === '|') {
        branch = [];
        branches.push(branch);
      } else if (REPEAT.test(token)) branch.push(this.repeated(branch.pop() as Matcher, token));
      else branch.push(token.startsWith('(') ? this.group(token) : this.single(token));
    }
    return (name, starts) => {
      const ends = new Set<number>();
      for (const parts of branches) {
        let places = starts;
        for (let index = 0; index < parts.length && places.size > 0; index++)
          places = (parts[index] as Matcher)(name, places);
        this.spend(1 + places.size);
        for (const place of places) ends.add(place);
      }
      return ends;
    };
  }

  private group(opening: string): Matcher {
    const inner = this.choice();
    if (opening !== '(?=' && opening !== '(?!') return inner;
    const matchesAt = (name: string, at: number): boolean => inner(name, new Set([at])).size > 0;
    return (name, starts) => new Set([...starts].filter((at) => matchesAt(name, at) === (opening === '(?=')));
  }

  private single(token: string): Matcher {
    const pattern = new RegExp(token, 'y');
    return (name, starts) => {
      this.spend(1 + starts.size);
      const ends = new Set<number>();
      for (const start of starts) {
        pattern.lastIndex = start;
        if (pattern.test(name)) ends.add(pattern.lastIndex);
      }
      return ends;
    };
  }

  private repeated(inner: Matcher, token: string): Matcher {
    const [, sign, from, comma, to] = REPEAT.exec(token) as RegExpExecArray;
    const least = sign ? Number(sign === '+') : Number(from);
    const most = sign === '?' ? 1 : sign || (comma && !to) ? Number.POSITIVE_INFINITY : Number(to || from);
    return (name, starts) => {
      let fresh = starts;
      for (let round = 0; round < least && fresh.size > 0; round++) fresh = inner(name, fresh);
      this.spend(fresh.size);
      const ends = new Set(fresh);
      for (let round = least; round < most && fresh.size > 0; round++) {
        const next = new Set<number>();
        for (const end of inner(name, fresh)) if (!ends.has(end)) next.add(end);
        for (const end of next) ends.add(end);
        fresh = next;
      }
      return ends;
    };
  }
}
